//! Functions that change which groups there are.

use ahash::AHashSet;
use telexpr_library::language::{fails, gives};
use telexpr_sources::{Point, Series, Tag, Tags};

use super::reductions::{fraction, mean, percentile, sum};
use super::*;
use crate::literal;
use crate::set::{Marks, Member, Members, Set, by_group, paid_for};

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "t",
        parameters: &[NUMBERS.named("numbers"), STRING.named("keys")],
        returns: A_SERIES_SET,
        keys: transposed_keys,
        doc: "One series for each value of `keys`, holding its groups' numbers at times 0, 1, 2 and on.",
        examples: &[gives(
            r#"ungroup(sum(t(last(merge(series("h=a", 0, 1), series("h=b", 0, 2))), "")))"#,
            "3",
        )],
        body: Body::Pure(transpose),
    },
    Builtin {
        name: "ungroup",
        parameters: &[NUMBERS.named("numbers")],
        returns: A_SCALAR,
        keys: no_keys,
        doc: "The number of the only group; fails unless there is exactly one.",
        examples: &[
            gives(r#"ungroup(last(series("h=a", 0, 7)))"#, "7"),
            fails("ungroup(limit(1, 0))"),
        ],
        body: Body::Pure(|call| match call.numbers(0)?.members() {
            [only] => Ok(only.value.into()),
            all => {
                Err(Fault::described(format_args!("there must be one group, not {}", all.len())))
            }
        }),
    },
    Builtin {
        name: "aggr",
        parameters: &[SERIES.named("series"), STRING.named("keys"), STRING.named("function")],
        returns: A_SERIES_SET,
        keys: |site| {
            site.parse(2, Aggregate::named)?;
            site.parse(1, aggregation_keys).map(Keys::of)
        },
        doc: "One series for each value of `keys`, by `sum`, `avg`, `min`, `max` or `p.95` at each time.",
        examples: &[gives(
            r#"ungroup(last(aggr(merge(series("h=a", 0, 1), series("h=b", 0, 2)), "", "avg")))"#,
            "1.5",
        )],
        body: Body::Pure(aggregate),
    },
    Builtin {
        name: "rename",
        parameters: &[SET.named("set"), STRING.named("pairs")],
        returns: Returns::LikeFirst,
        keys: renamed_keys,
        doc: "Renames keys by `old=new,old=new`, in turn.",
        examples: &[gives(
            r#"ungroup(last(rename(series("a=x", 0, 1), "a=b") + series("b=x", 0, 2)))"#,
            "3",
        )],
        body: on_either_set!(rename),
    },
    Builtin {
        name: "addtags",
        parameters: &[SET.named("set"), STRING.named("tags")],
        returns: Returns::LikeFirst,
        keys: |site| Ok(site.keys(0).adding(site.parse(1, literal::tags)?.iter().map(|tag| tag.0))),
        doc: "Adds `key=value,key=value` to every group; fails if one has such a key.",
        examples: &[
            gives(r#"ungroup(addtags(1, "h=a") + last(series("h=a", 0, 2)))"#, "3"),
            fails(r#"addtags(series("h=a"), "h=b")"#),
        ],
        body: on_either_set!(add_tags),
    },
    Builtin {
        name: "remove",
        parameters: &[SET.named("set"), STRING.named("key")],
        returns: Returns::LikeFirst,
        keys: |site| {
            site.parse(1, |key| {
                site.keys(0).edited(|names| {
                    names.remove(key);
                    Ok(())
                })
            })
        },
        doc: "Takes a key from every group; fails if one lacks it, or if two become equal.",
        examples: &[gives(
            r#"ungroup(last(remove(series("h=a", 0, 1), "h") + series("h=b", 0, 2)))"#,
            "3",
        )],
        body: on_either_set!(remove),
    },
];

fn transposition_keys(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').filter(|_| !text.is_empty())
}

fn transposed_keys(site: &Site<'_>) -> Result<Keys, Diagnostic> {
    let (have, wanted) = (site.keys(0).told()?, site.literal(1)?);
    match transposition_keys(wanted).find(|&key| !have.names().contains(key)) {
        Some(key) => Err(site
            .refuse(1, format_args!("{key:?} is not among the keys {have}"))
            .suggest(key, have.names().iter().map(String::as_str))),
        None => Ok(Keys::of(transposition_keys(wanted))),
    }
}

fn transpose<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let arena = call.arena();
    let keys: AHashSet<&str> = transposition_keys(call.str(1)?).collect();
    let numbers = call.numbers(0)?.members.iter().map(|number| {
        arena.spend(number.tags.as_slice().len())?;
        Ok((paid_for(number.tags.only(|key| keys.contains(key)), arena)?, number.value))
    });
    let series = by_group(numbers)?
        .into_iter()
        .map(|(tags, values)| Series { tags, points: (0..).zip(values).collect() });
    Members::collect(arena, series)?.finish(Marks::NONE).into_value(arena)
}

fn aggregation_keys(text: &str) -> Result<Vec<&str>, String> {
    transposition_keys(text).map(|key| literal::tag_text(key.trim())).collect()
}

#[derive(Clone, Copy)]
enum Aggregate {
    Sum,
    Mean,
    Percentile(f64),
}

impl Aggregate {
    fn named(name: &str) -> Result<Aggregate, String> {
        match name {
            "sum" => Ok(Aggregate::Sum),
            "avg" => Ok(Aggregate::Mean),
            "min" => Ok(Aggregate::Percentile(0.0)),
            "max" => Ok(Aggregate::Percentile(1.0)),
            _ => fraction(name).map(Aggregate::Percentile).ok_or_else(|| {
                format!("{name:?} is not \"sum\", \"avg\", \"min\", \"max\" or one like \"p.95\"")
            }),
        }
    }

    /// One point for each time at which any of `series` has one.
    fn across(self, series: &[&[Point]]) -> Vec<Point> {
        let mut points = series.concat();
        points.sort_by_key(|&(time, _)| time);
        let combine = |at_once: &[Point]| match self {
            Aggregate::Sum => sum(at_once),
            Aggregate::Mean => mean(at_once),
            Aggregate::Percentile(fraction) => percentile(at_once, fraction),
        };
        points.chunk_by(|a, b| a.0 == b.0).map(|at_once| (at_once[0].0, combine(at_once))).collect()
    }
}

fn aggregate<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let arena = call.arena();
    let keys = aggregation_keys(call.str(1)?).map_err(Fault::described)?;
    let function = Aggregate::named(call.str(2)?).map_err(Fault::described)?;
    let mut buckets = by_group(call.series(0)?.members.iter().map(|Series { tags, points }| {
        arena.spend(points.len() + keys.len())?;
        let kept = keys.iter().map(|key| tags.find(key).cloned().ok_or_else(|| lacks(tags, key)));
        Ok((paid_for(kept.collect::<Result<_, _>>()?, arena)?, &points[..]))
    }))?;
    if keys.is_empty() && buckets.is_empty() {
        buckets.push(Default::default());
    }
    let series =
        buckets.into_iter().map(|(tags, all)| Series { tags, points: function.across(&all) });
    Members::collect(arena, series)?.finish(Marks::NONE).into_value(arena)
}

