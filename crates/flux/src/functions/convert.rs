//! The conversions. Each but `bytes` gives null for null, and its own type unchanged.

use telexpr_core::{Call, Duration, Fault, Outcome, Value};
use telexpr_library::duration::DAY;
use telexpr_library::number::{parse_float, parse_int, parse_uint, to_int, to_uint};

use crate::operators::scale;
use crate::{literal, text};

/// A twelfth of 365.25 days.
const MONTH: i64 = 1461 * DAY / 48;

pub(super) fn int<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        Value::Null => Ok(Value::Null),
        Value::Float(number) => Ok(to_int(number).into()),
        Value::Str(_) => read(call, "an int", parse_int),
        _ => whole(call).map(Value::Int),
    }
}

pub(super) fn uint<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        Value::Null => Ok(Value::Null),
        Value::Float(number) => Ok(to_uint(number).into()),
        Value::Str(_) => read(call, "a uint", parse_uint),
        _ => Ok(whole(call)?.cast_unsigned().into()),
    }
}

fn whole(call: &Call<'_, '_>) -> Result<i64, Fault> {
    match call.get(0) {
        Value::Int(number) | Value::Time(number) => Ok(number),
        Value::Uint(number) => Ok(number.cast_signed()),
        Value::Bool(truth) => Ok(truth.into()),
        Value::Duration(Duration { months, nanos }) => {
            Ok(months.wrapping_mul(MONTH).wrapping_add(nanos))
        }
        _ => Err(call.wrong_type(0, crate::types::Class::Scalar.phrase())),
    }
}

pub(super) fn float<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        Value::Null => Ok(Value::Null),
        Value::Bool(truth) => Ok(f64::from(truth).into()),
        Value::Str(_) => read(call, "a float", parse_float),
        other => other.number().map(Value::Float).ok_or_else(|| call.wrong_type(0, PLAIN)),
    }
}

const PLAIN: &str = "a number, a string or a bool";

pub(super) fn bool<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        same @ (Value::Null | Value::Bool(_)) => Ok(same),
        Value::Str(_) => read(call, "a bool", |text| text.parse::<bool>().ok()),
        other => match other.number().ok_or_else(|| call.wrong_type(0, PLAIN))? {
            0.0 => Ok(false.into()),
            1.0 => Ok(true.into()),
            number => Err(Fault::described(format_args!("only 0 and 1 make a bool, not {number}"))),
        },
    }
}

pub(super) fn string<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        same @ (Value::Null | Value::Str(_)) => Ok(same),
        Value::Bytes(bytes) => {
            call.arena().spend_on_text(bytes.len())?;
            str::from_utf8(bytes)
                .map(Value::Str)
                .map_err(|_| Fault::Fixed("the bytes are not UTF-8"))
        }
        _ => text::interpolate(call),
    }
}

pub(super) fn time<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        same @ (Value::Null | Value::Time(_)) => Ok(same),
        Value::Int(_) | Value::Uint(_) => whole(call).map(Value::Time),
        Value::Str(_) => read(call, "a time", |text| literal::time(text).ok().map(Value::Time)),
        _ => Err(call.wrong_type(0, "an integer, a string or a time")),
    }
}

pub(super) fn duration<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        same @ (Value::Null | Value::Duration(_)) => Ok(same),
        Value::Int(_) | Value::Uint(_) => whole(call).map(Value::nanos),
        Value::Str(_) => read(call, "a duration", |text| {
            let (sign, size) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
            Some(scale(literal::duration(size).ok()?, sign))
        }),
        _ => Err(call.wrong_type(0, "an integer, a string or a duration")),
    }
}

pub(super) fn bytes<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    Ok(Value::Bytes(call.str(0)?.as_bytes()))
}

fn read<'a, T: Into<Value<'a>>>(
    call: &Call<'_, 'a>,
    what: &str,
    parse: fn(&str) -> Option<T>,
) -> Outcome<'a> {
    let text = call.str(0)?;
    parse(text)
        .map(T::into)
        .ok_or_else(|| Fault::described(format_args!("{} is not {what}", text::quote(text))))
}
