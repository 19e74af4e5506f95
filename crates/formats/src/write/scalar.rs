//! Numbers, times and durations as text.

use std::io::Write;

use chrono::{DateTime, Datelike, Timelike};
use telexpr_core::Duration;

use super::push;

const SECOND: u64 = 1_000_000_000;

/// Each unit with its nanoseconds, the largest first.
pub(crate) const DURATION_UNITS: [(&str, u64); 7] = [
    ("d", 86_400 * SECOND),
    ("h", 3600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

#[inline]
pub(super) fn integer(out: &mut Vec<u8>, number: impl itoa::Integer) {
    push(out, itoa::Buffer::new().format(number));
}

/// The fewest digits that read back: `7`, `1.5`, `NaN`, `+Inf`. Only below 10⁻⁷ and from 10²¹ on
/// is there an exponent.
#[inline]
pub fn float(out: &mut Vec<u8>, number: f64) {
    if !number.is_finite() {
        let infinity = if number > 0.0 { "+Inf" } else { "-Inf" };
        return push(out, if number.is_nan() { "NaN" } else { infinity });
    }
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(number);
    let size = number.abs();
    if (1e-7..1e-4).contains(&size) || (1e15..1e21).contains(&size) {
        write!(out, "{number}").expect("a Vec takes everything");
    } else {
        push(out, digits.strip_suffix(".0").unwrap_or(digits));
    }
}

/// RFC 3339 in UTC, with as many digits of fraction as are needed.
pub fn time(out: &mut Vec<u8>, nanos: i64) {
    let time = DateTime::from_timestamp_nanos(nanos).naive_utc();
    let mut text = *b"0000-00-00T00:00:00.000000000";
    let parts = [
        (0..4, time.year() as u32),
        (5..7, time.month()),
        (8..10, time.day()),
        (11..13, time.hour()),
        (14..16, time.minute()),
        (17..19, time.second()),
        (20..29, time.nanosecond()),
    ];
    for (place, mut number) in parts {
        for digit in text[place].iter_mut().rev() {
            (*digit, number) = (b'0' + (number % 10) as u8, number / 10);
        }
    }
    let last = text.iter().rposition(|&byte| byte != b'0').unwrap_or_default();
    out.extend_from_slice(&text[..last + usize::from(text[last] != b'.')]);
    out.push(b'Z');
}

/// As a literal spells it: `1y2mo`, `-1h30m`, `0s`.
pub fn duration(out: &mut Vec<u8>, Duration { months, nanos }: Duration) {
    if (months, nanos) == (0, 0) {
        return push(out, "0s");
    }
    if months < 0 || nanos < 0 {
        out.push(b'-');
    }
    let calendar = [("y", 12), ("mo", 1)];
    for (mut left, units) in
        [(months.unsigned_abs(), &calendar[..]), (nanos.unsigned_abs(), &DURATION_UNITS)]
    {
        for &(unit, size) in units {
            if left >= size {
                integer(out, left / size);
                push(out, unit);
                left %= size;
            }
        }
    }
}

pub(super) fn hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}
