//! What can be known of types before a message arrives.
//!
//! A field may have any type, so most checking happens at run time, in [`operators`](crate::operators).
//! The tables here say what those rules will give.

use telexpr_core::Kind::{self, Bool, Duration, Float, Int, Pattern, Str, Time};
use telexpr_core::{Arithmetic, Binary, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    /// It depends on the message.
    Dynamic,
    /// Kapacitor knows it too, and refuses a misfit even in code that never runs.
    Static(Kind),
    /// Only we know it, so a misfit is an error only in code that always runs.
    Inferred(Kind),
}

impl Type {
    pub(crate) fn kind(self) -> Option<Kind> {
        match self {
            Type::Dynamic => None,
            Type::Static(kind) | Type::Inferred(kind) => Some(kind),
        }
    }

    pub(crate) fn is_static(self) -> bool {
        matches!(self, Type::Static(_))
    }
}

/// The type of `operator operand`, if they fit.
pub(crate) fn unary(operator: Unary, operand: Kind) -> Option<Kind> {
    matches!((operator, operand), (Unary::Not, Bool) | (Unary::Negate, Int | Float | Duration))
        .then_some(operand)
}

/// The type of `left operator right`, if they fit.
pub(crate) fn binary(operator: Binary, left: Kind, right: Kind) -> Option<Kind> {
    let fits = match (operator, left, right) {
        (Binary::Arithmetic(operator), ..) => return arithmetic(operator, left, right),
        (Binary::Compare(_), Int | Float, Int | Float) => true,
        (Binary::Compare(_), Str | Duration | Time, _) => left == right,
        (Binary::Compare(comparison), Bool, Bool) => comparison.is_equality(),
        (Binary::Logic(_), Bool, Bool) | (Binary::Matches | Binary::NotMatches, Str, Pattern) => {
            true
        }
        _ => false,
    };
    fits.then_some(Bool)
}

fn arithmetic(operator: Arithmetic, left: Kind, right: Kind) -> Option<Kind> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    Some(match (operator, left, right) {
        (_, Int, Int) | (Divide, Duration, Duration) => Int,
        (Add | Subtract | Multiply | Divide, Float, Float) => Float,
        (Add, Str, Str) => Str,
        (Add | Subtract, Duration, Duration)
        | (Multiply | Divide, Duration, Int | Float)
        | (Multiply, Int | Float, Duration)
        | (Subtract, Time, Time) => Duration,
        (Add | Subtract, Time, Duration) => Time,
        _ => return None,
    })
}
