//! The interval of `influx`, which is a duration as Go reads it: `90s`, `1h30m`, `1.5h`.

use telexpr_library::duration::{HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND};

/// The nanoseconds in `text`, if it is a duration above zero.
pub(super) fn parse(text: &str) -> Option<i64> {
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let mut rest = text.strip_prefix('+').unwrap_or(text);
    let mut total = 0i64;
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(|c| !is_numeric(c))?);
        let (unit, after) = after.split_at(after.find(is_numeric).unwrap_or(after.len()));
        let unit = match unit {
            "ns" => 1,
            "us" | "µs" | "μs" => MICROSECOND,
            "ms" => MILLISECOND,
            "s" => SECOND,
            "m" => MINUTE,
            "h" => HOUR,
            _ => return None,
        };
        let nanos = (number.parse::<f64>().ok()? * unit as f64).round();
        total = total.checked_add(nanos as i64).filter(|&total| total < i64::MAX)?;
        rest = after;
    }
    (total > 0).then_some(total)
}
