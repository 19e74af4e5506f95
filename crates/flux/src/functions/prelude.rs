//! The names that need no import.

use telexpr_core::{Call, Fault, Outcome, Value};

use super::Body::{Dated, Prepared, Pure};
use super::{Constants, contains, convert, date};
use crate::text;

pub(super) const CONSTANTS: Constants =
    &[("true", Value::Bool(true)), ("false", Value::Bool(false)), ("inf", Value::nanos(i64::MAX))];

functions! {
    /// From a number (truncated), a bool, a string of digits, or the nanoseconds of a time or a duration.
    int "(v: A) => int", "int(v: -2.9)" => "-2", Pure(convert::int);
    /// As `int`, but a negative number wraps, and a string takes no sign.
    uint "(v: A) => uint", r#"uint(v: "42")"# => "42", Pure(convert::uint);
    /// From a number, a bool, or a string, which may have an exponent.
    float "(v: A) => float", r#"float(v: "25e-1")"# => "2.5", Pure(convert::float);
    /// From 0, 1, `"true"` or `"false"`.
    bool "(v: A) => bool", "bool(v: 1)" => "true", Pure(convert::bool);
    /// From a number, a bool, a time, a duration, or bytes of UTF-8.
    string "(v: A) => string", "string(v: 90m)" => "1h30m", Pure(convert::string);
    /// From nanoseconds since 1970, or a string that holds a time literal.
    time "(v: A) => time", r#"time(v: "2021-03-05")"# => "2021-03-05T00:00:00Z", Pure(convert::time);
    /// From nanoseconds, or a string that holds a duration literal.
    duration "(v: A) => duration", r#"int(v: duration(v: "-2us"))"# => "-2000", Pure(convert::duration);
    /// The UTF-8 of a string.
    bytes "(v: A) => bytes", r#"display(v: bytes(v: "ok"))"# => "0x6f6b", Pure(convert::bytes);
    /// Any value as text for people to read.
    display "(v: A) => string", "display(v: {b: [1, 2], a: 1h})" => "{a: 1h, b: [1, 2]}",
        Pure(|call| text::displayed(call.get(0), call.arena()).map(Value::Str));
    /// How many items an array has.
    length "(<-arr: [A]) => int", "[4, 5] |> length()" => "2",
        Pure(|call| Ok(Value::Int(call.array(0)?.len() as i64)));
    /// Whether `set` holds `value`. A constant set of any size takes one look-up.
    contains "(value: A, set: [A]) => bool where A: Scalar", "contains(value: 2, set: [1, 2])" => "true",
        Prepared(contains::prepare);
    /// The instant at which the program was compiled, unless `option now` or `--now` sets one.
    now "() => time", "now()" => "2020-01-01T00:00:00Z", Dated(|call| date::now(call).map(Value::Time));
    /// The midnight that starts the day of `now()`, in `location`.
    today "() => time", "option now = () => 2021-03-05T14:07:09Z today()" => "2021-03-05T00:00:00Z",
        Dated(date::today);
    /// Fails the message with `msg`.
    die "(msg: string) => A", r#"die(msg: "no traffic")"# => "error",
        Pure(|call| Err(Fault::described(call.str(0)?)));
    /// `count` floats from `start`, `width` apart, and then +Inf unless `infinity` is false.
    linearBins "(start: float, width: float, count: int, ?infinity: bool) => [float]",
        "display(v: linearBins(start: 1.0, width: 0.5, count: 2))" => "[1, 1.5, +Inf]",
        Pure(|call| bins(call, |bound, width| bound + width));
    /// As `linearBins`, with each `factor` times the one before.
    logarithmicBins "(start: float, factor: float, count: int, ?infinity: bool) => [float]",
        "logarithmicBins(start: 1.0, factor: 10.0, count: 3)[2]" => "100",
        Pure(|call| bins(call, |bound, factor| bound * factor));
}

fn bins<'a>(call: &Call<'_, 'a>, next: fn(f64, f64) -> f64) -> Outcome<'a> {
    let (start, step) = (call.float(0)?, call.float(1)?);
    let count = call.int(2)?.try_into().map_err(|_| Fault::Fixed("the count is negative"))?;
    call.arena().spend(count)?;
    let infinity = (call.get(3) != Value::Bool(false)).then_some(f64::INFINITY);
    let bounds = std::iter::successors(Some(start), |&bound| Some(next(bound, step)));
    Ok(Value::Array(
        call.arena().collect(bounds.take(count).chain(infinity).map(|it| Ok(it.into())))?,
    ))
}
