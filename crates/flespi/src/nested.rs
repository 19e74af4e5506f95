//! Reaching into arrays and objects: a value and a key go in, and an element or null comes out.
//!
//! An object's members are a list, so every search of one pays steps.

use telexpr_core::{Arena, Call, Fault, Outcome, Value};

use crate::cast::{self, View};

/// The element of `container` that the call's second argument picks.
pub(crate) fn element<'a>(container: Value<'a>, call: &Call<'_, 'a>) -> Outcome<'a> {
    match cast::view(call.get(1)) {
        View::Number(position) => {
            Ok(at_position(container, position).map_or(Value::Null, cast::normal))
        }
        View::Text(_) => follow(container, labels(call.str(1)?, call.arena()), call.arena()),
        _ => Err(call.wrong_type(1, "a number or a string as its key")),
    }
}

fn at_position(container: Value<'_>, position: f64) -> Option<Value<'_>> {
    let index = Some(position as usize).filter(|&index| index as f64 == position)?;
    match container {
        Value::Array(items) => items.get(index).copied(),
        Value::Record(members) => members.get(index).map(|&(_, value)| value),
        _ => None,
    }
}

/// What a key stands for: each part of a `/path`, or else itself. There is at least one.
pub(crate) fn labels<'a>(
    key: &'a str,
    arena: &'a Arena,
) -> impl Iterator<Item = Result<&'a str, Fault>> {
    let path = key.strip_prefix('/');
    let parts = path.into_iter().flat_map(|path| path.split('/')).map(|part| unescape(part, arena));
    path.is_none().then_some(Ok(key)).into_iter().chain(parts)
}

/// In a path, `~1` is `/` and `~0` is `~`.
fn unescape<'a>(part: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    if part.contains('~') {
        arena.str(&part.replace("~1", "/").replace("~0", "~"))
    } else {
        Ok(part)
    }
}

pub(crate) fn follow<'a>(
    mut value: Value<'a>,
    labels: impl Iterator<Item = Result<&'a str, Fault>>,
    arena: &Arena,
) -> Outcome<'a> {
    for label in labels {
        let label = label?;
        let found = match value {
            Value::Record(members) => arena.spend(members.len()).map(|()| value.member(label))?,
            Value::Array(items) if !label.starts_with('+') => {
                label.parse().ok().and_then(|index: usize| items.get(index).copied())
            }
            _ => None,
        };
        let Some(found) = found else { return Ok(Value::Null) };
        value = found;
    }
    Ok(cast::normal(value))
}

/// The parameter of `message` that a name worked out at run time stands for, as a reader finds one
/// that the source spells: the flat key, or else a descent by the longest prefix that leads to it.
pub(crate) fn parameter<'a>(
    message: Value<'a>,
    name: &str,
    arena: &Arena,
) -> Result<Option<Value<'a>>, Fault> {
    let Value::Record(members) = message else { return Ok(None) };
    arena.spend(members.len())?;
    let mut best: Option<(usize, Value<'a>)> = None;
    for &(label, value) in members {
        match name.strip_prefix(label) {
            Some("") => return Ok(Some(value)),
            Some(rest)
                if let Some(rest) = rest.strip_prefix('.')
                    && best.is_none_or(|(length, _)| length < label.len())
                    && let Some(found) = parameter(value, rest, arena)? =>
            {
                best = Some((label.len(), found));
            }
            _ => {}
        }
    }
    Ok(best.map(|(_, value)| value))
}
