//! The calendar and the clock.

use chrono::{Datelike, NaiveDateTime, Timelike};
use telexpr_core::{Call, Kind, Outcome, Value};
use telexpr_library::language::{Example, gives};

use super::{Body, Builtin, Parameter, TIME};
use crate::operators::Rules;

const T: &[Parameter] = &[TIME.named("t")];

/// Friday, 2021-03-05T14:07:09Z.
const POINT: &[&str] = &["m v=1 1614953229000000000"];

pub(super) const FUNCTIONS: &[Builtin] = &[
    reading(
        "minute",
        "0 to 59, in the chosen zone.",
        &[gives(r#"minute("time")"#, "7").on(POINT)],
        |call| local(call, |t| t.minute().into()),
    ),
    reading("hour", "0 to 23.", &[gives(r#"hour("time")"#, "14").on(POINT)], |call| {
        local(call, |t| t.hour().into())
    }),
    reading("weekday", "0 (Sunday) to 6.", &[gives(r#"weekday("time")"#, "5").on(POINT)], |call| {
        local(call, |t| t.weekday().num_days_from_sunday().into())
    }),
    reading("day", "1 to 31.", &[gives(r#"day("time")"#, "5").on(POINT)], |call| {
        local(call, |t| t.day().into())
    }),
    reading("month", "1 to 12.", &[gives(r#"month("time")"#, "3").on(POINT)], |call| {
        local(call, |t| t.month().into())
    }),
    reading("year", "The year.", &[gives(r#"year("time")"#, "2021").on(POINT)], |call| {
        local(call, |t| t.year().into())
    }),
    reading(
        "unixNano",
        "Nanoseconds since 1970 began in UTC.",
        &[gives(r#"unixNano("time")"#, "1614953229000000000").on(POINT)],
        |call| call.time(0).map(Value::Int),
    ),
    Builtin {
        name: "now",
        parameters: &[],
        returns: Some(Kind::Time),
        doc: "The current time, or the one that `--now` sets.",
        examples: &[gives(r#""time" - now() > 52w"#, "true").on(POINT)],
        body: Body::Impure(|call| Ok(Value::Time(call.semantics::<Rules>().clock.now()))),
    },
];

/// A function from a time to an int.
const fn reading(
    name: &'static str,
    doc: &'static str,
    examples: &'static [Example],
    body: telexpr_core::NativeFn,
) -> Builtin {
    Builtin { name, parameters: T, returns: Some(Kind::Int), doc, examples, body: Body::Pure(body) }
}

fn local<'a>(call: &Call<'_, 'a>, part: fn(NaiveDateTime) -> i64) -> Outcome<'a> {
    Ok(part(call.semantics::<Rules>().zone.local(call.time(0)?)).into())
}
