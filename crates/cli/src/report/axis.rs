//! Where a time or a value lies on a chart, as a share of its width or height, and round ticks.

use chrono::{DateTime, Datelike, NaiveDate, Timelike};
use telexpr_library::duration::{HOUR, MINUTE, SECOND};

use super::series::Period;
use super::text;

const DAY: i64 = 24 * HOUR;

#[derive(Debug)]
pub(super) struct Tick {
    pub(super) share: f64,
    pub(super) label: String,
}

/// The horizontal axis: UTC, or else the numbers of messages.
#[derive(Clone, Copy, Debug)]
pub(super) struct TimeAxis {
    pub(super) extent: Period,
    pub(super) is_timeless: bool,
}

impl TimeAxis {
    const MOST_TICKS: u64 = 9;

    pub(super) fn share(&self, time: i64) -> f64 {
        match self.extent.length() {
            0 => 0.5,
            length => time.abs_diff(self.extent.begin) as f64 / length as f64,
        }
    }

    pub(super) fn label(&self, time: i64) -> String {
        if self.is_timeless { format!("message {time}") } else { text::moment(time).to_string() }
    }

    pub(super) fn ticks(&self) -> Vec<Tick> {
        let least = (self.extent.length() / Self::MOST_TICKS) as i64 + 1;
        let (times, pattern) = match least {
            _ if self.extent.length() == 0 => (vec![self.extent.begin], "%b %-d %H:%M:%S"),
            _ if self.is_timeless || least <= SECOND / 2 => {
                (self.multiples(round_step(least as f64) as i64), "%H:%M:%S%.f")
            }
            _ if least > 14 * DAY => (self.months(least / (31 * DAY) + 1), "%b %Y"),
            _ => {
                let step = clock_step(least);
                (self.multiples(step), if step < MINUTE { "%H:%M:%S" } else { "%H:%M" })
            }
        };
        let label = |time: i64| match DateTime::from_timestamp_nanos(time) {
            _ if self.is_timeless => text::grouped(time.unsigned_abs()),
            it if pattern == "%H:%M" && it.num_seconds_from_midnight() == 0 => {
                it.format("%b %-d").to_string()
            }
            it => it.format(pattern).to_string(),
        };
        times.into_iter().map(|time| Tick { share: self.share(time), label: label(time) }).collect()
    }

    fn multiples(&self, step: i64) -> Vec<i64> {
        let Period { begin, end } = self.extent;
        let multiples =
            (begin.div_euclid(step)..=end.div_euclid(step)).filter_map(|n| n.checked_mul(step));
        multiples.filter(|&time| time >= begin).collect()
    }

    /// The starts of months, at least `least` months apart.
    fn months(&self, least: i64) -> Vec<i64> {
        let whole_years = || 12 * round_step(least as f64 / 12.0) as i64;
        let step = [1, 2, 3, 6].into_iter().find(|&it| it >= least).unwrap_or_else(whole_years);
        let Period { begin, end } = self.extent;
        let month = |time| {
            let date = DateTime::from_timestamp_nanos(time);
            date.year() * 12 + date.month0() as i32
        };
        let start = |month: i32| {
            let date = NaiveDate::from_ymd_opt(month / 12, month as u32 % 12 + 1, 1)?;
            date.and_hms_opt(0, 0, 0)?.and_utc().timestamp_nanos_opt()
        };
        let months = (month(begin)..=month(end)).filter(|&month| i64::from(month) % step == 0);
        months.filter_map(start).filter(|&time| time >= begin).collect()
    }
}

/// The first step of at least `least` that a clock or a calendar makes round.
fn clock_step(least: i64) -> i64 {
    let of = |unit: i64, counts: &'static [i64]| counts.iter().map(move |count| count * unit);
    let sixtieths = &[1, 2, 5, 10, 15, 30];
    let steps =
        of(SECOND, sixtieths).chain(of(MINUTE, sixtieths)).chain(of(HOUR, &[1, 2, 3, 6, 12]));
    steps.chain(of(DAY, &[1, 2, 4, 7])).find(|&step| step >= least).unwrap_or(14 * DAY)
}

