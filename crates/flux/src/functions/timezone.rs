//! The package `timezone`, and the local clock that a location record stands for.

use chrono::{Months, NaiveDateTime, TimeDelta};
use telexpr_core::{Arena, Call, Duration, Fault, Outcome, Value};
use telexpr_library::zone::{NANOS_PER_SECOND, Zone};

use super::Body::Pure;
use super::Constants;
use crate::operators::{Rules, scale};
use crate::text::quote;

const UTC: &str = "UTC";
/// The default location's zone, where the machine's rules go by no name.
const LOCAL: &str = "Local";

pub(super) const CONSTANTS: Constants = &[("utc", Value::Record(&members(UTC, Value::nanos(0))))];

functions! {
    in "timezone";
    /// The location whose clock is always `offset` ahead of UTC.
    fixed "(offset: duration) => location", "display(v: timezone.fixed(offset: -5h))" => "{offset: -5h, zone: UTC}",
        Pure(|call| record(UTC, call.duration(0)?.into(), call.arena()));
    /// The location with this IANA name.
    location "(name: string) => location", r#"timezone.location(name: "Asia/Tokyo").zone"# => "Asia/Tokyo",
        Pure(|call| zone(call, call.str(0)?).and_then(|_| record(call.str(0)?, Value::nanos(0), call.arena())));
}

const fn members<'a>(zone: &'a str, offset: Value<'a>) -> [(&'a str, Value<'a>); 2] {
    [("zone", Value::Str(zone)), ("offset", offset)]
}

fn record<'a>(zone: &'a str, offset: Value<'a>, arena: &'a Arena) -> Outcome<'a> {
    Ok(Value::Record(arena.slice(&members(zone, offset))?))
}

/// The record for a zone that was chosen outside the program.
pub(crate) fn location_of(zone: Zone, arena: &Arena) -> Outcome<'_> {
    match zone.fixed_offset() {
        Some(seconds) => record(UTC, Value::nanos(i64::from(seconds) * NANOS_PER_SECOND), arena),
        None => record(zone.name().unwrap_or(LOCAL), Value::nanos(0), arena),
    }
}

fn zone(call: &Call<'_, '_>, name: &str) -> Result<Zone, Fault> {
    match name {
        LOCAL => Ok(call.semantics::<Rules>().zone),
        _ => Zone::named(name)
            .ok_or_else(|| Fault::described(format_args!("unknown zone {}", quote(name)))),
    }
}

pub(super) const OUT_OF_RANGE: Fault = Fault::Fixed("the time lies outside the years 1678 to 2262");

#[derive(Default)]
pub(super) struct Location {
    zone: Zone,
    /// Adds to the zone's own offset.
    offset: Duration,
}

impl Location {
    pub(super) fn at(call: &Call<'_, '_>, index: usize) -> Result<Self, Fault> {
        match ["zone", "offset"].map(|label| call.get(index).member(label)) {
            [Some(Value::Str(name)), Some(Value::Duration(offset))] => {
                Ok(Location { zone: zone(call, name)?, offset })
            }
            _ => Err(Fault::Fixed("a location needs a string `zone` and a duration `offset`")),
        }
    }

    /// What the local clock shows at an instant.
    pub(super) fn reading(&self, instant: i64) -> Result<NaiveDateTime, Fault> {
        shift(self.zone.local(instant), self.offset)
    }

    pub(super) fn instant(&self, reading: NaiveDateTime) -> Result<i64, Fault> {
        self.zone.instant(shift(reading, scale(self.offset, -1))?).ok_or(OUT_OF_RANGE)
    }
}

/// Moves a clock by the months, keeping the day within its month, and then by the nanoseconds.
pub(super) fn shift(reading: NaiveDateTime, by: Duration) -> Result<NaiveDateTime, Fault> {
    // Nothing further off can come back into range, and the calendar itself has an end.
    const MOST_MONTHS: u64 = 12 * 2000;
    let months =
        Some(by.months.unsigned_abs()).filter(|&it| it <= MOST_MONTHS).ok_or(OUT_OF_RANGE)?;
    let moved = match Months::new(months as u32) {
        months if by.months < 0 => reading.checked_sub_months(months),
        months => reading.checked_add_months(months),
    };
    moved.and_then(|it| it.checked_add_signed(TimeDelta::nanoseconds(by.nanos))).ok_or(OUT_OF_RANGE)
}
