//! The package `date`. Wherever a time is wanted, a duration stands for that long after `now()`.
//!
//! All arithmetic is done on the local clock, so a day later is the same clock time across a shift.

use chrono::{DateTime, Datelike, NaiveDateTime, TimeDelta, Timelike};
use telexpr_core::Value::{self, Int};
use telexpr_core::{Call, Duration, Fault, Outcome};
use telexpr_library::duration::DAY;
use telexpr_library::zone::Zone;

use super::Body::{Dated, Pure};
use super::Constants;
use super::timezone::{Location, OUT_OF_RANGE, shift};
use crate::operators::scale;
use crate::types::Class;

#[rustfmt::skip]
pub(super) const CONSTANTS: Constants = &[
    ("Sunday", Int(0)), ("Monday", Int(1)), ("Tuesday", Int(2)), ("Wednesday", Int(3)),
    ("Thursday", Int(4)), ("Friday", Int(5)), ("Saturday", Int(6)),
    ("January", Int(1)), ("February", Int(2)), ("March", Int(3)), ("April", Int(4)),
    ("May", Int(5)), ("June", Int(6)), ("July", Int(7)), ("August", Int(8)),
    ("September", Int(9)), ("October", Int(10)), ("November", Int(11)), ("December", Int(12)),
];

const ANYWHERE: &str = "(t: T) => int where T: Timeable";
const LOCAL: &str = "(t: T, ?location: location) => int where T: Timeable";

functions! {
    in "date";
    /// The nanoseconds within the second.
    nanosecond ANYWHERE, "date.nanosecond(t: 2021-03-05T14:07:09.25Z)" => "250000000",
        Dated(|call| in_utc(call, |t| t.nanosecond()));
    /// The microseconds within the second.
    microsecond ANYWHERE, "date.microsecond(t: 2021-03-05T14:07:09.25Z)" => "250000",
        Dated(|call| in_utc(call, |t| t.nanosecond() / 1_000));
    /// The milliseconds within the second.
    millisecond ANYWHERE, "date.millisecond(t: 2021-03-05T14:07:09.25Z)" => "250",
        Dated(|call| in_utc(call, |t| t.nanosecond() / 1_000_000));
    /// 0 to 59.
    second ANYWHERE, "date.second(t: 2021-03-05T14:07:09Z)" => "9", Dated(|call| in_utc(call, |t| t.second()));
    /// 0 to 59, on the local clock.
    minute LOCAL, "date.minute(t: 2021-03-05T14:07:09Z)" => "7", Dated(|call| local(call, |t| t.minute()));
    /// 0 to 23.
    hour LOCAL, "date.hour(t: -1h)" => "23", Dated(|call| local(call, |t| t.hour()));
    /// 0 (Sunday) to 6.
    weekDay LOCAL, "date.weekDay(t: 2021-03-05) == date.Friday" => "true",
        Dated(|call| local(call, |t| t.weekday().num_days_from_sunday()));
    /// 1 to 31.
    monthDay LOCAL, "date.monthDay(t: 2021-03-05)" => "5", Dated(|call| local(call, |t| t.day()));
    /// 1 to 366.
    yearDay LOCAL, "date.yearDay(t: 2021-03-05)" => "64", Dated(|call| local(call, |t| t.ordinal()));
    /// The ISO 8601 week, 1 to 53.
    week LOCAL, "date.week(t: 2021-01-01)" => "53", Dated(|call| local(call, |t| t.iso_week().week()));
    /// 1 to 12.
    month LOCAL, "date.month(t: 2021-03-05)" => "3", Dated(|call| local(call, |t| t.month()));
    /// 1 to 4.
    quarter LOCAL, "date.quarter(t: 2021-04-01)" => "2", Dated(|call| local(call, |t| t.quarter()));
    /// The year.
    year LOCAL, "date.year(t: 2021-03-05)" => "2021", Dated(|call| local(call, |t| t.year()));
    /// The time `d` after `to`. A day past the end of its month becomes the last.
    add "(d: duration, to: T, ?location: location) => time where T: Timeable",
        "date.add(d: 1mo, to: 2021-01-31)" => "2021-02-28T00:00:00Z", Dated(|call| add(call, 1));
    /// The time `d` before `from`.
    sub "(d: duration, from: T, ?location: location) => time where T: Timeable",
        "date.sub(d: 90m, from: 2021-03-05)" => "2021-03-04T22:30:00Z", Dated(|call| add(call, -1));
    /// Rounds down to a multiple of `unit` counted from 1970, so a week starts on Thursday.
    truncate "(t: T, unit: duration, ?location: location) => time where T: Timeable",
        "date.truncate(t: 2021-03-05T14:07:09Z, unit: 15m)" => "2021-03-05T14:00:00Z",
        Dated(|call| truncate(call, instant(call, 0)?, call.duration(1)?));
    /// What the local clock shows, as if that were UTC.
    time "(t: T, ?location: location) => time where T: Timeable", "date.time(t: 1d)" => "2020-01-02T00:00:00Z",
        Dated(|call| Location::default().instant(location(call)?.reading(instant(call, 0)?)?).map(Value::Time));
    /// `n` times `d`.
    scale "(d: duration, n: int) => duration", "string(v: date.scale(d: 45m, n: 2))" => "1h30m",
        Pure(|call| Ok(scale(call.duration(0)?, call.int(1)?).into()));
}

