//! Records and series names, built from the members of a message.

use telexpr_core::{Arena, Fault, ListBuilder, TextBuilder, Value};

pub(crate) type Member<'a> = (&'a str, Value<'a>);

/// A record in which a repeated label keeps its first place and its last value.
pub(crate) fn record<'a>(
    members: ListBuilder<'a, Member<'a>>,
    arena: &'a Arena,
) -> Result<Value<'a>, Fault> {
    let members = members.finish();
    if surely_distinct(members) {
        return Ok(Value::Record(members));
    }
    let order = arena.collect((0..members.len()).map(Ok))?;
    order.sort_unstable_by_key(|&index| (members[index].0, index));
    for pair in order.windows(2).rev() {
        if members[pair[0]].0 == members[pair[1]].0 {
            members[pair[0]].1 = std::mem::take(&mut members[pair[1]].1);
        }
    }
    let kept = members.iter().filter(|(_, value)| !matches!(value, Value::Missing));
    Ok(Value::Record(arena.collect(kept.copied().map(Ok))?))
}

/// Comparing every pair is quickest for a record of ordinary size.
fn surely_distinct(members: &[Member<'_>]) -> bool {
    let is_new = |index: usize| members[..index].iter().all(|other| other.0 != members[index].0);
    members.len() <= 32 && (1..members.len()).all(is_new)
}

/// The name of a series as line protocol spells it, with its tags in order.
pub fn series<'a>(
    measurement: Option<&str>,
    tags: &mut [(&str, &str)],
    arena: &'a Arena,
) -> Result<Value<'a>, Fault> {
    if measurement.is_none() && tags.is_empty() {
        return Ok(Value::Missing);
    }
    tags.sort_unstable();
    let mut text = arena.text();
    push_escaped(&mut text, measurement.unwrap_or_default())?;
    for (key, value) in tags {
        text.push(',')?;
        push_escaped(&mut text, key)?;
        text.push('=')?;
        push_escaped(&mut text, value)?;
    }
    Ok(Value::Str(text.finish()))
}

fn push_escaped(text: &mut TextBuilder<'_>, name: &str) -> Result<(), Fault> {
    crate::lp::escaped(name, b", =").try_for_each(|piece| text.push_str(piece))
}
