//! Durations as tick writes them, to and from nanoseconds.
//!
//! Windows in flespi and the command's flags use the same text. Flux and Bosun have their own.

use std::fmt;

pub const MICROSECOND: i64 = 1_000;
pub const MILLISECOND: i64 = 1_000 * MICROSECOND;
pub const SECOND: i64 = 1_000 * MILLISECOND;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
pub const WEEK: i64 = 7 * DAY;

/// Largest first; the first spelling of a unit is the one printed.
const UNITS: [(&str, i64); 9] = [
    ("w", WEEK),
    ("d", DAY),
    ("h", HOUR),
    ("m", MINUTE),
    ("s", SECOND),
    ("ms", MILLISECOND),
    ("u", MICROSECOND),
    ("µ", MICROSECOND),
    ("ns", 1),
];

/// Why some text is no duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DurationError {
    Malformed,
    /// Only a literal is held to one unit, and may not use `ns`.
    MalformedLiteral,
    TooLong,
}

impl fmt::Display for DurationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => {
                "a duration is whole numbers with units (w d h m s ms u ns), as in `1h30m`"
            }
            Self::MalformedLiteral => {
                "a duration is a whole number with one unit (w d h m s ms u), as in `90m`"
            }
            Self::TooLong => "a duration cannot exceed 292 years",
        })
    }
}

impl std::error::Error for DurationError {}

/// Reads a literal: digits and one unit other than `ns`.
pub fn parse_literal(text: &str) -> Result<i64, DurationError> {
    match split_group(text) {
        Some((digits, unit, "")) if unit > 1 => scale(digits, unit),
        _ => Err(DurationError::MalformedLiteral),
    }
}

/// Reads text: an optional `-`, then groups of digits and a unit, which add up.
pub fn parse(text: &str) -> Result<i64, DurationError> {
    let (sign, mut rest) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let mut total = 0i64;
    loop {
        let (digits, unit, after) = split_group(rest).ok_or(DurationError::Malformed)?;
        total = total.checked_add(scale(digits, sign * unit)?).ok_or(DurationError::TooLong)?;
        if after.is_empty() {
            return Ok(total);
        }
        rest = after;
    }
}

/// The leading digits, the length of their unit, and what follows.
fn split_group(text: &str) -> Option<(&str, i64, &str)> {
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let (name, rest) = rest.split_at(rest.find(|c: char| c.is_ascii_digit()).unwrap_or(rest.len()));
    let &(_, unit) = UNITS.iter().find(|(known, _)| *known == name)?;
    (!digits.is_empty()).then_some((digits, unit, rest))
}

fn scale(digits: &str, unit: i64) -> Result<i64, DurationError> {
    let count = digits.parse::<i64>().ok();
    count.and_then(|count| count.checked_mul(unit)).ok_or(DurationError::TooLong)
}

/// A whole count of the largest unit that divides `nanos`: `90m`, `1500u`, `0s`.
pub fn display(nanos: i64) -> impl fmt::Display {
    fmt::from_fn(move |f| match UNITS.iter().find(|(_, unit)| nanos % unit == 0) {
        Some((name, unit)) if nanos != 0 => write!(f, "{}{name}", nanos / unit),
        _ => f.write_str("0s"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_has_one_unit() {
        assert_eq!(
            ["010s", "2µ", "3ms"].map(parse_literal),
            [10 * SECOND, 2_000, 3_000_000].map(Ok)
        );
        for text in ["1ns", "1us", "1µs", "1.5h", "1h30m", "5min", "-1s", "s", "1"] {
            assert_eq!(parse_literal(text), Err(DurationError::MalformedLiteral), "{text}");
        }
        assert_eq!(parse_literal("15251w"), Err(DurationError::TooLong));
    }

    #[test]
    fn text_sums_its_groups() {
        assert_eq!(["-1h30m", "1ns1u", "0s"].map(parse), [-90 * MINUTE, 1_001, 0].map(Ok));
        for text in ["", "-", "+1s", "1h 30m", "1h30", "1.5h", "1h-1m", "1us"] {
            assert_eq!(parse(text), Err(DurationError::Malformed), "{text}");
        }
        assert_eq!(parse("15250w15250w"), Err(DurationError::TooLong));
    }

    #[test]
    fn the_largest_whole_unit_is_printed() {
        for text in ["0s", "90m", "1500u", "-2w", "8d", "1ns", "1001ms"] {
            assert_eq!(display(parse(text).unwrap()).to_string(), text);
        }
    }
}
