//! Why an evaluation failed.
//!
//! A missing field is routine, so a [`Fault`] is a few plain words of data. Its text is built only
//! when someone prints it.

use std::fmt;

use crate::{Binary, Kind, Limit, Slot, Unary};

/// The cause of a failed evaluation, without its place.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    /// The message lacks what the slot selects.
    Missing(Slot),
    /// Something else that a later message may bring is not there yet, such as an earlier value.
    Absent(&'static str),
    Operand(Unary, Kind),
    Operands(Binary, Kind, Kind),
    /// A value of this kind stood where true or false was needed.
    Condition(Kind),
    /// The argument at `index` has the wrong type. `wanted` reads as "a float".
    Argument {
        index: u16,
        got: Kind,
        wanted: &'static str,
    },
    DivisionByZero,
    /// A limit, and its setting.
    Limit(Limit, usize),
    Fixed(&'static str),
    Described(Box<str>),
}

impl Fault {
    /// A fault whose text depends on the values at hand.
    #[cold]
    pub fn described(text: impl fmt::Display) -> Self {
        Fault::Described(text.to_string().into())
    }

    /// Whether the evaluation only lacked data, which a filter takes for "no match".
    pub fn is_absence(&self) -> bool {
        matches!(self, Fault::Missing(_) | Fault::Absent(_))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Missing(_) => f.write_str("the message lacks a field"),
            Fault::Operand(operator, kind) => {
                let verb = if *operator == Unary::Negate { "negate" } else { "invert" };
                write!(f, "cannot {verb} {}", kind.with_article())
            }
            Fault::Operands(operator, left, right) => {
                let (left, right) = (left.with_article(), right.with_article());
                match operator {
                    Binary::Logic(_) => write!(f, "expected two bools, not {left} and {right}"),
                    _ => write!(f, "cannot apply `{}` to {left} and {right}", operator.symbol()),
                }
            }
            Fault::Condition(kind) => {
                write!(f, "a condition must be a bool, not {}", kind.with_article())
            }
            Fault::Argument { index, got, wanted } => {
                write!(f, "argument {} must be {wanted}, not {}", index + 1, got.with_article())
            }
            Fault::DivisionByZero => f.write_str("division by zero"),
            Fault::Limit(limit, max) => f.write_str(&limit.refusal(*max)),
            Fault::Absent(text) | Fault::Fixed(text) => f.write_str(text),
            Fault::Described(text) => f.write_str(text),
        }
    }
}

impl std::error::Error for Fault {}
