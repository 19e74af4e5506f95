//! Takes the text of a literal and gives its value. The conversions read strings by the same rules.

use std::borrow::Cow;

use chrono::{DateTime, NaiveDate, NaiveTime};
use telexpr_core::Duration;
use telexpr_library::duration::{DAY, HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND, WEEK};
use telexpr_library::number::parse_float;

/// What is wrong with a literal, as a sentence.
pub(crate) type Flaw = Cow<'static, str>;

/// The units that count months, and those that count nanoseconds. Largest first.
pub(crate) const MONTH_UNITS: &[(&str, i64)] = &[("y", 12), ("mo", 1)];
pub(crate) const NANO_UNITS: &[(&str, i64)] = &[
    ("w", WEEK),
    ("d", DAY),
    ("h", HOUR),
    ("m", MINUTE),
    ("s", SECOND),
    ("ms", MILLISECOND),
    ("us", MICROSECOND),
    ("µs", MICROSECOND),
    ("ns", 1),
];

pub(crate) fn int(digits: &str) -> Result<i64, Flaw> {
    if digits.len() > 1 && digits.starts_with('0') {
        return Err("an int cannot start with 0".into());
    }
    digits.parse().map_err(|_| format!("an int cannot exceed {}", i64::MAX).into())
}

pub(crate) fn float(digits: &str) -> Result<f64, Flaw> {
    parse_float(digits).ok_or("this is too large for a float".into())
}

/// Reads groups of digits and a unit. A unit that Flux does not know counts as nothing.
pub(crate) fn duration(mut text: &str) -> Result<Duration, Flaw> {
    let mut total = Duration::default();
    while !text.is_empty() {
        let digits = take_while(&mut text, |c| c.is_ascii_digit());
        let unit = take_while(&mut text, char::is_alphabetic);
        if digits.is_empty() || unit.is_empty() {
            return Err("a duration is whole numbers with units, as in `1h30m`".into());
        }
        for (sum, units) in [(&mut total.months, MONTH_UNITS), (&mut total.nanos, NANO_UNITS)] {
            let size = units.iter().find(|(name, _)| *name == unit).map_or(0, |&(_, size)| size);
            let part = digits.parse().ok().and_then(|count| size.checked_mul(count));
            *sum =
                part.and_then(|part| sum.checked_add(part)).ok_or("this duration is too long")?;
        }
    }
    Ok(total)
}

fn take_while<'t>(text: &mut &'t str, belongs: fn(char) -> bool) -> &'t str {
    let taken;
    (taken, *text) = text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()));
    taken
}

pub(crate) fn time(text: &str) -> Result<i64, Flaw> {
    const FORM: &str = "a time is a date, alone or with a clock time and an offset, \
        as in `2021-06-15T08:30:00Z`";
    let (date, clock) = text.split_at_checked("YYYY-MM-DD".len()).ok_or(FORM)?;
    // chrono takes more than Flux does: short fields, lower case, and leap seconds.
    let is_clock = has_shape(clock, "T00:00:00") && clock.is_ascii() && !clock.ends_with('z');
    if !has_shape(date, "0000-00-00") || !(clock.is_empty() || is_clock) {
        return Err(FORM.into());
    }
    let date: NaiveDate = date.parse().map_err(|_| "the calendar has no such date")?;
    let instant = match clock {
        "" => date.and_time(NaiveTime::MIN).and_utc(),
        _ if clock[7..].starts_with('6') => return Err("a minute has no such second".into()),
        _ => DateTime::parse_from_rfc3339(text).map_err(|_| FORM)?.to_utc(),
    };
    instant.timestamp_nanos_opt().ok_or("a time must lie between the years 1678 and 2262".into())
}

/// Whether `text` starts like `shape`, in which `0` stands for any digit.
fn has_shape(text: &str, shape: &str) -> bool {
    let fits = |(byte, model): (u8, u8)| byte == model || model == b'0' && byte.is_ascii_digit();
    text.len() >= shape.len() && text.bytes().zip(shape.bytes()).all(fits)
}

pub(crate) fn string(written: &str) -> Result<String, Flaw> {
    unescape(written, |escaped, rest| match escaped {
        'n' => Ok(Some(b'\n')),
        'r' => Ok(Some(b'\r')),
        't' => Ok(Some(b'\t')),
        '\\' | '"' => Ok(Some(escaped as u8)),
        '$' if rest.starts_with('{') => Ok(Some(b'$')),
        _ => Err(format!(
            r#"there is no escape `\{escaped}`; a string has \n \r \t \\ \" \${{ and \xHH"#
        )
        .into()),
    })
}

/// The pattern that the text between the slashes stands for.
pub(crate) fn regex(written: &str) -> Result<String, Flaw> {
    unescape(written, |escaped, _| Ok((escaped == '/').then_some(b'/')))
}

/// Flux reads a literal with Rust's regex syntax before it runs it with Go's, so both must take it.
pub(crate) fn portable_regex(pattern: &str) -> Result<(), Flaw> {
    regex_syntax::ast::parse::Parser::new().parse(pattern).map(drop).map_err(|error| {
        format!("bad regex: {}; only `regexp.compile` takes this one", error.kind()).into()
    })
}

/// Replaces `\xHH`, and each other escape for which `meaning` has a byte.
fn unescape(
    mut written: &str,
    meaning: impl Fn(char, &str) -> Result<Option<u8>, Flaw>,
) -> Result<String, Flaw> {
    let mut bytes = Vec::with_capacity(written.len());
    while let Some((plain, escape)) = written.split_once('\\') {
        bytes.extend(plain.bytes());
        let escaped = escape.chars().next().ok_or("`\\` must be followed by a character")?;
        let (spelling, mut rest) = escape.split_at(escaped.len_utf8());
        if escaped == 'x' {
            let digits = rest.get(..2).filter(|it| it.bytes().all(|it| it.is_ascii_hexdigit()));
            let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
            bytes.push(byte.ok_or("`\\x` must be followed by two hexadecimal digits")?);
            rest = &rest[2..];
        } else if let Some(byte) = meaning(escaped, rest)? {
            bytes.push(byte);
        } else {
            bytes.push(b'\\');
            bytes.extend(spelling.bytes());
        }
        written = rest;
    }
    bytes.extend(written.bytes());
    String::from_utf8(bytes).map_err(|_| "these `\\x` escapes do not make UTF-8".into())
}
