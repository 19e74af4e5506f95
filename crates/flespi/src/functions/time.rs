//! The calendar: Unix seconds go in, and readings of the chosen zone's clock come out.

use std::ops::Range;

use chrono::{Datelike, NaiveDateTime, Timelike};
use telexpr_core::{Call, Fault, NativeFn, Outcome};
use telexpr_library::language::{Example, gives};
use telexpr_library::zone::Zone;

use super::{Body, Builtin, Type};
use crate::cast::strict_argument;
use crate::operators::Rules;

// The examples are at 2021-03-05T14:07:09Z.
pub(super) const FUNCTIONS: &[Builtin] = &[
    reading(
        "month",
        "1 to 12, of Unix seconds in the chosen zone.",
        &[gives("month(1614953229)", "3")],
        |call| part(call, NaiveDateTime::month),
    ),
    reading("day", "1 to 31.", &[gives("day(1614953229)", "5")], |call| {
        part(call, NaiveDateTime::day)
    }),
    reading("hour", "0 to 23.", &[gives("hour(1614953229)", "14")], |call| {
        part(call, NaiveDateTime::hour)
    }),
    reading("minute", "0 to 59.", &[gives("minute(1614953229)", "7")], |call| {
        part(call, NaiveDateTime::minute)
    }),
    Builtin {
        name: "strftime",
        parameters: &["t", "format"],
        returns: Type::Text,
        doc: "The time as text, with the `%` conversions of C in its default locale.",
        examples: &[gives("strftime(1614953229, '%a %F %R')", "Fri 2021-03-05 14:07")],
        body: Body::Pure(|call| {
            let mut text = call.arena().text();
            Moment::argument(call)?.write(call.str(1)?, &mut text)?;
            Ok(text.finish().into())
        }),
    },
];

const fn reading(
    name: &'static str,
    doc: &'static str,
    examples: &'static [Example],
    body: NativeFn,
) -> Builtin {
    Builtin {
        name,
        parameters: &["t"],
        returns: Type::Number,
        doc,
        examples,
        body: Body::Pure(body),
    }
}

fn part<'a>(call: &Call<'_, 'a>, read: fn(&NaiveDateTime) -> u32) -> Outcome<'a> {
    Ok(f64::from(read(&Moment::argument(call)?.local)).into())
}

/// An instant, and what a zone's clock shows at it.
pub(super) struct Moment {
    pub(super) seconds: i64,
    pub(super) zone: Zone,
    pub(super) local: NaiveDateTime,
}

/// The years 1 to 9999 in Unix seconds. Today in milliseconds lies beyond them.
const CALENDAR: Range<f64> = -62_135_596_800.0..253_402_300_800.0;

impl Moment {
    fn argument(call: &Call<'_, '_>) -> Result<Moment, Fault> {
        let (time, zone) = (strict_argument(call, 0)?, call.semantics::<Rules>().zone);
        let seconds = time.floor() as i64;
        match CALENDAR.contains(&time).then(|| zone.local_from_seconds(seconds)).flatten() {
            Some(local) if (1..=9999).contains(&local.year()) => {
                Ok(Moment { seconds, zone, local })
            }
            _ => {
                Err(Fault::Fixed("the time is outside the years 1 to 9999; it must be in seconds"))
            }
        }
    }
}
