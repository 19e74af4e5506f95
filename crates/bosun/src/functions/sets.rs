//! Functions that make, order, select and tabulate whole members.

use std::convert::identity;

use ahash::AHashSet;
use telexpr_core::Value;
use telexpr_library::language::{fails, gives};
use telexpr_sources::{Series, in_time_order};

use super::reductions::nan_first;
use super::*;
use crate::literal;
use crate::operators::map_set;
use crate::partners::{Partners, Relation};
use crate::set::{Marks, Member, Members, Number, Set, paid_for};

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "series",
        parameters: &[STRING.named("tags"), SCALAR.repeated("timeThenValue", 0)],
        returns: A_SERIES_SET,
        keys: |site| Ok(Keys::of(site.parse(0, literal::tags)?.iter().map(|(key, _)| key))),
        doc: "One series, from Unix times and values in turn.",
        examples: &[gives(r#"ungroup(first(series("h=a", 60, 2, 0, 1)))"#, "1")],
        body: Body::Pure(series),
    },
    Builtin {
        name: "merge",
        parameters: &[SERIES.repeated("series", 1)],
        returns: A_SERIES_SET,
        keys: keys_of_first,
        doc: "The series of all the sets; fails if a group stands twice.",
        examples: &[
            gives(
                r#"ungroup(len(t(len(merge(series("h=a", 0, 1), series("h=b", 0, 1))), "")))"#,
                "2",
            ),
            fails(r#"merge(series("h=a"), series("h=a"))"#),
        ],
        body: Body::Pure(merge),
    },
    Builtin {
        name: "nv",
        parameters: &[NUMBERS.named("numbers"), SCALAR.named("fill")],
        returns: A_NUMBER_SET,
        keys: keys_of_first,
        doc: "Has `fill` stand in for a missing partner in the next join. An empty set becomes `fill`.",
        examples: &[
            gives("ungroup(nv(limit(1, 0), 7))", "7"),
            gives("ungroup(nv(0 / 0, 7))", "NaN"),
        ],
        body: Body::Pure(|call| {
            let (set, fill) = (call.numbers(0)?, call.float(1)?);
            let filled = match set.members() {
                [] => Set::of_scalar(fill, set.marks),
                _ => Set::new(set.members.clone(), Marks { fill: Some(fill), ..set.marks }),
            };
            filled.into_value(call.arena())
        }),
    },
    Builtin {
        name: "abs",
        parameters: &[SET.named("set")],
        returns: Returns::LikeFirst,
        keys: keys_of_first,
        doc: "Every value without its sign.",
        examples: &[gives("ungroup(abs(-3))", "3")],
        body: Body::Pure(|call| map_set(call.get(0), call.arena(), identity, f64::abs)),
    },
    Builtin {
        name: "isnan",
        parameters: &[NUMBERS.named("numbers")],
        returns: A_NUMBER_SET,
        keys: keys_of_first,
        doc: "1 for each NaN, and 0 for each other number.",
        examples: &[gives("ungroup(isnan(0 / 0))", "1")],
        body: Body::Pure(|call| {
            map_set(call.get(0), call.arena(), identity, |it| it.is_nan().into())
        }),
    },
    Builtin {
        name: "sort",
        parameters: &[
            NUMBERS.named("numbers"),
            Accepts::Text(|order| descends(order).map(drop)).named("order"),
        ],
        returns: A_NUMBER_SET,
        keys: keys_of_first,
        doc: "Orders by value, `\"asc\"` or `\"desc\"`, and ties by the text of their groups.",
        examples: &[gives(
            r#"ungroup(limit(sort(last(merge(series("h=a", 0, 1), series("h=b", 0, 2))), "desc"), 1))"#,
            "2",
        )],
        body: Body::Pure(sort),
    },
    Builtin {
        name: "limit",
        parameters: &[SET.named("set"), SCALAR.named("n")],
        returns: Returns::LikeFirst,
        keys: keys_of_first,
        doc: "The first `n` groups.",
        examples: &[gives(
            r#"ungroup(last(limit(merge(series("h=a", 0, 1), series("h=b", 0, 2)), 1)))"#,
            "1",
        )],
        body: on_either_set!(limit),
    },
    Builtin {
        name: "filter",
        parameters: &[SET.named("set"), NUMBERS.named("conditions")],
        returns: Returns::LikeFirst,
        keys: keys_of_first,
        doc: "The groups that join a number other than 0.",
        examples: &[gives(
            r#"ungroup(last(filter(merge(series("h=a", 0, 1), series("h=b", 0, 2)), addtags(1, "h=b"))))"#,
            "2",
        )],
        body: on_either_set!(filter),
    },
    Builtin {
        name: "leftjoin",
        parameters: &[STRING.named("keys"), STRING.named("labels"), NUMBERS.repeated("columns", 1)],
        returns: Returns::Always(Type::Opaque("table")),
        keys: no_keys,
        doc: "A table with a row for each group of the first set, and a column for each key and set.",
        examples: &[gives(
            r#"leftjoin("h", "x,y", last(series("h=a", 0, 1)), 2)"#,
            r#"{"columns":["h","x","y"],"rows":[["a",1,2]]}"#,
        )],
        body: Body::Pure(left_join),
    },
];

fn series<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (arena, count) = (call.arena(), call.arguments().len());
    if count % 2 == 0 {
        return Err(Fault::Fixed("each time needs a value"));
    }
    let tags = paid_for(literal::tags(call.str(0)?).map_err(Fault::described)?, arena)?;
    let points = (1..count).step_by(2).map(|at| Ok((whole(call.float(at)?)?, call.float(at + 1)?)));
    let points = in_time_order(points.collect::<Result<_, Fault>>()?);
    Members::collect(arena, [Series { tags, points }])?.finish(Marks::NONE).into_value(arena)
}

