//! How flespi reads a value where it wants a truth, a number or a rank.
//!
//! Whatever looks at a value's type does so through [`View`]. Readers and hosts supply more types
//! than flespi has, even deep inside an array, and this is where they become its five.

use telexpr_core::{Call, Fault, Outcome, Value};
use telexpr_library::duration::SECOND;

/// A value as one of flespi's types.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum View<'a> {
    Null,
    Bool(bool),
    Number(f64),
    Text(&'a str),
    /// An array or an object.
    Json,
}

#[inline]
pub(crate) fn view(value: Value<'_>) -> View<'_> {
    let seconds = |nanos: i64| (nanos / SECOND) as f64 + (nanos % SECOND) as f64 / SECOND as f64;
    match value {
        Value::Missing | Value::Null => View::Null,
        Value::Bool(truth) => View::Bool(truth),
        Value::Str(text) => View::Text(text),
        Value::Time(nanos) => View::Number(seconds(nanos)),
        Value::Duration(duration) => View::Number(seconds(duration.nanos)),
        _ => value.number().map_or(View::Json, View::Number),
    }
}

/// `value` with any kind of number made a double, which the VM needs lest it divide two integers.
#[inline]
pub(crate) fn normal(value: Value<'_>) -> Value<'_> {
    match view(value) {
        View::Null => Value::Null,
        View::Number(number) => number.into(),
        _ => value,
    }
}

/// [`normal`] for a value from outside the language, which may not be finite.
pub(crate) fn checked(value: Value<'_>) -> Outcome<'_> {
    strict_number(value).map_or(Ok(normal(value)), finite)
}

#[inline]
pub(crate) fn finite<'a>(number: f64) -> Outcome<'a> {
    if number.is_finite() {
        Ok(number.into())
    } else {
        Err(Fault::Fixed("the result is not finite"))
    }
}

#[inline]
pub(crate) fn truth(value: Value<'_>) -> bool {
    match view(value) {
        View::Null => false,
        View::Bool(truth) => truth,
        View::Number(number) => number != 0.0,
        View::Text(text) => !text.is_empty(),
        View::Json => true,
    }
}

/// A number and nothing else, as coordinates and timestamps must be.
#[inline]
pub(crate) fn strict_number(value: Value<'_>) -> Option<f64> {
    if let View::Number(number) = view(value) { Some(number) } else { None }
}

/// An operand of arithmetic: null and booleans count as 0 or 1.
#[inline]
pub(crate) fn number(value: Value<'_>) -> Option<f64> {
    match view(value) {
        View::Null => Some(0.0),
        View::Bool(truth) => Some(truth.into()),
        View::Number(number) => Some(number),
        View::Text(_) | View::Json => None,
    }
}

/// An operand of a comparison: a string counts as its truth, and is never parsed.
#[inline]
pub(crate) fn rank(value: Value<'_>) -> Result<f64, Fault> {
    match value {
        Value::Str(_) => Ok(truth(value).into()),
        _ => number(value).ok_or(INCOMPARABLE),
    }
}

pub(crate) const INCOMPARABLE: Fault = Fault::Fixed("an array or an object cannot be compared");

/// What a fault calls the type that the two functions below want.
pub(crate) const A_NUMBER: &str = "a number";

#[inline]
pub(crate) fn number_argument(call: &Call<'_, '_>, index: usize) -> Result<f64, Fault> {
    number(call.get(index)).ok_or_else(|| call.wrong_type(index, A_NUMBER))
}

#[inline]
pub(crate) fn strict_argument(call: &Call<'_, '_>, index: usize) -> Result<f64, Fault> {
    strict_number(call.get(index)).ok_or_else(|| call.wrong_type(index, A_NUMBER))
}