pub(super) fn now(call: &Call<'_, '_>) -> Result<i64, Fault> {
    call.time(call.arguments().len() - 1)
}

fn location(call: &Call<'_, '_>) -> Result<Location, Fault> {
    Location::at(call, call.arguments().len() - 2)
}

fn instant(call: &Call<'_, '_>, index: usize) -> Result<i64, Fault> {
    match call.get(index) {
        Value::Time(instant) => Ok(instant),
        Value::Duration(later) => moved(now(call)?, later, &Location::default()),
        _ => Err(call.wrong_type(index, Class::Timeable.phrase())),
    }
}

fn moved(instant: i64, by: Duration, location: &Location) -> Result<i64, Fault> {
    location.instant(shift(location.reading(instant)?, by)?)
}

fn in_utc<'a>(call: &Call<'_, 'a>, part: fn(NaiveDateTime) -> u32) -> Outcome<'a> {
    Ok(Int(part(Zone::UTC.local(instant(call, 0)?)).into()))
}

fn local<'a, T: Into<i64>>(call: &Call<'_, 'a>, part: fn(NaiveDateTime) -> T) -> Outcome<'a> {
    Ok(Int(part(location(call)?.reading(instant(call, 0)?)?).into()))
}

fn add<'a>(call: &Call<'_, 'a>, sign: i64) -> Outcome<'a> {
    moved(instant(call, 1)?, scale(call.duration(0)?, sign), &location(call)?).map(Value::Time)
}

pub(super) fn today<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    truncate(call, now(call)?, Duration { months: 0, nanos: DAY })
}

fn truncate<'a>(call: &Call<'_, 'a>, instant: i64, unit: Duration) -> Outcome<'a> {
    let (location, epoch) = (location(call)?, DateTime::UNIX_EPOCH.naive_utc());
    let reading = location.reading(instant)?;
    let start = match (unit.months, unit.nanos) {
        (0, nanos @ 1..) => {
            let elapsed = (reading - epoch).num_nanoseconds().ok_or(OUT_OF_RANGE)?;
            reading - TimeDelta::nanoseconds(elapsed.rem_euclid(nanos))
        }
        (months @ 1.., 0) => {
            let elapsed =
                i64::from(reading.year() - epoch.year()) * 12 + i64::from(reading.month0());
            shift(epoch, Duration { months: elapsed.div_euclid(months) * months, nanos: 0 })?
        }
        _ => return Err(Fault::Fixed("the unit must be above 0, and all months or none")),
    };
    location.instant(start).map(Value::Time)
}
