//! The table `[vars]`, as constants for any dialect.

use telexpr_core::{Arena, Diagnostic, Kept, Value};
use telexpr_library::duration;
use telexpr_library::language::Var;
use telexpr_library::syntax::refusal;

use crate::document::{Item, Node};

pub(super) fn read(table: &Node) -> Result<Vec<(String, Var)>, Diagnostic> {
    let entries = table.section("a table of constants")?.entries;
    entries.iter().map(|entry| Ok((entry.key.clone(), var(&entry.value)?))).collect()
}

/// TOML has neither durations nor lambdas, so a string that spells one is left to the dialect.
fn var(node: &Node) -> Result<Var, Diagnostic> {
    match &node.item {
        Item::Str(text) if duration::parse_literal(text).is_ok() || text.starts_with("lambda:") => {
            Ok(Var::Text(text.clone()))
        }
        _ => Kept::of(value(node, &Arena::default())?).map(Var::Value).map_err(refusal(node.span)),
    }
}

fn value<'a>(node: &'a Node, arena: &'a Arena) -> Result<Value<'a>, Diagnostic> {
    Ok(match &node.item {
        Item::Null => Value::Null,
        Item::Bool(truth) => Value::Bool(*truth),
        Item::Int(number) => Value::Int(*number),
        Item::Float(number) => Value::Float(*number),
        Item::Str(text) => Value::Str(text),
        Item::Time(text) => telexpr_formats::parse_time(text, &Default::default())
            .map(Value::Time)
            .map_err(|cause| Diagnostic::error(node.span, cause.to_string()))?,
        Item::List(items) => {
            let items = items.iter().map(|item| value(item, arena));
            let items = items.collect::<Result<Vec<_>, _>>()?;
            Value::Array(arena.slice(&items).map_err(refusal(node.span))?)
        }
        Item::Table(entries) => {
            let members = entries.iter().map(|it| Ok((it.key.as_str(), value(&it.value, arena)?)));
            let members = members.collect::<Result<Vec<_>, Diagnostic>>()?;
            Value::Record(arena.slice(&members).map_err(refusal(node.span))?)
        }
    })
}
