//! flespi's rules at run time, for the operands that the VM leaves to the dialect.
//!
//! The VM compares two strings exactly. Wherever the right one may hold a wildcard, lowering must
//! use a [`Wildcard`] constant or [`equality`] in place of the plain comparison.

use std::sync::Arc;

use telexpr_core::{
    Arena, Arithmetic, Binary, Comparison, Fault, Kind, Native, Outcome, Place, Purity, Selector,
    Semantics, Slot, Unary, Value,
};
use telexpr_library::zone::Zone;

use crate::ast::Equality;
use crate::cast::{self, A_NUMBER, INCOMPARABLE, View};
use crate::history::NO_EARLIER_VALUE;
use crate::wildcard::{Case, Wildcard};
use crate::{Geofences, Metadata};

#[derive(Debug)]
pub(crate) struct Rules {
    pub(crate) zone: Zone,
    pub(crate) metadata: Arc<Metadata>,
    pub(crate) geofences: Arc<Geofences>,
}

impl Semantics for Rules {
    fn has_integers(&self) -> bool {
        false
    }

    fn admit<'a>(&self, slot: Slot, value: Value<'a>) -> Outcome<'a> {
        match value {
            Value::Missing => Err(Fault::Missing(slot)),
            // The streaming functions need the message's time to the nanosecond.
            Value::Time(_) => Ok(value),
            _ => Ok(cast::normal(value)),
        }
    }

    fn unary<'a>(&self, operator: Unary, operand: Value<'a>) -> Outcome<'a> {
        match (operator, cast::number(operand)) {
            (Unary::Not, _) => Ok((!cast::truth(operand)).into()),
            (Unary::Negate, Some(number)) => cast::finite(0.0 - number),
            (Unary::Negate, None) => Err(Fault::Operand(operator, operand.kind())),
        }
    }

    fn binary<'a>(
        &self,
        operator: Binary,
        left: Value<'a>,
        right: Value<'a>,
        arena: &'a Arena,
    ) -> Outcome<'a> {
        let truth = match operator {
            Binary::Arithmetic(it) => return arithmetic(it, left, right, arena),
            Binary::Logic(_) => cast::truth(right),
            Binary::Compare(Comparison::Equal) => equal_ranks(left, right)?,
            Binary::Compare(Comparison::NotEqual) => !equal_ranks(left, right)?,
            Binary::Compare(it) => it.holds(cast::rank(left)?, cast::rank(right)?),
            Binary::Matches => matches(left, right, Case::Exact, arena)?,
            Binary::NotMatches => !matches(left, right, Case::Exact, arena)?,
        };
        Ok(truth.into())
    }

    fn truth(&self, condition: Value<'_>) -> Result<Option<bool>, Fault> {
        Ok(Some(cast::truth(condition)))
    }

    fn advice(&self, fault: &Fault, place: &Place<'_>) -> Option<String> {
        advice(fault, place)
    }
}

fn arithmetic<'a>(
    operator: Arithmetic,
    left: Value<'a>,
    right: Value<'a>,
    arena: &'a Arena,
) -> Outcome<'a> {
    if let (Arithmetic::Add, Value::Str(first), Value::Str(second)) = (operator, left, right) {
        return Ok(arena.concat(&[first, second])?.into());
    }
    match (operator, cast::number(left), cast::number(right)) {
        (Arithmetic::Divide | Arithmetic::Remainder, Some(_), Some(0.0)) => {
            Err(Fault::DivisionByZero)
        }
        (_, Some(left), Some(right)) => cast::finite(operator.on_floats(left, right)),
        _ => Err(Fault::Operands(operator.into(), left.kind(), right.kind())),
    }
}

/// `==` on anything but two strings. `''` equals only null, so that `x != ''` tests for presence.
fn equal_ranks(left: Value<'_>, right: Value<'_>) -> Result<bool, Fault> {
    let same_rank = cast::rank(left)? == cast::rank(right)?;
    Ok(match (left, right) {
        (Value::Str(""), other) | (other, Value::Str("")) => other == Value::Null,
        _ => same_rank,
    })
}

/// `==`, or `~` where `case` is ignored. A compiled pattern brings its own `case`.
fn matches(left: Value<'_>, right: Value<'_>, case: Case, arena: &Arena) -> Result<bool, Fault> {
    let compiled = if let Value::Pattern(it) = right { it.matcher::<Wildcard>() } else { None };
    let (right, case) = compiled.map_or((right, case), |it| (it.written().into(), it.case()));
    match (cast::view(left), cast::view(right), compiled) {
        (View::Text(text), _, Some(wildcard)) => wildcard.matches(text, arena),
        (View::Text(text), View::Text(pattern), None) => {
            arena.spend_on_text(pattern.len())?;
            if Wildcard::is_plain(pattern, case) {
                return Ok(text == pattern);
            }
            Wildcard::new(pattern, case, arena)?.matches(text, arena)
        }
        (View::Json, ..) | (_, View::Json, _) => Err(INCOMPARABLE),
        _ => Ok(case == Case::Exact && equal_ranks(left, right)?),
    }
}

impl Equality {
    pub(crate) fn case(self) -> Case {
        if self == Equality::Like { Case::Ignored } else { Case::Exact }
    }
}

/// The operator as a function, for a pattern that the VM's own instructions cannot handle.
pub(crate) fn equality(operator: Equality) -> Native {
    let (symbol, wanted) = match operator {
        Equality::Equal => ("==", true),
        Equality::NotEqual => ("!=", false),
        Equality::Like => ("~", true),
    };
    Native::new(symbol, Purity::Pure, move |call| {
        Ok((matches(call.get(0), call.get(1), operator.case(), call.arena())? == wanted).into())
    })
}

fn advice(fault: &Fault, place: &Place<'_>) -> Option<String> {
    use Kind::{Array, Record, Str};
    let as_number = |text: &String| format!("a string is never parsed; write `tonumber({text})`");
    let pick = |json: &String| format!("pick one value from it, as in `{json}[0]`");
    Some(match (fault, &place.operands[..]) {
        (Fault::Missing(_), _) if let Some(Selector::Field(name)) = place.missing => {
            format!("write `${name}` to get null where it is missing")
        }
        _ if *fault == NO_EARLIER_VALUE => {
            let name = place.text.trim_start_matches('#');
            format!("`previous('{name}')` gives the last value known, or null")
        }
        (Fault::Operands(_, Array | Record, _), [json, _])
        | (Fault::Operands(_, _, Array | Record), [_, json]) => pick(json),
        (Fault::Operands(Binary::Arithmetic(Arithmetic::Add), Str, _), [text, other])
        | (Fault::Operands(Binary::Arithmetic(Arithmetic::Add), _, Str), [other, text]) => {
            format!("write `tonumber({text})` to add, or `tostring({other})` to join")
        }
        (Fault::Operands(_, Str, _) | Fault::Operand(_, Str), [text, ..])
        | (Fault::Operands(_, _, Str), [_, text]) => as_number(text),
        (&Fault::Argument { index, got, wanted }, operands) => {
            let operand = operands.get(usize::from(index))?;
            match (got, wanted) {
                (Str, A_NUMBER) => as_number(operand),
                (Array | Record, _) => pick(operand),
                _ if place.function == Some("exists") => {
                    format!("a name takes quotes here: `exists('{operand}')`")
                }
                _ => return None,
            }
        }
        _ => return None,
    })
}
