//! Bosun's durations, and the instant of an evaluation. Both count nanoseconds; points count seconds.

use telexpr_core::Fault;
use telexpr_library::duration::{DAY, HOUR, MILLISECOND, MINUTE, SECOND, WEEK};
use telexpr_sources::Range;

pub(crate) const YEAR: i64 = 365 * DAY;

/// Largest first.
const UNITS: &[(&str, i64)] = &[
    ("y", YEAR),
    ("n", 30 * DAY),
    ("w", WEEK),
    ("d", DAY),
    ("h", HOUR),
    ("m", MINUTE),
    ("s", SECOND),
    ("ms", MILLISECOND),
];

/// The nanoseconds in a duration such as `1h30m` or `-1.5d`.
pub fn duration(text: &str) -> Result<i64, Fault> {
    let refusal = |why| Fault::described(format_args!("{text:?} is not a duration: {why}"));
    let mut rest = text.strip_prefix(['+', '-']).unwrap_or(text);
    if rest == "0" {
        return Ok(0);
    }
    let numeric = |c: char| c.is_ascii_digit() || c == '.';
    let mut nanos = 0.0;
    loop {
        let (count, after) = rest.split_at(rest.find(|c| !numeric(c)).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(numeric).unwrap_or(after.len()));
        let count: f64 = count.parse().map_err(|_| refusal("write one like \"5m\""))?;
        let known = UNITS.iter().find(|(name, _)| *name == unit);
        let (_, length) =
            known.ok_or_else(|| refusal("the units are ms, s, m, h, d, w, n and y"))?;
        nanos += count * *length as f64;
        rest = after;
        if rest.is_empty() {
            break;
        }
    }
    if nanos >= i64::MAX as f64 {
        return Err(refusal("it is over 292 years long"));
    }
    let nanos = nanos.round() as i64;
    Ok(if text.starts_with('-') { -nanos } else { nanos })
}

/// The end of a range, where `""` is now.
pub(crate) fn duration_or_zero(text: &str) -> Result<i64, Fault> {
    if text.is_empty() { Ok(0) } else { duration(text) }
}

pub(crate) fn in_seconds(nanos: impl Into<i128>) -> f64 {
    let (nanos, second) = (nanos.into(), i128::from(SECOND));
    (nanos / second) as f64 + (nanos % second) as f64 / SECOND as f64
}

/// The second in which `nanos` falls.
pub(crate) fn floor_seconds(nanos: impl Into<i128>) -> i64 {
    nanos.into().div_euclid(SECOND.into()) as i64
}

/// A whole count of the largest unit that divides `seconds`, months aside.
pub(crate) fn shortest_text(seconds: i64) -> String {
    let nanos = i128::from(seconds) * i128::from(SECOND);
    let fits = |&&(name, length): &&(&str, i64)| {
        name != "n" && nanos > 0 && nanos % i128::from(length) == 0
    };
    let &(name, length) = UNITS.iter().find(fits).unwrap_or(&("ms", MILLISECOND));
    format!("{}{name}", nanos / i128::from(length))
}

/// A duration as Go prints it: `45s`, `1m30s`, `168h0m0s`.
pub(crate) fn go_text(nanos: i128) -> String {
    let (sign, nanos) = (if nanos < 0 { "-" } else { "" }, nanos.abs());
    let (hours, minutes) = (nanos / i128::from(HOUR), nanos / i128::from(MINUTE) % 60);
    let seconds = (nanos % i128::from(MINUTE)) as f64 / 1e9;
    match nanos {
        1..1_000 => format!("{sign}{nanos}ns"),
        1_000..1_000_000 => format!("{sign}{}µs", nanos as f64 / 1e3),
        1_000_000..1_000_000_000 => format!("{sign}{}ms", nanos as f64 / 1e6),
        _ if hours > 0 => format!("{sign}{hours}h{minutes}m{seconds}s"),
        _ if minutes > 0 => format!("{sign}{minutes}m{seconds}s"),
        _ => format!("{sign}{seconds}s"),
    }
}

/// Nanoseconds since the Unix epoch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant(pub(crate) i64);

impl Instant {
    pub(crate) fn unix(self) -> i64 {
        floor_seconds(self.0)
    }

    /// How long ago the Unix second `time` began.
    pub(crate) fn seconds_since(self, time: i64) -> f64 {
        in_seconds(i128::from(self.0) - i128::from(time) * i128::from(SECOND))
    }

    /// From `start` nanoseconds ago to `end` nanoseconds ago.
    pub(crate) fn range(self, start: impl Into<i128>, end: impl Into<i128>) -> Range {
        let ago = |nanos| floor_seconds(i128::from(self.0) - nanos);
        Range { start: ago(start.into()), end: ago(end.into()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_print_as_in_go() {
        let texts = ["0", "500ms", "1.5s", "90s", "-1h", "1w"];
        let printed = texts.map(|text| go_text(duration(text).unwrap().into()));
        assert_eq!(printed, ["0s", "500ms", "1.5s", "1m30s", "-1h0m0s", "168h0m0s"]);
    }
}
