//! Flux's rules at run time, for the operands that the VM leaves to the dialect.
//!
//! Null is looked at first, so an operator with a null operand gives null whatever the other is.

use std::cmp::Ordering;

use telexpr_core::{
    Arena, Arithmetic, Binary, Call, Comparison, Duration, Fault, Kind, Logic, Native, Outcome,
    Place, Purity, Semantics, Slot, Unary, Value,
};
use telexpr_library::zone::Zone;

use crate::collections::equal;

#[derive(Debug)]
pub(crate) struct Rules {
    /// The zone of the default location.
    pub(crate) zone: Zone,
}

impl Semantics for Rules {
    fn has_integers(&self) -> bool {
        true
    }

    fn admit<'a>(&self, _: Slot, value: Value<'a>) -> Outcome<'a> {
        Ok(if matches!(value, Value::Missing) { Value::Null } else { value })
    }

    fn unary<'a>(&self, operator: Unary, operand: Value<'a>) -> Outcome<'a> {
        match (operator, operand) {
            (_, Value::Null) => Ok(Value::Null),
            (Unary::Negate, _) if let Some(negated) = negate(operand) => Ok(negated),
            _ => Err(Fault::Operand(operator, operand.kind())),
        }
    }

    fn binary<'a>(
        &self,
        operator: Binary,
        left: Value<'a>,
        right: Value<'a>,
        arena: &'a Arena,
    ) -> Outcome<'a> {
        let result = match (operator, left, right) {
            (Binary::Logic(it), ..) => logic(it, right),
            (_, Value::Null, _) | (_, _, Value::Null) => Some(Value::Null),
            (Binary::Arithmetic(it), ..) => arithmetic(it, left, right, arena)?,
            (Binary::Compare(it), ..) => compare(it, left, right, arena)?.map(Value::Bool),
            (Binary::Matches | Binary::NotMatches, ..) => None,
        };
        result.ok_or_else(|| match operator {
            Binary::Logic(_) => Fault::Operands(operator, Kind::Bool, right.kind()),
            _ => Fault::Operands(operator, left.kind(), right.kind()),
        })
    }

    fn truth(&self, condition: Value<'_>) -> Result<Option<bool>, Fault> {
        truth(condition)
    }

    fn advice(&self, fault: &Fault, place: &Place<'_>) -> Option<String> {
        advice(fault, place)
    }
}

pub(crate) fn truth(condition: Value<'_>) -> Result<Option<bool>, Fault> {
    match condition {
        Value::Bool(truth) => Ok(Some(truth)),
        Value::Null => Ok(None),
        other => Err(Fault::Condition(other.kind())),
    }
}

pub(crate) fn negate<'a>(operand: Value<'_>) -> Option<Value<'a>> {
    match operand {
        Value::Int(number) => Some(number.wrapping_neg().into()),
        Value::Float(number) => Some((-number).into()),
        Value::Duration(duration) => Some(scale(duration, -1).into()),
        _ => None,
    }
}

pub(crate) fn scale(Duration { months, nanos }: Duration, factor: i64) -> Duration {
    Duration { months: months.wrapping_mul(factor), nanos: nanos.wrapping_mul(factor) }
}

/// One side is no bool, and the left did not settle the result.
fn logic(operator: Logic, right: Value<'_>) -> Option<Value<'_>> {
    let settles = truth(right).ok()? == Some(operator.settled_by());
    Some(if settles { right } else { Value::Null })
}

fn arithmetic<'a>(
    operator: Arithmetic,
    left: Value<'a>,
    right: Value<'a>,
    arena: &'a Arena,
) -> Result<Option<Value<'a>>, Fault> {
    Ok(Some(match (left, right) {
        (Value::Float(a), Value::Float(b)) => operator.on_floats(a, b).into(),
        (Value::Int(a), Value::Int(b)) => {
            operator.on_ints(a, b).ok_or(Fault::DivisionByZero)?.into()
        }
        (Value::Uint(a), Value::Uint(b)) => {
            on_uints(operator, a, b).ok_or(Fault::DivisionByZero)?.into()
        }
        (Value::Str(a), Value::Str(b)) if operator == Arithmetic::Add => {
            arena.concat(&[a, b])?.into()
        }
        _ => return Ok(None),
    }))
}

fn on_uints(operator: Arithmetic, left: u64, right: u64) -> Option<u64> {
    match operator {
        Arithmetic::Divide => left.checked_div(right),
        Arithmetic::Remainder => left.checked_rem(right),
        // Wrapping gives the same bits with a sign as without.
        _ => operator.on_ints(left.cast_signed(), right.cast_signed()).map(i64::cast_unsigned),
    }
}

