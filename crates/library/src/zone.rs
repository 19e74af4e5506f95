//! Time zones and the clock: instants go in, readings of a local clock come out, and back.
//!
//! An instant counts from the Unix epoch, in nanoseconds unless its name says seconds. The zone
//! rules are compiled in, so a named zone gives the same answers on every machine.

use std::str::FromStr;
use std::time::{SystemTime, UNIX_EPOCH};
use std::{env, fmt, fs};

use chrono::{
    DateTime, Datelike, FixedOffset, Local, MappedLocalTime, NaiveDate, NaiveDateTime, Offset,
    TimeDelta, TimeZone,
};
use chrono_tz::{OffsetName, Tz};

pub const NANOS_PER_SECOND: i64 = crate::duration::SECOND;
const SECONDS_PER_DAY: i64 = 86_400;

/// The rules that tie a local clock to UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Zone(Rules);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rules {
    /// Seconds east of UTC.
    Fixed(i32),
    Named(Tz),
    /// The machine's own, where they go by no name: a POSIX `TZ` or a copied zone file.
    Machine,
}

impl Default for Rules {
    fn default() -> Self {
        Zone::UTC.0
    }
}

impl Zone {
    pub const UTC: Zone = Zone(Rules::Fixed(0));

    /// The zone that is always `seconds` east of UTC, which must be less than a day.
    pub fn fixed(seconds: i32) -> Option<Zone> {
        FixedOffset::east_opt(seconds).map(|_| Zone(Rules::Fixed(seconds)))
    }

    /// The zone with this IANA name, such as `Europe/Oslo`.
    pub fn named(name: &str) -> Option<Zone> {
        match name {
            "UTC" | "Etc/UTC" => Some(Zone::UTC),
            _ => name.parse().ok().map(|tz| Zone(Rules::Named(tz))),
        }
    }

    /// The zone that `TZ` sets, or else `/etc/localtime`.
    pub fn machine() -> Zone {
        let setting = env::var("TZ")
            .ok()
            .or_else(|| fs::read_link("/etc/localtime").ok()?.into_os_string().into_string().ok());
        setting.as_deref().and_then(Zone::from_setting).unwrap_or(Zone(Rules::Machine))
    }

    fn from_setting(setting: &str) -> Option<Zone> {
        match setting.strip_prefix(':').unwrap_or(setting) {
            "" => Some(Zone::UTC),
            path => Zone::named(path.rsplit_once("zoneinfo/").map_or(path, |(_, name)| name)),
        }
    }

