//! The text of a time field, as nanoseconds since the Unix epoch.
//!
//! Nothing is guessed: a date that could be two different days is refused until something says
//! which way round it is.

mod spelling;

use std::fmt;
use std::str::FromStr;

use chrono::format::{Item, Parsed, StrftimeItems};
use chrono::{NaiveDate, NaiveTime, Timelike};

use crate::number::Exact;
use crate::{Cause, Options, Precision};
use spelling::{Date, DateOrder, Spelled};

const NANOS_PER_SECOND: i128 = 1_000_000_000;
const SECONDS_PER_DAY: i64 = 86_400;

/// How times are written: `dmy` or `mdy` for the order of a date's parts, `excel` for a
/// spreadsheet's count of days, or a `strftime` pattern such as `%d/%m/%Y %H:%M`.
#[derive(Clone, Debug)]
pub struct TimeFormat(Style);

#[derive(Clone, Debug)]
enum Style {
    Order(DateOrder),
    Spreadsheet,
    /// A pattern that starts with day and month also gives their order to times it does not fit.
    Pattern(Vec<Item<'static>>, Option<DateOrder>),
}

impl FromStr for TimeFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let style = match text.to_ascii_lowercase().as_str() {
            "dmy" => Style::Order(DateOrder::DayFirst),
            "mdy" => Style::Order(DateOrder::MonthFirst),
            "excel" => Style::Spreadsheet,
            _ => {
                let items = StrftimeItems::new(text).parse_to_owned().ok();
                let items = items.filter(|_| text.contains('%')).ok_or(
                    "expected `dmy`, `mdy`, `excel` or a pattern such as `%d/%m/%Y %H:%M:%S`",
                )?;
                let order = match text.as_bytes() {
                    [b'%', b'd', _, b'%', b'm', ..] => Some(DateOrder::DayFirst),
                    [b'%', b'm', _, b'%', b'd', ..] => Some(DateOrder::MonthFirst),
                    _ => None,
                };
                Style::Pattern(items, order)
            }
        };
        Ok(TimeFormat(style))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Problem {
    Unknown,
    Ambiguous,
    OutOfRange,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Problem::Unknown => {
                "is not a time in a known form; give its pattern with `--time-format`, \
                 or name another field with `--time-field`"
            }
            Problem::Ambiguous => {
                "could have the day or the month first; \
                 say which with `--time-format dmy` or `--time-format mdy`"
            }
            Problem::OutOfRange => {
                "is not between the years 1678 and 2261; `--precision` sets the unit of a number"
            }
        })
    }
}

/// Reads a time as the readers do, in nanoseconds since the Unix epoch.
pub fn parse_time(text: &str, options: &Options) -> Result<i64, Cause> {
    field_time("time", text, options, None)
}

/// What the rest of a file shows about how it writes its dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Habit {
    Order(DateOrder),
    /// As in `20140410`, which would otherwise be a Unix time.
    BareDigits,
}

/// Reads the time in the field `name`.
pub(crate) fn field_time(
    name: &str,
    text: &str,
    options: &Options,
    habit: Option<Habit>,
) -> Result<i64, Cause> {
    let trimmed = text.trim_ascii();
    let nanos = match habit {
        Some(Habit::BareDigits) if options.precision.is_none() => {
            by_spelling(trimmed, options, None)
        }
        Some(Habit::Order(order)) => nanos(trimmed, options, Some(order)),
        _ => nanos(trimmed, options, None),
    };
    nanos
        .and_then(|nanos| i64::try_from(nanos).map_err(|_| Problem::OutOfRange))
        .map_err(|problem| Cause::value(name, text, problem))
}

fn nanos(text: &str, options: &Options, order: Option<DateOrder>) -> Result<i128, Problem> {
    let order = match options.time_format.as_ref().map(|format| &format.0) {
        None => order,
        Some(Style::Order(order)) => Some(*order),
        Some(Style::Spreadsheet) => return spreadsheet_days(text, options),
        Some(Style::Pattern(items, order)) => match by_pattern(text, items, options) {
            Some(nanos) => return Ok(nanos),
            None => Some(order.ok_or(Problem::Unknown)?),
        },
    };
    // Nearly every date has a dash there, and no number does.
    let number = if text.as_bytes().get(4) == Some(&b'-') { None } else { Exact::parse(text) };
    match number {
        // Too large for milliseconds, `20140410000400` can only be a date and a time.
        Some(number)
            if text.len() == 14 && options.precision.is_none() && text.starts_with('2') =>
        {
            by_spelling(text, options, order).or_else(|_| epoch(number, None))
        }
        Some(number) => epoch(number, options.precision),
        None => by_spelling(text, options, order),
    }
}

