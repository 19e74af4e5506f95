//! tick's rules at run time, for the operands that the VM leaves to the dialect.

use telexpr_core::{
    Arena, Arithmetic, Binary, Fault, Kind, Outcome, Place, Semantics, Slot, Unary, Value,
};
use telexpr_library::language::{Language, Options};
use telexpr_library::number::to_int;
use telexpr_library::zone::{Clock, Zone};

use crate::{Tick, check};

#[derive(Debug)]
pub(crate) struct Rules {
    pub(crate) zone: Zone,
    pub(crate) clock: Clock,
}

impl Rules {
    pub(crate) fn new(options: &Options) -> Self {
        Rules { zone: Tick.conventions().zone(options), clock: options.clock }
    }
}

impl Semantics for Rules {
    fn has_integers(&self) -> bool {
        true
    }

    fn admit<'a>(&self, slot: Slot, value: Value<'a>) -> Outcome<'a> {
        match value {
            Value::Missing | Value::Null => Err(Fault::Missing(slot)),
            Value::Uint(number) => i64::try_from(number)
                .map(Value::Int)
                .map_err(|_| Fault::Fixed("the unsigned value is too large for an int")),
            _ => Ok(value),
        }
    }

    fn unary<'a>(&self, operator: Unary, operand: Value<'a>) -> Outcome<'a> {
        match (operator, operand) {
            (Unary::Negate, Value::Duration(it)) => Ok(Value::nanos(it.nanos.wrapping_neg())),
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
        let misfit = || Fault::Operands(operator, left.kind(), right.kind());
        let result = check::binary(operator, left.kind(), right.kind()).ok_or_else(misfit)?;
        match (operator, left, right) {
            (Binary::Arithmetic(_), Value::Str(a), Value::Str(b)) => {
                Ok(arena.concat(&[a, b])?.into())
            }
            (Binary::Arithmetic(it), ..) => arithmetic(it, left, right, result),
            (Binary::Compare(it), Value::Str(a), Value::Str(b)) => Ok(it.accepts(a.cmp(b)).into()),
            (Binary::Compare(it), Value::Bool(a), Value::Bool(b)) => Ok(it.holds(a, b).into()),
            (Binary::Compare(it), ..) => Ok(it.holds(whole(left), whole(right)).into()),
            _ => Err(misfit()),
        }
    }

    fn truth(&self, condition: Value<'_>) -> Result<Option<bool>, Fault> {
        Err(Fault::Condition(condition.kind()))
    }

    fn advice(&self, fault: &Fault, place: &Place<'_>) -> Option<String> {
        advice(fault, place)
    }
}

/// Times and durations count as their nanoseconds. With a float, the work is done in floats.
fn arithmetic<'a>(
    operator: Arithmetic,
    left: Value<'_>,
    right: Value<'_>,
    result: Kind,
) -> Outcome<'a> {
    let count = match (left, right) {
        (Value::Float(a), Value::Float(b)) => return Ok(operator.on_floats(a, b).into()),
        (Value::Float(a), _) => to_int(operator.on_floats(a, whole(right) as f64)),
        (_, Value::Float(b)) => to_int(operator.on_floats(whole(left) as f64, b)),
        _ => operator.on_ints(whole(left), whole(right)).ok_or(Fault::DivisionByZero)?,
    };
    Ok(match result {
        Kind::Time => Value::Time(count),
        Kind::Duration => Value::nanos(count),
        _ => Value::Int(count),
    })
}

/// An int, or the nanoseconds of a time or a duration.
fn whole(value: Value<'_>) -> i64 {
    match value {
        Value::Int(count) | Value::Time(count) => count,
        Value::Duration(duration) => duration.nanos,
        other => unreachable!("the type table lets no {} through", other.kind()),
    }
}

/// The mend for a fault, found at compile time or at run time.
pub(crate) fn advice(fault: &Fault, place: &Place<'_>) -> Option<String> {
    use Kind::{Bool, Float, Int, Str};
    let as_float = |int: &String| match int.parse::<i64>() {
        Ok(number) if number.to_string() == *int => format!("write `{int}.0`"),
        _ => format!("write `float({int})`"),
    };
    Some(match (fault, &place.operands[..]) {
        (Fault::Missing(_), _) => format!("`isPresent({})` tests for it", place.text),
        (
            &Fault::Operands(Binary::Arithmetic(Arithmetic::Remainder), Int | Float, Int | Float),
            _,
        ) => "`%` is for ints; for floats there is `mod(x, y)`".into(),
        (Fault::Operands(Binary::Arithmetic(_), Int, Float), [int, _])
        | (Fault::Operands(Binary::Arithmetic(_), Float, Int), [_, int]) => {
            format!("ints and floats do not mix: {}", as_float(int))
        }
        (Fault::Operands(Binary::Compare(_), Bool, Int | Float), [left, _])
            if left.contains(['<', '>']) =>
        {
            "comparisons do not chain; join them with `AND`".into()
        }
        (Fault::Operands(Binary::Compare(_), Str, Int | Float), [text, _])
        | (Fault::Operands(Binary::Compare(_), Int | Float, Str), [_, text]) => {
            match text.starts_with('\'') {
                true => "single quotes make a string; a field takes double quotes".into(),
                false => format!("to compare it as a number, write `float({text})`"),
            }
        }
        (Fault::Operands(Binary::Matches | Binary::NotMatches, Str, Str), _) => {
            "a regex stands between slashes, as in `/^web/`".into()
        }
        (&Fault::Argument { index, got: Int, wanted: "a float" }, operands) => {
            as_float(operands.get(usize::from(index))?)
        }
        (&Fault::Argument { index, got: Float, wanted: "an int" }, operands) => {
            format!("write `int({})`", operands.get(usize::from(index))?)
        }
        _ => return None,
    })
}