    /// The IANA name, if the zone has one and is not fixed.
    pub fn name(&self) -> Option<&'static str> {
        if let Rules::Named(tz) = self.0 { Some(tz.name()) } else { None }
    }

    /// The seconds east of UTC, if the zone is [fixed](Zone::fixed).
    pub fn fixed_offset(&self) -> Option<i32> {
        if let Rules::Fixed(seconds) = self.0 { Some(seconds) } else { None }
    }

    /// How many seconds the local clock is ahead of UTC at an instant.
    #[inline]
    pub fn offset_at(&self, seconds: i64) -> i32 {
        let offset = match self.0 {
            Rules::Fixed(offset) => return offset,
            Rules::Named(tz) => tz.offset_from_utc_datetime(&within_tables(seconds)).fix(),
            Rules::Machine => Local.offset_from_utc_datetime(&within_tables(seconds)),
        };
        offset.local_minus_utc()
    }

    /// What the zone is called at an instant: `CEST`, or `+0545` where it has no letters.
    pub fn abbreviation_at(&self, seconds: i64) -> impl fmt::Display + use<> {
        let offset = self.offset_at(seconds);
        let span = match self.0 {
            Rules::Named(tz) => Some(tz.offset_from_utc_datetime(&within_tables(seconds))),
            Rules::Fixed(_) | Rules::Machine => None,
        };
        fmt::from_fn(move |f| {
            let sign = if offset < 0 { '-' } else { '+' };
            let (hours, minutes) = (offset.abs() / 3600, offset.abs() / 60 % 60);
            match span.as_ref().map(OffsetName::abbreviation) {
                Some(Some(letters)) => f.write_str(letters),
                None if offset == 0 => f.write_str("UTC"),
                _ if minutes == 0 => write!(f, "{sign}{hours:02}"),
                _ => write!(f, "{sign}{hours:02}{minutes:02}"),
            }
        })
    }

    /// The local clock's reading at an instant.
    #[inline]
    pub fn local(&self, nanos: i64) -> NaiveDateTime {
        let seconds = nanos.div_euclid(NANOS_PER_SECOND);
        let fraction = nanos.rem_euclid(NANOS_PER_SECOND) as u32;
        DateTime::from_timestamp(seconds + i64::from(self.offset_at(seconds)), fraction)
            .expect("the calendar outlasts 64 bits of nanoseconds")
            .naive_utc()
    }

    /// As [`Zone::local`], for instants that nanoseconds cannot reach. `None` is off the calendar.
    pub fn local_from_seconds(&self, seconds: i64) -> Option<NaiveDateTime> {
        let shifted = seconds.checked_add(self.offset_at(seconds).into())?;
        DateTime::from_timestamp(shifted, 0).map(|time| time.naive_utc())
    }

    /// The instant at which the local clock shows `local`, unless that overflows.
    ///
    /// A reading that occurs twice gives its first occurrence; one that is skipped, the instant
    /// of the shift.
    pub fn instant(&self, local: NaiveDateTime) -> Option<i64> {
        let reading = local.and_utc().timestamp();
        let (seconds, fraction) = match self.offset_showing(reading) {
            Some(offset) => (reading - i64::from(offset), local.and_utc().timestamp_subsec_nanos()),
            None => (self.shift_over(reading), 0),
        };
        (i128::from(seconds) * i128::from(NANOS_PER_SECOND) + i128::from(fraction)).try_into().ok()
    }

    /// As [`Zone::instant`], in whole seconds.
    pub fn instant_in_seconds(&self, local: NaiveDateTime) -> i64 {
        let reading = local.and_utc().timestamp();
        self.offset_showing(reading)
            .map_or_else(|| self.shift_over(reading), |offset| reading - i64::from(offset))
    }

    /// The offset in force when the local clock first shows `reading`, if it ever does.
    fn offset_showing(&self, reading: i64) -> Option<i32> {
        let offsets = match self.0 {
            Rules::Fixed(offset) => return Some(offset),
            Rules::Named(tz) => {
                tz.offset_from_local_datetime(&within_tables(reading)).map(|span| span.fix())
            }
            Rules::Machine => Local.offset_from_local_datetime(&within_tables(reading)),
        };
        match offsets.map(|offset| offset.local_minus_utc()) {
            MappedLocalTime::Single(offset) => Some(offset),
            MappedLocalTime::Ambiguous(one, other) => Some(one.max(other)),
            MappedLocalTime::None => None,
        }
    }

    /// The second at which the local clock jumps over `reading`, found by bisection.
    fn shift_over(&self, reading: i64) -> i64 {
        let (mut before, mut after) = (reading - SECONDS_PER_DAY, reading + SECONDS_PER_DAY);
        while after - before > 1 {
            let middle = before.midpoint(after);
            if middle + i64::from(self.offset_at(middle)) > reading {
                after = middle;
            } else {
                before = middle;
            }
        }
        after
    }
}

/// The last years that the tables list in full. They hold nothing but rules that recur for ever.
const LAST_YEARS: std::ops::RangeInclusive<i32> = 2088..=2098;

/// A time that the tables cover, at which every zone has the offset that it has at `seconds`.
///
/// Recurring shifts fall on a weekday between March and November, so a later year behaves like
/// any listed one whose March starts on the same weekday.
fn within_tables(seconds: i64) -> NaiveDateTime {
    const TEN_THOUSAND_YEARS: i64 = 3_652_425 * SECONDS_PER_DAY;
    let seconds = seconds.clamp(-TEN_THOUSAND_YEARS, TEN_THOUSAND_YEARS);
    let time = DateTime::UNIX_EPOCH.naive_utc() + TimeDelta::seconds(seconds);
    if time.year() <= *LAST_YEARS.end() {
        return time;
    }
    let march = |year| NaiveDate::from_ymd_opt(year, 3, 1).expect("the year was clamped");
    let start = march(time.year() - i32::from(time.month() < 3));
    let twin = LAST_YEARS.map(march).find(|twin| twin.weekday() == start.weekday());
    time - (start - twin.expect("March starts on every weekday in those years"))
}

/// Reads a zone as a user names one: an IANA name, `local`, or an offset such as `+05:30`.
impl FromStr for Zone {
    type Err = UnknownZone;

    fn from_str(text: &str) -> Result<Zone, UnknownZone> {
        let in_any_case = || {
            let tz = chrono_tz::TZ_VARIANTS.iter().find(|tz| tz.name().eq_ignore_ascii_case(text));
            Zone::named(tz?.name())
        };
        match text {
            "local" | "Local" => Some(Zone::machine()),
            "Z" => Some(Zone::UTC),
            _ => Zone::named(text).or_else(|| parse_offset(text)).or_else(in_any_case),
        }
        .ok_or_else(|| UnknownZone(text.into()))
    }
}

