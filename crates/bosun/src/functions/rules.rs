//! Functions that name a lookup table or another alert, and so work only in a rule file.

use std::sync::Arc;

use telexpr_library::language::gives;
use telexpr_sources::{Tag, Tags};

use super::*;
use crate::rules::{Definitions, Lookup, Test};
use crate::set::{Marks, Members, Number, paid_for};

/// What examples may name and query.
const DEFINED: &[&str] = &[
    "lookup limits {\n entry host=a* {\n high = 90\n }\n }",
    "alert busy {\n crit = last(q(\"sum:cpu{host=*}\", \"5m\", \"\")) > 90\n }",
    "put cpu 1577836800 95 host=a",
];

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "lookup",
        parameters: &[STRING.named("table"), STRING.named("key")],
        returns: A_NUMBER_SET,
        keys: |site| Ok(Keys::of(table(site, 0)?.keys())),
        doc: "The table's number under `key`, for every combination of stored values of its tag keys.",
        examples: &[gives(r#"ungroup(lookup("limits", "high"))"#, "90").on(DEFINED)],
        body: Body::Prepared(|site| {
            let table = table(site, 0)?;
            run(move |call, evaluation| {
                look_up(call, &table, call.str(1)?, &stored_groups(call, evaluation, &table)?)
            })
        }),
    },
    Builtin {
        name: "lookupSeries",
        parameters: &[SERIES.named("series"), STRING.named("table"), STRING.named("key")],
        returns: A_NUMBER_SET,
        keys: |site| Ok(Keys::of(table(site, 1)?.keys())),
        doc: "The table's number under `key`, for each group of `series`.",
        examples: &[gives(r#"ungroup(lookupSeries(series("host=a1"), "limits", "high"))"#, "90")
            .on(DEFINED)],
        body: Body::Prepared(|site| {
            let table = table(site, 1)?;
            run(move |call, _| look_up(call, &table, call.str(2)?, call.series(0)?.groups()))
        }),
    },
    Builtin {
        name: "alert",
        parameters: &[STRING.named("name"), STRING.named("test")],
        returns: A_NUMBER_SET,
        keys: |site| {
            let (position, test) = earlier_alert(site)?;
            Ok(definitions(site, 0)?.keys(position, test).unwrap_or_else(|| {
                Keys::untold(
                    site.refuse(0, "this alert gives a scalar, where a numberSet is needed"),
                )
            }))
        },
        doc: "The `\"warn\"` or `\"crit\"` of an earlier alert; 1 where that is unevaluated or unknown.",
        examples: &[gives(r#"ungroup(alert("busy", "crit"))"#, "1").on(DEFINED)],
        body: Body::Prepared(|site| {
            let (position, test) = earlier_alert(site)?;
            run(move |call, evaluation| match &evaluation.scope {
                Some(scope) => scope.alert(evaluation, position, test, call),
                None => Err(Fault::Fixed("there are no alerts outside a rule file")),
            })
        }),
    },
];

fn definitions<'s>(site: &Site<'s>, index: usize) -> Result<&'s Definitions, Diagnostic> {
    site.definitions.ok_or_else(|| site.refuse(index, "only a rule file can define this"))
}

fn table(site: &Site<'_>, index: usize) -> Result<Arc<Lookup>, Diagnostic> {
    let (name, tables) = (site.literal(index)?, &definitions(site, index)?.lookups);
    tables.get(name).cloned().ok_or_else(|| {
        let error = site.refuse(index, format_args!("unknown lookup `{name}`"));
        error.suggest(name, tables.keys().map(String::as_str))
    })
}

fn earlier_alert(site: &Site<'_>) -> Result<(usize, Test), Diagnostic> {
    let (name, definitions) = (site.literal(0)?, definitions(site, 0)?);
    let &position = definitions.positions.get(name).ok_or_else(|| {
        let error = site.refuse(0, format_args!("there is no alert `{name}` above this one"));
        error.suggest(name, definitions.positions.keys().map(String::as_str))
    })?;
    let test = site.parse(1, |test| definitions.callable(position, test, site.limits))?;
    Ok((position, test))
}

/// Every combination of the values stored under the table's keys.
fn stored_groups(
    call: &Call<'_, '_>,
    evaluation: &Evaluation,
    table: &Lookup,
) -> Result<Vec<Tags>, Fault> {
    let mut groups = vec![Tags::default()];
    for key in table.keys() {
        let values = evaluation.sources.tag_values(key)?;
        let tags: Vec<Tag> = values.iter().map(|value| Tag::new(key, value.as_str())).collect();
        let longer = groups.iter().flat_map(|group| tags.iter().map(|tag| group.with(tag)));
        groups = longer.map(|group| paid_for(group, call.arena())).collect::<Result<_, _>>()?;
    }
    Ok(groups)
}

fn look_up<'a, 'g>(
    call: &Call<'_, 'a>,
    table: &Lookup,
    key: &str,
    groups: impl IntoIterator<Item = &'g Tags>,
) -> Outcome<'a> {
    let mut numbers = Members::with_capacity(call.arena(), 0);
    for tags in groups {
        if let Some(value) = table.number(tags, key, call.arena())? {
            numbers.push(Number { tags: tags.clone(), value })?;
        }
    }
    numbers.finish(Marks::LOOKUP).into_value(call.arena())
}
