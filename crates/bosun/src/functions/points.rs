//! Functions that drop, move or change the points within each series.

use telexpr_core::Value;
use telexpr_library::language::{fails, gives};
use telexpr_sources::{Point, Series, Tag, in_time_order};

use super::reductions::Line;
use super::*;
use crate::join::{self, matched};
use crate::set::{Marks, Set, shared_times};
use crate::time::floor_seconds;

macro_rules! drop_beyond {
    ($name:literal, $operator:tt, $which:literal, $left:literal) => {
        Builtin {
            name: $name,
            parameters: &[SERIES.named("series"), NUMBERS.named("bound")],
            returns: A_SERIES_SET,
            keys: keys_of_first,
            doc: concat!("Drops values ", $which, " `bound`; fails if that leaves a series empty."),
            examples: &[gives(
                concat!("ungroup(sum(", $name, "(series(\"\", 0, 1, 60, 2, 120, 4), 2)))"),
                $left,
            )],
            body: Body::Pure(|call| drop_where(call, call.numbers(1)?, |value, bound| value $operator bound)),
        }
    };
}

pub(super) const FUNCTIONS: &[Builtin] = &[
    drop_beyond!("dropg", >, "above", "3"),
    drop_beyond!("dropge", >=, "at or above", "1"),
    drop_beyond!("dropl", <, "below", "6"),
    drop_beyond!("drople", <=, "at or below", "4"),
    Builtin {
        name: "dropna",
        parameters: &[SERIES.named("series")],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "Drops NaN and infinite values; fails if that leaves a series empty.",
        examples: &[
            gives(r#"ungroup(sum(dropna(series("", 0, 1, 60, 1 / 0))))"#, "1"),
            fails(r#"dropna(series("", 0, 0 / 0))"#),
        ],
        body: Body::Pure(|call| {
            drop_where(call, &Set::of_scalar(0.0, Marks::NONE), |value, _| !value.is_finite())
        }),
    },
    Builtin {
        name: "dropbool",
        parameters: &[SERIES.named("series"), SERIES.named("conditions")],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "Keeps the points at whose time the joined condition is not 0. Empty series are dropped.",
        examples: &[gives(
            r#"ungroup(sum(dropbool(series("", 0, 1, 60, 2), series("", 0, 0, 60, 1))))"#,
            "2",
        )],
        body: Body::Pure(|call| {
            let kept =
                join::inner(call, (call.series(0)?, call.series(1)?), |series, conditions| {
                    let shared = shared_times(&series.points, &conditions.points);
                    shared
                        .filter(|&(.., met)| met != 0.0)
                        .map(|(time, value, _)| (time, value))
                        .collect()
                });
            kept?.into_value(call.arena())
        }),
    },
    Builtin {
        name: "tail",
        parameters: &[SERIES.named("series"), NUMBERS.named("n")],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "The latest `n` points.",
        examples: &[gives(r#"ungroup(sum(tail(series("", 0, 1, 60, 2, 120, 4), 2)))"#, "6")],
        body: Body::Pure(|call| {
            let set = call.series(0)?;
            let tails = matched(call, (set, set.marks), [call.numbers(1)?], |series, [length]| {
                let start = series.points.len().saturating_sub(count(length.trunc())?);
                Ok(Some(with_points(series, series.points[start..].to_vec())))
            });
            tails?.into_value(call.arena())
        }),
    },
    Builtin {
        name: "crop",
        parameters: &[SERIES.named("series"), NUMBERS.named("start"), NUMBERS.named("end")],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "The points from `start` seconds ago to `end` seconds ago, both included.",
        examples: &[gives(r#"ungroup(sum(crop(series("", 0, 1, epoch(), 2), 60, 0)))"#, "2")],
        body: Body::Timed(crop),
    },
    Builtin {
        name: "shift",
        parameters: &[SERIES.named("series"), DURATION.named("by")],
        returns: A_SERIES_SET,
        keys: |site| Ok(site.keys(0).adding(["shift"])),
        doc: "Adds a duration to every time, and sets the tag `shift` to it.",
        examples: &[gives(r#"ungroup(since(shift(series("", epoch(), 1), "-1m")))"#, "60")],
        body: Body::Pure(|call| {
            let seconds = floor_seconds(call.nanos(1)?);
            tagged(call, &Tag::new("shift", call.str(1)?), |points| shifted(points, seconds))
        }),
    },
    Builtin {
        name: "timedelta",
        parameters: &[SERIES.named("series")],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "From the second point on, the seconds since the point before. A lone point becomes 0.",
        examples: &[gives(r#"ungroup(max(timedelta(series("", 0, 1, 60, 1, 180, 1))))"#, "120")],
        body: Body::Pure(|call| each_series(call, |points| Ok(gaps(points)))),
    },
    Builtin {
        name: "des",
        parameters: &[SERIES.named("series"), SCALAR.named("alpha"), SCALAR.named("beta")],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "Double exponential smoothing: of the level by `alpha`, and of the trend by `beta`.",
        examples: &[gives(r#"ungroup(last(des(series("", 0, 2, 60, 4), 0.5, 0.5)))"#, "3")],
        body: Body::Pure(|call| {
            let (alpha, beta) = (call.float(1)?, call.float(2)?);
            each_series(call, |points| Ok(smoothed(points, alpha, beta)))
        }),
    },
    Builtin {
        name: "linelr",
        parameters: &[SERIES.named("series"), DURATION.named("ahead")],
        returns: A_SERIES_SET,
        keys: |site| Ok(site.keys(0).adding(["regression"])),
        doc: "The least-squares line at the latest time and `ahead` of it, tagged `regression=line`.",
        examples: &[gives(r#"ungroup(last(linelr(series("", 0, 1, 60, 2), "2m")))"#, "4")],
        body: Body::Pure(|call| {
            let ahead = floor_seconds(call.nanos(1)?);
            tagged(call, &Tag::new("regression", "line"), |points| {
                let Some(&(latest, _)) = points.last() else { return Ok(Vec::new()) };
                let (line, times) = (Line::through(points), [latest, later(latest, ahead)?]);
                Ok(in_time_order(times.map(|time| (time, line.value_at(time))).into()))
            })
        }),
    },
    Builtin {
        name: "map",
        parameters: &[SERIES.named("series"), Accepts::Expr.named("each")],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "Replaces each value by what `expr(…)` gives for it.",
        examples: &[gives(r#"ungroup(sum(map(series("", 0, 1, 60, 2), expr(v() * 10))))"#, "30")],
        body: Body::Pure(map),
    },
    Builtin {
        name: "v",
        parameters: &[],
        returns: A_SCALAR,
        keys: no_keys,
        doc: "Within the `expr` of a `map`, the value of the point.",
        examples: &[gives(r#"ungroup(last(map(series("", 0, -4), expr(abs(v())))))"#, "4")],
        body: Body::Point,
    },
];

fn with_points(series: &Series, points: Vec<Point>) -> Series {
    Series { tags: series.tags.clone(), points }
}

fn changed(
    call: &Call<'_, '_>,
    change: impl Fn(&[Point]) -> Result<Vec<Point>, Fault>,
) -> Result<SeriesSet, Fault> {
    let change = |series: &Series| Ok(Some(with_points(series, change(&series.points)?)));
    call.series(0)?.filter_map(call.arena(), change)
}

/// The first argument with the points of each series changed.
fn each_series<'a>(
    call: &Call<'_, 'a>,
    change: impl Fn(&[Point]) -> Result<Vec<Point>, Fault>,
) -> Outcome<'a> {
    changed(call, change)?.into_value(call.arena())
}

/// The same, and with `tag` set on each group.
fn tagged<'a>(
    call: &Call<'_, 'a>,
    tag: &Tag,
    change: impl Fn(&[Point]) -> Result<Vec<Point>, Fault>,
) -> Outcome<'a> {
    let arena = call.arena();
    changed(call, change)?.map_tags(arena, |tags| Ok(tags.with(tag)))?.into_value(arena)
}

fn drop_where<'a>(
    call: &Call<'_, 'a>,
    bounds: &NumberSet,
    drops: impl Fn(f64, f64) -> bool,
) -> Outcome<'a> {
    let set = call.series(0)?;
    let kept = matched(call, (set, set.marks), [bounds], |series, [bound]| {
        let kept: Vec<_> = series.points.iter().copied().filter(|it| !drops(it.1, bound)).collect();
        if kept.is_empty() {
            return Err(Fault::described(format_args!("the series {} is left empty", series.tags)));
        }
        Ok(Some(with_points(series, kept)))
    });
    kept?.into_value(call.arena())
}

fn crop<'a>(call: &Call<'_, 'a>, evaluation: &'a Evaluation) -> Outcome<'a> {
    let bounds = [call.numbers(1)?, call.numbers(2)?];
    let mut cropped =
        matched(call, (call.series(0)?, Marks::LOOKUP), bounds, |series, [start, end]| {
            let ages = end.trunc()..=start.trunc();
            let within = |&(time, _): &Point| ages.contains(&evaluation.now.seconds_since(time));
            Ok(Some(with_points(series, series.points.iter().copied().filter(within).collect())))
        })?;
    cropped.marks = Marks::NONE;
    cropped.into_value(call.arena())
}

fn later(time: i64, seconds: i64) -> Result<i64, Fault> {
    time.checked_add(seconds).ok_or(Fault::Fixed("a time is out of range"))
}

pub(super) fn shifted(points: &[Point], seconds: i64) -> Result<Vec<Point>, Fault> {
    points.iter().map(|&(time, value)| Ok((later(time, seconds)?, value))).collect()
}

fn gaps(points: &[Point]) -> Vec<Point> {
    if let [(time, _)] = *points {
        return vec![(time, 0.0)];
    }
    points.windows(2).map(|pair| (pair[1].0, pair[1].0.abs_diff(pair[0].0) as f64)).collect()
}

fn smoothed(points: &[Point], alpha: f64, beta: f64) -> Vec<Point> {
    let [(_, first), ref rest @ ..] = *points else { return Vec::new() };
    if rest.is_empty() {
        return points.to_vec();
    }
    let (mut level, mut trend) = (first, 0.0);
    let smooth = |&(time, value): &Point| {
        let before = level;
        level = alpha * value + (1.0 - alpha) * (before + trend);
        trend = beta * (level - before) + (1.0 - beta) * trend;
        (time, level)
    };
    rest.iter().map(smooth).collect()
}

fn map<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let each = |&(time, value): &Point| {
        let number = match call.apply(call.get(1), &[value.into()])? {
            Value::Float(scalar) => Some(scalar),
            set => NumberSet::of(set, call.arena())?.members.last().map(|number| number.value),
        };
        Ok(number.map(|number| (time, number)))
    };
    each_series(call, |points| points.iter().map(each).filter_map(Result::transpose).collect())
}