/// The first of 1, 2, 5, 10, 20… times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|it| it * power).into_iter().find(|&it| it >= least).unwrap_or(10.0 * power)
}

/// The vertical axis. It holds halves, since the range of two floats may be no float.
#[derive(Clone, Copy, Debug)]
pub(super) struct ValueAxis {
    half_low: f64,
    half_range: f64,
}

impl ValueAxis {
    /// An axis with some room beyond `low` and `high`.
    pub(super) fn new(low: f64, high: f64) -> Self {
        let spread = high / 2.0 - low / 2.0;
        // Differences that labels could not show are drawn as none.
        let is_flat = spread <= (high.abs() * 1e-9).max(1e-300);
        let margin = if is_flat { (high.abs() / 20.0).max(0.5) } else { spread / 16.0 };
        let half_low = (low / 2.0 - margin).max(f64::MIN / 2.0);
        ValueAxis { half_low, half_range: (high / 2.0 + margin).min(f64::MAX / 2.0) - half_low }
    }

    /// Measured from the top.
    pub(super) fn share(&self, value: f64) -> f64 {
        1.0 - (value / 2.0 - self.half_low) / self.half_range
    }

    pub(super) fn ticks(&self) -> Vec<Tick> {
        let step = round_step(self.half_range / 2.75);
        let first = (self.half_low / step * 2.0).ceil();
        let tick = |value| Tick { share: self.share(value), label: short(value, step) };
        let ticks = (0..7).map(|index| tick((first + f64::from(index)) * step));
        ticks.filter(|tick| (0.0..=1.0).contains(&tick.share)).collect()
    }
}

/// A multiple of `step`, as in `2.5M`.
fn short(value: f64, step: f64) -> String {
    let suffixes: [(f64, _); _] = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    match suffixes.into_iter().find(|&(size, _)| step >= (size / 10.0).max(2e3) && step < 1e15) {
        _ if value == 0.0 => "0".into(),
        Some((size, suffix)) => text::rounded(value / size) + suffix,
        None => text::rounded(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<Tick>) -> String {
        assert!(ticks.iter().all(|tick| (0.0..=1.0).contains(&tick.share)), "{ticks:?}");
        ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn times_get_round_ticks_at_any_scale() {
        let spans = [(0, 0), (0, SECOND), (-HOUR, DAY), (DAY, 300 * DAY), (i64::MIN, i64::MAX)];
        let axis = |(begin, end)| TimeAxis { extent: Period { begin, end }, is_timeless: false };
        insta::assert_snapshot!(spans.map(|it| labels(axis(it).ticks())).join("\n"), @"
        Jan 1 00:00:00
        00:00:00, 00:00:00.200, 00:00:00.400, 00:00:00.600, 00:00:00.800, 00:00:01
        Jan 1, 03:00, 06:00, 09:00, 12:00, 15:00, 18:00, 21:00, Jan 2
        Mar 1970, May 1970, Jul 1970, Sep 1970
        Jan 1700, Jan 1800, Jan 1900, Jan 2000, Jan 2100, Jan 2200
        ");
    }

    #[test]
    fn values_get_round_ticks_at_any_scale() {
        let spans = [(0.0, 0.0), (0.1, 0.35), (-3.0, 97.0), (0.0, 8e9), (f64::MIN, f64::MAX)];
        let ticks = spans.map(|(low, high)| labels(ValueAxis::new(low, high).ticks()));
        insta::assert_snapshot!(ticks.join("\n"), @"
        -1, -0.5, 0, 0.5, 1
        0.1, 0.2, 0.3
        0, 50, 100
        0, 2G, 4G, 6G, 8G
        -1e+308, 0, 1e+308
        ");
    }
}