fn merge<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    if let [only] = *call.arguments() {
        return Ok(only);
    }
    let (mut merged, mut seen) = (Members::with_capacity(call.arena(), 0), AHashSet::new());
    for index in 0..call.arguments().len() {
        for series in call.series(index)?.members() {
            if !seen.insert(&series.tags) {
                return Err(Fault::described(format_args!(
                    "the group {} stands twice",
                    series.tags
                )));
            }
            merged.push(series.clone())?;
        }
    }
    merged.finish(Marks::NONE).into_value(call.arena())
}

fn descends(order: &str) -> Result<bool, Fault> {
    match order {
        "asc" | "desc" => Ok(order == "desc"),
        _ => Err(Fault::described(format_args!(
            "the order must be \"asc\" or \"desc\", not {order:?}"
        ))),
    }
}

fn sort<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (set, descends) = (call.numbers(0)?, descends(call.str(1)?)?);
    let mut sorted: Vec<&Number> = set.members.iter().collect();
    sorted.sort_by(|a, b| {
        let order = nan_first(&a.value, &b.value);
        if descends { order.reverse() } else { order }.then_with(|| a.tags.cmp(&b.tags))
    });
    let sorted = Members::collect(call.arena(), sorted.into_iter().cloned())?;
    sorted.finish(set.marks).into_value(call.arena())
}

fn limit<M: Member>(call: &Call<'_, '_>, set: &Set<M>) -> Result<Set<M>, Fault> {
    let kept = set.members.iter().take(count(call.float(1)?)?).cloned();
    Ok(Members::collect(call.arena(), kept)?.finish(set.marks))
}

fn filter<M: Member>(call: &Call<'_, '_>, set: &Set<M>) -> Result<Set<M>, Fault> {
    let (arena, conditions) = (call.arena(), call.numbers(1)?.members());
    arena.spend(conditions.len())?;
    let met = conditions.iter().filter(|number| number.value != 0.0).map(Number::tags);
    let mut partners = Partners::new(met, Relation::Nested, arena)?;
    let mut kept = Members::with_capacity(arena, 0);
    for member in set.members() {
        if partners.first(member.tags())?.is_some() {
            kept.push(member.clone())?;
        }
    }
    Ok(kept.finish(set.marks))
}

fn left_join<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (arena, keys, labels) = (call.arena(), call.str(0)?.split(','), call.str(1)?.split(','));
    let (sets, labelled) = (call.arguments().len() - 2, labels.clone().count());
    if sets != labelled {
        return Err(Fault::described(format_args!("there are {labelled} labels for {sets} sets")));
    }
    let mut later = Vec::new();
    for index in 3..call.arguments().len() {
        // Backwards, since the last partner counts.
        let numbers = call.numbers(index)?.members.iter().rev();
        let partners =
            Partners::new(numbers.clone().map(Number::tags), Relation::Contained, arena)?;
        later.push((numbers, partners));
    }
    let rows = call.numbers(2)?.members.iter().map(|Number { tags, value }| {
        let keys = keys.clone().map(|key| Ok(tags.get(key).map_or(Value::Null, Value::Str)));
        let values = later.iter_mut().map(|(numbers, partners)| {
            let found = partners.first(tags)?.and_then(|at| numbers.clone().nth(at));
            Ok(found.map_or(Value::Null, |number| number.value.into()))
        });
        Ok(Value::Array(arena.collect(keys.chain([Ok((*value).into())]).chain(values))?))
    });
    let rows = Value::Array(arena.collect(rows)?);
    let columns = Value::Array(arena.collect(keys.chain(labels).map(|name| Ok(name.into())))?);
    Ok(Value::Record(arena.slice(&[("columns", columns), ("rows", rows)])?))
}