fn renamings(text: &str) -> Result<Vec<(&str, &str)>, String> {
    let pairs = text.split(',').map(|part| {
        let pair = part.split_once('=').filter(|(_, new)| !new.contains('='));
        pair.ok_or_else(|| format!("{part:?} is not `old=new`"))
    });
    pairs.collect()
}

fn renamed_keys(site: &Site<'_>) -> Result<Keys, Diagnostic> {
    let pairs = site.parse(1, renamings)?;
    let renamed = site.keys(0).edited(|names| {
        for &(old, new) in &pairs {
            if names.contains(old) && !(names.insert(new.into()) && names.remove(old)) {
                return Err(format!("there already is a key `{new}`"));
            }
        }
        Ok(())
    });
    renamed.map_err(|message| site.refuse(1, message))
}

fn rename<M: Member>(call: &Call<'_, '_>, set: &Set<M>) -> Result<Set<M>, Fault> {
    let (arena, pairs) = (call.arena(), renamings(call.str(1)?).map_err(Fault::described)?);
    set.map_tags(arena, |tags| {
        arena.spend(pairs.len())?;
        pairs.iter().try_fold(tags.clone(), |tags, &(old, new)| match tags.get(old) {
            None => Ok(tags),
            Some(_) if tags.get(new).is_some() => Err(already_has(&tags, new)),
            Some(value) => {
                arena.spend(tags.as_slice().len())?;
                arena.charge(new.len() + value.len())?;
                Ok(tags.only(|key| key != old).with(&Tag::new(new, value)))
            }
        })
    })
}

fn add_tags<M: Member>(call: &Call<'_, '_>, set: &Set<M>) -> Result<Set<M>, Fault> {
    let added = literal::tags(call.str(1)?).map_err(Fault::described)?;
    set.map_tags(call.arena(), |tags| match added.iter().find(|(key, _)| tags.get(key).is_some()) {
        Some((key, _)) => Err(already_has(tags, key)),
        None => Ok(tags.as_slice().iter().chain(added.as_slice()).cloned().collect()),
    })
}

fn remove<M: Member>(call: &Call<'_, '_>, set: &Set<M>) -> Result<Set<M>, Fault> {
    let (key, mut seen) = (call.str(1)?, AHashSet::new());
    set.map_tags(call.arena(), |tags| {
        tags.get(key).ok_or_else(|| lacks(tags, key))?;
        let rest = tags.only(|other| other != key);
        if !seen.insert(rest.clone()) {
            return Err(Fault::described(format_args!("without `{key}`, two groups are {rest}")));
        }
        Ok(rest)
    })
}

fn lacks(tags: &Tags, key: &str) -> Fault {
    Fault::described(format_args!("the group {tags} has no key `{key}`"))
}

fn already_has(tags: &Tags, key: &str) -> Fault {
    Fault::described(format_args!("the group {tags} already has the key `{key}`"))
}
