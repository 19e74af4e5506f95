//! Reductions: each series becomes a number. One without points is dropped, and NaN is a value like
//! any other, which sorts first.

use std::cmp::Ordering;

use telexpr_core::Arena;
use telexpr_library::language::gives;
use telexpr_library::number::parse_float;
use telexpr_sources::{Point, Series};

use super::*;
use crate::join::matched;
use crate::set::Number;
use crate::time::{Instant, YEAR, in_seconds};

macro_rules! reductions {
    ($($name:literal, $reduce:expr, $doc:literal, $of_sample:literal;)*) => {
        pub(super) const FUNCTIONS: &[Builtin] = &[$(
            Builtin {
                name: $name,
                parameters: &[SERIES.named("series")],
                returns: A_NUMBER_SET,
                keys: keys_of_first,
                doc: $doc,
                examples: &[gives(
                    concat!("ungroup(", $name, "(series(\"\", 0, 2, 60, 8, 120, 5)))"),
                    $of_sample,
                )],
                body: Body::Pure(|call| reduce(call.series(0)?, call.arena(), $reduce)),
            },
        )* SINCE, PERCENTILE, FORECAST];

        const PLAIN: &[(&str, Plain)] = &[$(($name, $reduce)),*];
    };
}

reductions! {
    "avg", mean, "The mean.", "5";
    "sum", sum, "The sum.", "15";
    "len", |points| points.len() as f64, "The number of points.", "3";
    "first", first, "The earliest value.", "2";
    "last", last, "The latest value.", "5";
    "diff", |points| last(points) - first(points), "The latest value less the earliest.", "3";
    "dev", deviation, "The sample standard deviation; 0 for one point.", "3";
    "min", |points| percentile(points, 0.0), "The least value, or NaN if there is one.", "2";
    "median", |points| percentile(points, 0.5), "The middle value; of two, the higher.", "5";
    "max", |points| percentile(points, 1.0), "The greatest value.", "8";
    "cCount", changes, "How often a value differs from the one before.", "2";
    "streak", streak, "The length of the longest run of values other than 0.", "3";
}