fn compare(
    operator: Comparison,
    left: Value<'_>,
    right: Value<'_>,
    arena: &Arena,
) -> Result<Option<bool>, Fault> {
    use Value::{Array, Bool, Bytes, Float, Int, Record, Uint};
    Ok(match (left, right) {
        (Int(a), Uint(b)) => Some(operator.holds(i128::from(a), b.into())),
        (Uint(a), Int(b)) => Some(operator.holds(i128::from(a), b.into())),
        (Float(_), _) | (_, Float(_)) => {
            left.number().zip(right.number()).map(|(a, b)| operator.holds(a, b))
        }
        (Bool(a), Bool(b)) if operator.is_equality() => Some(operator.holds(a, b)),
        (Bytes(_), Bytes(_)) | (Array(_), Array(_)) | (Record(_), Record(_))
            if operator == Comparison::Equal =>
        {
            Some(equal(left, right, arena)?)
        }
        _ => order(left, right).map(|ordering| operator.accepts(ordering)),
    })
}

/// The order of two values of one type that has one. NaN comes first.
pub(crate) fn order(left: Value<'_>, right: Value<'_>) -> Option<Ordering> {
    Some(match (left, right) {
        (Value::Int(a), Value::Int(b)) | (Value::Time(a), Value::Time(b)) => a.cmp(&b),
        (Value::Uint(a), Value::Uint(b)) => a.cmp(&b),
        (Value::Float(a), Value::Float(b)) => {
            a.partial_cmp(&b).unwrap_or(b.is_nan().cmp(&a.is_nan()))
        }
        (Value::Str(a), Value::Str(b)) => a.cmp(b),
        _ => return None,
    })
}

/// `^`, which always gives a float.
pub(crate) fn power<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match (call.get(0), call.get(1)) {
        (Value::Null, _) | (_, Value::Null) => Ok(Value::Null),
        (base, exponent) if base.kind() == exponent.kind() => {
            Ok(call.number(0)?.powf(call.number(1)?).into())
        }
        (_, exponent) => Err(call.wrong_type(0, exponent.kind().with_article())),
    }
}

/// A function that passes on a value of one kind, or null, and fails any other in the name of `who`.
pub(crate) fn only(kind: Kind, who: &str) -> Native {
    let native = Native::new(who.to_owned(), Purity::Pure, move |call| match call.get(0) {
        value if [kind, Kind::Null].contains(&value.kind()) => Ok(value),
        _ => Err(call.wrong_type(0, kind.with_article())),
    });
    if kind == Kind::Float { native.with_shortcut(|number| number) } else { native }
}

pub(crate) const TIME_ARITHMETIC: &str =
    "times and durations have no arithmetic; use `date.add`, or their nanoseconds from `int(v: …)`";

/// The mend for an int that stands where a float must.
pub(crate) fn as_float(int: &str) -> String {
    match int.parse::<i64>() {
        Ok(_) => format!("ints and floats do not mix: write `{int}.0`"),
        Err(_) => format!("ints and floats do not mix: write `float(v: {int})`"),
    }
}

fn advice(fault: &Fault, place: &Place<'_>) -> Option<String> {
    use Kind::{Array, Bytes, Duration, Float, Int, Null, Record, Str, Time, Uint};
    Some(match (fault, &place.operands[..]) {
        (Fault::Operands(Binary::Arithmetic(_), Float, Int), [power, _])
        | (Fault::Operands(Binary::Arithmetic(_), Int, Float), [_, power])
            if power.contains('^') =>
        {
            format!("`^` always gives a float: write `int(v: {power})`")
        }
        (Fault::Operands(Binary::Arithmetic(_), Int | Uint, Float), [int, _])
        | (Fault::Operands(Binary::Arithmetic(_), Float, Int | Uint), [_, int]) => as_float(int),
        (Fault::Operands(Binary::Arithmetic(_), Int, Uint), [int, _])
        | (Fault::Operands(Binary::Arithmetic(_), Uint, Int), [_, int]) => {
            format!("ints and uints do not mix: write `uint(v: {int})`")
        }
        (Fault::Operands(Binary::Arithmetic(_), Time | Duration, _), _) => TIME_ARITHMETIC.into(),
        (Fault::Operands(Binary::Compare(_), Duration, Duration), [left, right]) => {
            format!("durations do not compare; `int(v: {left})` and `int(v: {right})` do")
        }
        (
            Fault::Operands(Binary::Compare(Comparison::NotEqual), Array | Bytes | Record, _),
            [left, right],
        ) => {
            format!("write `not {left} == {right}`")
        }
        (Fault::Operands(Binary::Compare(_), Str, Int | Float), [text, _])
        | (Fault::Operands(Binary::Compare(_), Int | Float, Str), [_, text]) => {
            format!("to compare it as a number, write `float(v: {text})`")
        }
        (&Fault::Argument { index, got, wanted }, operands) => {
            let operand = operands.get(usize::from(index))?;
            match (got, wanted) {
                (Null, _) => format!("`exists {operand}` tests for it"),
                (Int | Uint, "a float") => as_float(operand),
                (Uint | Float, "an int") => format!("write `int(v: {operand})`"),
                _ => return None,
            }
        }
        _ => return None,
    })
}
