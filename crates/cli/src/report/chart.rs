//! Series and periods go in, and inline SVG comes out.
//!
//! A chart is as wide as the page lets it be. Text and shading are placed in percent, and only the
//! line is stretched, with a stroke that does not stretch with it.

use std::fmt::{Result, Write};

use telexpr_rules::Level;

use super::axis::{Tick, TimeAxis, ValueAxis};
use super::record::Track;
use super::series::{Period, Point, Series};
use super::text::{self, Escaped};

/// The line's coordinates are whole numbers up to this.
const GRAIN: f64 = 4000.0;

/// Draws the charts of one rule, which share their times.
pub(super) struct Charts {
    axis: TimeAxis,
    ticks: Vec<Tick>,
    /// Whether a period is a calculator's interval, which has no level to name.
    are_intervals: bool,
}

impl Charts {
    pub(super) fn new(axis: TimeAxis, are_intervals: bool) -> Self {
        Charts { ticks: axis.ticks(), axis, are_intervals }
    }

    /// A band in the colours of the levels of `tracks`. The highest lies on top.
    pub(super) fn strip(&self, out: &mut String, tracks: &[&Track]) -> Result {
        out.push_str(r#"<svg class="strip" role="img" aria-label="levels over time">"#);
        for extent in tracks.iter().filter_map(|track| track.extent) {
            self.rectangle(out, extent, Level::Ok, false)?;
        }
        self.periods(out, tracks, tracks.len() == 1)?;
        writeln!(out, "</svg>")
    }

    /// One field of `track`, over the periods in which it fired.
    pub(super) fn field(
        &self,
        out: &mut String,
        track: &Track,
        name: &str,
        series: &Series,
    ) -> Result {
        let points: Vec<_> = series.points().collect();
        let extreme =
            |pick| points.iter().map(|point| point.value).reduce(pick).unwrap_or_default();
        let (low, high) = (extreme(f64::min as fn(f64, f64) -> f64), extreme(f64::max));
        let values = ValueAxis::new(low, high);

        let name = Escaped(&text::clipped(name)).to_string();
        write!(out, "<figure><figcaption><b>{name}</b> <span>")?;
        write!(out, "{} to {}", text::brief(low), text::brief(high))?;
        if let Some(count) = series.thinned_from() {
            write!(out, " · {} thinned, keeping peaks", text::counted(count, "point"))?;
        }
        write!(out, r#"</span></figcaption><svg class="chart" role="img" aria-label="{name}">"#)?;
        self.periods(out, &[track], false)?;
        for x in self.ticks.iter().map(|tick| tick.share * 100.0) {
            write!(out, r#"<line x1="{x:.2}%" x2="{x:.2}%" y2="100%"/>"#)?;
        }
        for Tick { share, label } in values.ticks() {
            let y = share * 100.0;
            write!(out, r#"<line x2="100%" y1="{y:.2}%" y2="{y:.2}%"/>"#)?;
            write!(out, r#"<text x="-8" y="{y:.2}%" dy="4">{label}</text>"#)?;
        }
        write!(out, r#"<svg viewBox="0 0 {GRAIN} {GRAIN}" preserveAspectRatio="none">"#)?;
        self.line(out, &points, values)?;
        writeln!(out, "</svg></svg></figure>")
    }

    pub(super) fn time_labels(&self, out: &mut String) -> Result {
        out.push_str(r#"<svg class="times" aria-hidden="true">"#);
        for Tick { share, label } in &self.ticks {
            write!(out, r#"<text x="{:.2}%" y="16">{label}</text>"#, share * 100.0)?;
        }
        writeln!(out, "</svg>")
    }

    /// The line breaks where the data does, and a point that stands alone is a dot.
    fn line(&self, out: &mut String, points: &[Point], values: ValueAxis) -> Result {
        let longest_step = self.longest_step(points);
        let (mut lines, mut dots) = (String::new(), String::new());
        for run in points.chunk_by(|a, b| a.time.abs_diff(b.time) <= longest_step) {
            let path = if run.len() == 1 { &mut dots } else { &mut lines };
            let place = |point: &Point| {
                [self.axis.share(point.time), values.share(point.value)]
                    .map(|it| (it * GRAIN).round() as i32)
            };
            let [x, y] = place(&run[0]);
            write!(path, "M{x} {y}l0 0")?;
            for pair in run.windows(2) {
                let ([x0, y0], [x1, y1]) = (place(&pair[0]), place(&pair[1]));
                write!(path, " {} {}", x1 - x0, y1 - y0)?;
            }
        }
        write!(out, r#"<path d="{lines}"/><path class="dots" d="{dots}"/>"#)
    }

    /// A longer step than this is a gap: wide enough to see, and far longer than is usual.
    fn longest_step(&self, points: &[Point]) -> u64 {
        let mut steps: Vec<_> =
            points.windows(2).map(|it| it[0].time.abs_diff(it[1].time)).collect();
        steps.sort_unstable();
        let usual = steps.get(steps.len() * 3 / 4).copied().unwrap_or_default();
        usual.saturating_mul(8).max(self.axis.extent.length() / 100)
    }

    fn periods(&self, out: &mut String, tracks: &[&Track], has_tips: bool) -> Result {
        for level in Level::ALL {
            let mut periods = tracks.iter().flat_map(|track| track.periods[level as usize].iter());
            periods.try_for_each(|period| self.rectangle(out, period, level, has_tips))?;
        }
        Ok(())
    }

    fn rectangle(&self, out: &mut String, period: Period, level: Level, has_tip: bool) -> Result {
        // Even an instant must be seen.
        const NARROWEST: f64 = 0.15;
        let [left, right] = [period.begin, period.end].map(|time| self.axis.share(time) * 100.0);
        let (x, width) = (left.min(100.0 - NARROWEST), (right - left).max(NARROWEST));
        write!(out, r#"<rect class="{level}" x="{x:.2}%" width="{width:.2}%" height="100%""#)?;
        if !has_tip {
            return write!(out, "/>");
        }
        let what = if self.are_intervals { "interval" } else { level.name() };
        let [begin, end] = [period.begin, period.end].map(|time| self.axis.label(time));
        write!(out, "><title>{what}: {begin} to {end}</title></rect>")
    }
}