fn epoch(number: Exact, precision: Option<Precision>) -> Result<i128, Problem> {
    let scaled = |power| number.scaled(power).map(|(scaled, _)| scaled).ok_or(Problem::OutOfRange);
    let precision = match precision {
        Some(precision) => precision,
        None => match scaled(0)?.unsigned_abs() {
            ..100_000_000_000 => Precision::Seconds,
            100_000_000_000..100_000_000_000_000 => Precision::Millis,
            100_000_000_000_000..100_000_000_000_000_000 => Precision::Micros,
            _ => Precision::Nanos,
        },
    };
    scaled(precision.exponent())
}

/// Days since 1899-12-30 on the local clock, to the millisecond that spreadsheets keep.
fn spreadsheet_days(text: &str, options: &Options) -> Result<i128, Problem> {
    const UNIX_EPOCH: f64 = 25_569.0;
    let days = crate::number::float(text).ok_or(Problem::Unknown)?;
    if days.abs() > 1e6 {
        return Err(Problem::OutOfRange);
    }
    let millis = ((days - UNIX_EPOCH) * 1e3 * SECONDS_PER_DAY as f64).round() as i64;
    Ok(instant(millis.div_euclid(1000), millis.rem_euclid(1000) as u32 * 1_000_000, None, options))
}

fn by_pattern(text: &str, items: &[Item<'_>], options: &Options) -> Option<i128> {
    let mut parsed = Parsed::new();
    chrono::format::parse(&mut parsed, text, items.iter()).ok()?;
    if let Some(seconds) = parsed.timestamp() {
        return Some(instant(seconds, parsed.nanosecond().unwrap_or(0), Some(0), options));
    }
    if parsed.minute().is_none() {
        parsed.set_minute(0).ok()?;
    }
    let has_hour = parsed.hour_mod_12().is_some();
    let clock = if has_hour { parsed.to_naive_time().ok()? } else { NaiveTime::MIN };
    let seconds =
        midnight(parsed.to_naive_date().ok()?) + i64::from(clock.num_seconds_from_midnight());
    let nanos = instant(seconds, clock.nanosecond(), parsed.offset(), options);
    i64::try_from(nanos).is_ok().then_some(nanos)
}

fn by_spelling(text: &str, options: &Options, order: Option<DateOrder>) -> Result<i128, Problem> {
    let Spelled { date, seconds, nanos, offset } = spelling::parse(text).ok_or(Problem::Unknown)?;
    let day = match (date, order) {
        (Date::Certain(day), _) => Some(day),
        (Date::Numeric(date), Some(order)) => date.read(order),
        (Date::Numeric(date), None) if date.is_ambiguous() => return Err(Problem::Ambiguous),
        (Date::Numeric(date), None) => {
            date.read(date.evident_order().unwrap_or(DateOrder::DayFirst))
        }
    };
    Ok(instant(midnight(day.ok_or(Problem::Unknown)?) + i64::from(seconds), nanos, offset, options))
}

fn midnight(day: NaiveDate) -> i64 {
    day.and_time(NaiveTime::MIN).and_utc().timestamp()
}

fn instant(local_seconds: i64, nanos: u32, offset: Option<i32>, options: &Options) -> i128 {
    // Times out of range are refused later, and zones need not cope with them.
    let in_range = local_seconds.unsigned_abs() < 10_000_000_000;
    let seconds = match (offset, &options.zone) {
        (Some(offset), _) => local_seconds - i64::from(offset),
        (None, Some(zone)) if in_range => zone.0(local_seconds),
        (None, _) => local_seconds,
    };
    i128::from(seconds) * NANOS_PER_SECOND + i128::from(nanos)
}

/// What one time says about the dates in its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateClue {
    Shows(Habit),
    /// It could have the day or the month first.
    Needs,
    /// Both ways give the same day.
    Silent,
    /// Its form leaves no doubt, like that of `2014-04-10`.
    Irrelevant,
}

/// `None` if `text` is not a date.
pub(crate) fn date_clue(text: &str) -> Option<DateClue> {
    // Hardly a file starts in the stretches of the 1970s that these are as Unix times.
    let is_bare = || matches!(text.get(..2), Some("19" | "20")) && text.parse::<u64>().is_ok();
    Some(match spelling::parse(text)?.date {
        Date::Certain(_) if is_bare() => DateClue::Shows(Habit::BareDigits),
        Date::Certain(_) => DateClue::Irrelevant,
        Date::Numeric(date) if date.is_ambiguous() => DateClue::Needs,
        Date::Numeric(date) => {
            date.evident_order().map(Habit::Order).map_or(DateClue::Silent, DateClue::Shows)
        }
    })
}