const SINCE: Builtin = Builtin {
    name: "since",
    parameters: &[SERIES.named("series")],
    returns: A_NUMBER_SET,
    keys: keys_of_first,
    doc: "The seconds from the latest point to now.",
    examples: &[gives(r#"ungroup(since(series("", epoch() - 90, 1)))"#, "90")],
    body: Body::Timed(|call, evaluation| {
        reduce(call.series(0)?, call.arena(), |points| Reduction::Since.of(points, evaluation.now))
    }),
};

const PERCENTILE: Builtin = Builtin {
    name: "percentile",
    parameters: &[SERIES.named("series"), NUMBERS.named("p")],
    returns: A_NUMBER_SET,
    keys: keys_of_first,
    doc: "The value at the fraction `p` of the sorted values, rounding up, without interpolation.",
    examples: &[gives(r#"ungroup(percentile(series("", 0, 2, 60, 8, 120, 5), 0.6))"#, "8")],
    body: Body::Pure(|call| reduce_with(call, percentile)),
};

const FORECAST: Builtin = Builtin {
    name: "forecastlr",
    parameters: &[SERIES.named("series"), NUMBERS.named("y")],
    returns: A_NUMBER_SET,
    keys: keys_of_first,
    doc: "The seconds until the least-squares line reaches `y`, within ten years either way.",
    examples: &[gives(r#"ungroup(forecastlr(series("", epoch() - 60, 1, epoch(), 2), 5))"#, "180")],
    body: Body::Timed(|call, evaluation| {
        reduce_with(call, |points, y| forecast(points, y, evaluation.now))
    }),
};

/// It is never given an empty slice.
type Plain = fn(&[Point]) -> f64;

/// A reduction that a string names.
#[derive(Clone, Copy)]
pub(super) enum Reduction {
    Plain(Plain),
    Percentile(f64),
    Since,
}

impl Reduction {
    pub(super) fn named(name: &str) -> Result<Reduction, String> {
        let plain = PLAIN.iter().find(|(other, _)| *other == name);
        plain
            .map(|&(_, reduce)| Reduction::Plain(reduce))
            .or((name == SINCE.name).then_some(Reduction::Since))
            .or(fraction(name).map(Reduction::Percentile))
            .ok_or_else(|| format!("{name:?} is no reduction; write one like \"avg\" or \"p.95\""))
    }

    pub(super) fn of(self, points: &[Point], now: Instant) -> f64 {
        match self {
            Reduction::Plain(reduce) => reduce(points),
            Reduction::Percentile(fraction) => percentile(points, fraction),
            Reduction::Since => now.seconds_since(points[points.len() - 1].0),
        }
    }
}

/// The fraction in a name such as `p.95`.
pub(super) fn fraction(name: &str) -> Option<f64> {
    parse_float(name.strip_prefix('p')?).filter(|fraction| (0.0..=1.0).contains(fraction))
}

pub(super) fn reduce<'a>(
    set: &SeriesSet,
    arena: &'a Arena,
    reduction: impl Fn(&[Point]) -> f64,
) -> Outcome<'a> {
    set.filter_map(arena, |series| Ok(reduced(series, &reduction)))?.into_value(arena)
}

/// Reduces each series of the first argument with its number from the second.
fn reduce_with<'a>(call: &Call<'_, 'a>, reduction: impl Fn(&[Point], f64) -> f64) -> Outcome<'a> {
    let set = call.series(0)?;
    let numbers = matched(call, (set, set.marks), [call.numbers(1)?], |series, [number]| {
        Ok(reduced(series, |points| reduction(points, number)))
    });
    numbers?.into_value(call.arena())
}

#[inline]
fn reduced(series: &Series, reduction: impl Fn(&[Point]) -> f64) -> Option<Number> {
    let Series { tags, points } = series;
    (!points.is_empty()).then(|| Number { value: reduction(points), tags: tags.clone() })
}

fn values(points: &[Point]) -> impl Iterator<Item = f64> {
    points.iter().map(|&(_, value)| value)
}

fn first(points: &[Point]) -> f64 {
    points[0].1
}

fn last(points: &[Point]) -> f64 {
    points[points.len() - 1].1
}

pub(super) fn sum(points: &[Point]) -> f64 {
    values(points).fold(0.0, |sum, value| sum + value)
}

pub(super) fn mean(points: &[Point]) -> f64 {
    sum(points) / points.len() as f64
}

fn deviation(points: &[Point]) -> f64 {
    if points.len() == 1 {
        return 0.0;
    }
    let mean = mean(points);
    let squares: f64 = values(points).map(|value| (value - mean) * (value - mean)).sum();
    (squares / (points.len() - 1) as f64).sqrt()
}

fn changes(points: &[Point]) -> f64 {
    points.windows(2).filter(|pair| pair[0].1 != pair[1].1).count() as f64
}

fn streak(points: &[Point]) -> f64 {
    points.split(|&(_, value)| value == 0.0).map(<[_]>::len).max().unwrap_or(0) as f64
}

pub(super) fn nan_first(a: &f64, b: &f64) -> Ordering {
    a.partial_cmp(b).unwrap_or_else(|| b.is_nan().cmp(&a.is_nan()))
}

pub(super) fn percentile(points: &[Point], fraction: f64) -> f64 {
    let found = match fraction {
        ..=0.0 => values(points).min_by(nan_first),
        1.0.. => values(points).max_by(nan_first),
        _ if fraction.is_nan() => None,
        _ => {
            let rank = (fraction * (points.len() - 1) as f64).ceil() as usize;
            Some(*values(points).collect::<Vec<_>>().select_nth_unstable_by(rank, nan_first).1)
        }
    };
    found.unwrap_or(f64::NAN)
}

fn forecast(points: &[Point], y: f64, now: Instant) -> f64 {
    let decade = 10.0 * in_seconds(YEAR);
    match Line::through(points).time_at(y) {
        time if time.is_nan() => 0.0,
        time if time.is_infinite() => -decade,
        time => (0.0 - now.seconds_since(time as i64)).clamp(-decade, decade),
    }
}

/// A least-squares line.
///
/// Its sums are taken from the first point, since squares of Unix times would drown the differences
/// between them. Division comes last, so whole numbers give an exact answer.
pub(super) struct Line {
    origin: (f64, f64),
    count: f64,
    sum_x: f64,
    sum_y: f64,
    /// The slope is `rise / run`.
    rise: f64,
    run: f64,
}

impl Line {
    pub(super) fn through(points: &[Point]) -> Line {
        let (origin, count) = ((points[0].0 as f64, points[0].1), points.len() as f64);
        let (mut sum_x, mut sum_y, mut sum_xx, mut sum_xy) = (0.0, 0.0, 0.0, 0.0);
        for &(time, value) in points {
            let (x, y) = (time as f64 - origin.0, value - origin.1);
            (sum_x, sum_y, sum_xx, sum_xy) = (sum_x + x, sum_y + y, sum_xx + x * x, sum_xy + x * y);
        }
        let (rise, run) = (count * sum_xy - sum_x * sum_y, count * sum_xx - sum_x * sum_x);
        Line { origin, count, sum_x, sum_y, rise, run }
    }

    fn time_at(&self, value: f64) -> f64 {
        let Line { origin, count, sum_x, sum_y, rise, run } = *self;
        origin.0 + ((count * (value - origin.1) - sum_y) * run + sum_x * rise) / (count * rise)
    }

    pub(super) fn value_at(&self, time: i64) -> f64 {
        let Line { origin, count, sum_x, sum_y, rise, run } = *self;
        origin.1 + ((count * (time as f64 - origin.0) - sum_x) * rise + sum_y * run) / (count * run)
    }
}