fn parse_offset(text: &str) -> Option<Zone> {
    let pair = |tens: u8, ones: u8| {
        let digit = |byte: u8| byte.is_ascii_digit().then(|| i32::from(byte - b'0'));
        Some(digit(tens)? * 10 + digit(ones)?)
    };
    let (sign, hours, minutes) = match *text.as_bytes() {
        [sign, a, b] => (sign, pair(a, b)?, 0),
        [sign, a, b, c, d] | [sign, a, b, b':', c, d] => (sign, pair(a, b)?, pair(c, d)?),
        _ => return None,
    };
    let seconds = (minutes < 60).then_some(hours * 3600 + minutes * 60)?;
    match sign {
        b'+' => Zone::fixed(seconds),
        b'-' => Zone::fixed(-seconds),
        _ => None,
    }
}

/// Text that names no zone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownZone(Box<str>);

impl fmt::Display for UnknownZone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown time zone `{}`; expected one like `Europe/Oslo` or `+05:30`", self.0)
    }
}

impl std::error::Error for UnknownZone {}

/// Where `now()` gets its answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Clock {
    #[default]
    System,
    /// Always this instant.
    Fixed(i64),
}

impl Clock {
    pub fn now(&self) -> i64 {
        let nanos = |span: std::time::Duration| i64::try_from(span.as_nanos()).unwrap_or(i64::MAX);
        match *self {
            Clock::Fixed(instant) => instant,
            Clock::System => SystemTime::now()
                .duration_since(UNIX_EPOCH)
                .map_or_else(|before| -nanos(before.duration()), nanos),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(text: &str) -> NaiveDateTime {
        text.parse().unwrap()
    }

    fn seconds(utc: &str) -> i64 {
        reading(utc).and_utc().timestamp()
    }

    fn zone(text: &str) -> Zone {
        text.parse().unwrap()
    }

    #[test]
    fn offsets_follow_past_and_future_rules() {
        for (name, utc, minutes, abbreviation) in [
            ("UTC", "2023-07-01T00:00:00", 0, "UTC"),
            ("-0330", "2023-07-01T00:00:00", -210, "-0330"),
            ("europe/oslo", "2023-07-01T00:00:00", 120, "CEST"),
            ("Europe/Moscow", "2012-01-01T00:00:00", 240, "MSK"),
            ("Asia/Kathmandu", "2023-01-01T00:00:00", 345, "+0545"),
            ("America/New_York", "2200-03-09T06:59:59", -300, "EST"),
            ("America/New_York", "2200-03-09T07:00:00", -240, "EDT"),
            ("Australia/Sydney", "2400-02-29T00:00:00", 660, "AEDT"),
            ("Africa/Casablanca", "2150-04-01T00:00:00", 60, "+01"),
            ("Europe/Oslo", "9999-07-01T00:00:00", 120, "CEST"),
        ] {
            assert_eq!(zone(name).offset_at(seconds(utc)), minutes * 60, "{name} {utc}");
            assert_eq!(zone(name).abbreviation_at(seconds(utc)).to_string(), abbreviation);
        }
    }

    #[test]
    fn a_repeated_reading_is_its_first_and_a_skipped_one_is_the_shift() {
        for (name, local, utc) in [
            ("America/New_York", "2023-11-05T01:30:00", "2023-11-05T05:30:00"),
            ("America/New_York", "2023-03-12T02:30:00.5", "2023-03-12T07:00:00"),
            ("America/New_York", "2200-03-09T02:30:00", "2200-03-09T07:00:00"),
            ("Pacific/Apia", "2011-12-30T12:00:00", "2011-12-30T10:00:00"),
        ] {
            assert_eq!(zone(name).instant(reading(local)), Some(seconds(utc) * NANOS_PER_SECOND));
            assert_eq!(zone(name).instant_in_seconds(reading(local)), seconds(utc));
        }
    }

    #[test]
    fn the_ends_of_time_convert_both_ways() {
        for zone in [zone("Asia/Tokyo"), zone("America/Chicago"), Zone::UTC, Zone(Rules::Machine)] {
            for nanos in [i64::MIN, -1, i64::MAX] {
                assert_eq!(zone.instant(zone.local(nanos)), Some(nanos));
            }
            assert_eq!(zone.local_from_seconds(i64::MAX), None);
            assert_eq!(zone.instant(NaiveDateTime::MAX), None);
        }
    }

    #[test]
    fn a_setting_is_a_name_or_a_path() {
        for setting in ["Asia/Tokyo", ":Asia/Tokyo", "../usr/share/zoneinfo/Asia/Tokyo"] {
            assert_eq!(Zone::from_setting(setting), Zone::named("Asia/Tokyo"));
        }
        assert_eq!(Zone::from_setting(""), Some(Zone::UTC));
        assert_eq!(Zone::from_setting("JST-9"), None);
    }

    #[test]
    fn other_text_is_no_zone() {
        for text in ["", "Mars/Olympus", "+24:00", "+01:60", "+1", "01:00"] {
            assert!(text.parse::<Zone>().is_err(), "{text}");
        }
    }
}
