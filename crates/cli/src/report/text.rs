//! Values, times and lengths of time in words for people, and any text made safe for HTML.
//!
//! Text from a message or a rule file reaches the page through [`Escaped`] and in no other way.

use std::fmt::{self, Display, Write};

use chrono::DateTime;
use telexpr_core::{Arena, Value};
use telexpr_formats::write;
use telexpr_rules::Members;

/// Names and values as text, not yet escaped.
pub(super) type Pairs = Vec<(String, String)>;

/// The members of a record among `members`, such as an event's `fields`, stand in its place.
pub(super) fn pairs(members: Members<'_>) -> Pairs {
    const MOST: usize = 24;
    let flat = members.iter().flat_map(|member| match member.1 {
        Value::Record(inner) => inner,
        _ => std::slice::from_ref(member),
    });
    flat.take(MOST).map(|&(name, value)| (clipped(name), words(value))).collect()
}

fn words(value: Value<'_>) -> String {
    match value {
        Value::Str(text) => clipped(text),
        Value::Float(number) => rounded(number),
        _ => {
            let mut text = Vec::new();
            match write::text(&mut text, value, &Arena::default()) {
                Ok(()) => clipped(&String::from_utf8_lossy(&text)),
                Err(_) => value.kind().to_string(),
            }
        }
    }
}

pub(super) fn clipped(text: &str) -> String {
    const LONGEST: usize = 200;
    let mark = if text.len() > LONGEST { "…" } else { "" };
    format!("{}{mark}", &text[..text.floor_char_boundary(LONGEST)])
}

/// Enough digits to hide the noise of arithmetic, and to keep a Unix time whole.
pub(super) fn rounded(number: f64) -> String {
    let mut text = Vec::new();
    write::float(&mut text, format!("{number:.9e}").parse().unwrap_or(number));
    if text.len() > 20 { format!("{number:.3e}") } else { String::from_utf8_lossy(&text).into() }
}

/// At most three decimals, unless the number is less than 1.
pub(super) fn brief(number: f64) -> String {
    let text = if number.abs() < 1.0 { format!("{number:.3e}") } else { format!("{number:.3}") };
    rounded(text.parse().unwrap_or(number))
}

/// Text as it may stand in an element or a quoted attribute.
pub(super) struct Escaped<'t>(pub(super) &'t str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            // The marks of writing direction could turn the text beside them around.
            '\0'..' ' | '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                write!(f, "\\u{:04x}", character as u32)
            }
            _ => f.write_char(character),
        })
    }
}

/// As in `2024-03-04 16:40:00`, in UTC.
pub(super) fn moment(time: i64) -> impl Display {
    DateTime::from_timestamp_nanos(time).format("%Y-%m-%d %H:%M:%S%.f")
}

/// Nanoseconds in their two largest units, as in `3d 4h`.
pub(super) fn length(nanos: u128) -> String {
    const UNITS: [(&str, u128); 5] =
        [("d", 86_400_000), ("h", 3_600_000), ("m", 60_000), ("s", 1000), ("ms", 1)];
    let mut millis = nanos / 1_000_000;
    let first = UNITS.iter().position(|&(_, size)| millis >= size).unwrap_or(3);
    let mut text = String::new();
    for (unit, size) in UNITS.into_iter().skip(first).take(2) {
        if millis >= size || text.is_empty() {
            text += &format!(" {}{unit}", millis / size);
        }
        millis %= size;
    }
    text.split_off(1)
}

/// As in `12,345`.
pub(super) fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// As in `1 key` and `2 keys`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_short() {
        let seconds = [0, 59, 3600, 90_061].map(|it| length(it * 1_000_000_000));
        assert_eq!(seconds, ["0s", "59s", "1h", "1d 1h"]);
        assert_eq!([0.1 + 0.2, 1e300, 1709510400.0].map(rounded), ["0.3", "1e+300", "1709510400"]);
        assert_eq!([108.5105428, 0.00123456].map(brief), ["108.511", "0.001235"]);
        assert_eq!(counted(1_002_003, "key"), "1,002,003 keys");
    }
}
