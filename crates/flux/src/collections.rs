//! Arrays, records and dictionaries at run time: building, reading and comparing them.
//!
//! Invariant: whatever goes into a collection is [weighed](weigh) first. Members are shared, so
//! `[a, a]` sixty times over would otherwise cost nothing to build and for ever to print. It also
//! keeps every value shallow enough to recurse on.

use std::cmp::Ordering;

use telexpr_core::{Arena, Call, Fault, Kind, Limit, Outcome, Value};

use crate::operators::order;

type Members<'a> = [(&'a str, Value<'a>)];
type Entries<'a> = [(Value<'a>, Value<'a>)];

/// Values are printed, copied and dropped on the host's stack, whatever the limit is raised to.
const DEEPEST_VALUE: usize = 500;

/// Comparing this many labels takes about as long as one instruction.
const LABELS_PER_STEP: usize = 8;

/// Pays for all that is in `values`, and refuses to nest them deeper than the limit.
pub(crate) fn weigh<'a>(
    call: &Call<'_, 'a>,
    values: impl IntoIterator<Item = Value<'a>>,
) -> Result<(), Fault> {
    values.into_iter().try_for_each(|value| weigh_at(call, value, 1))
}

fn weigh_at(call: &Call<'_, '_>, value: Value<'_>, depth: usize) -> Result<(), Fault> {
    let deepest = call.limits()[Limit::Nesting].min(DEEPEST_VALUE);
    if depth > deepest {
        return Err(Fault::Limit(Limit::Nesting, deepest));
    }
    call.arena().spend(1)?;
    let inner = |value| weigh_at(call, value, depth + 1);
    match value {
        Value::Str(text) => call.arena().spend_on_text(text.len()),
        Value::Bytes(bytes) => call.arena().spend_on_text(bytes.len()),
        Value::Pattern(pattern) => call.arena().spend_on_text(pattern.source().len()),
        Value::Array(items) => items.iter().copied().try_for_each(inner),
        Value::Record(it) => {
            it.iter().flat_map(|&(label, it)| [label.into(), it]).try_for_each(inner)
        }
        Value::Dict(it) => it.iter().flat_map(|&(key, it)| [key, it]).try_for_each(inner),
        _ => Ok(()),
    }
}

/// Weighs the items of a new collection. Columns can break the rule that they have one type.
pub(crate) fn admit<'a>(
    call: &Call<'_, 'a>,
    items: impl Iterator<Item = Value<'a>> + Clone,
) -> Result<(), Fault> {
    weigh(call, items.clone())?;
    let mut kinds = items.map(|item| item.kind()).filter(|&kind| kind != Kind::Null);
    match kinds.next().and_then(|first| Some((first, kinds.find(|&kind| kind != first)?))) {
        Some((one, other)) => Err(mixture(one, other)),
        None => Ok(()),
    }
}

pub(crate) fn mixture(one: Kind, other: Kind) -> Fault {
    let (one, other) = (one.with_article(), other.with_article());
    Fault::described(format_args!("{one} and {other} stand where all must have one type"))
}

pub(crate) fn array<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    new_array(call, call.arena().slice(call.arguments())?)
}

pub(crate) fn new_array<'a>(call: &Call<'_, 'a>, items: &'a [Value<'a>]) -> Outcome<'a> {
    admit(call, items.iter().copied())?;
    Ok(Value::Array(items))
}

pub(crate) fn index<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (items, index) = (call.array(0)?, call.int(1)?);
    usize::try_from(index).ok().and_then(|index| items.get(index)).copied().ok_or_else(|| {
        Fault::described(format_args!("an array of length {} has no index {index}", items.len()))
    })
}

/// Takes an array of labels, then a value for each.
pub(crate) fn record<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    Ok(Value::Record(call.arena().collect(labelled(call, 0)?.map(Ok))?))
}

/// Takes a record, then the arguments of [`record`].
pub(crate) fn with<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (old, new) = (call.record(0)?, labelled(call, 1)?);
    call.arena().spend(old.len().saturating_mul(new.len()) / LABELS_PER_STEP)?;
    let mut members = call.arena().list();
    members.reserve(old.len() + new.len())?;
    old.iter().try_for_each(|&member| members.push(member))?;
    for (label, value) in new {
        match old.iter().position(|&(other, _)| other == label) {
            Some(position) => members.as_mut_slice()[position].1 = value,
            None => members.push((label, value))?,
        }
    }
    Ok(Value::Record(members.finish()))
}

fn labelled<'a>(
    call: &Call<'_, 'a>,
    start: usize,
) -> Result<impl ExactSizeIterator<Item = (&'a str, Value<'a>)>, Fault> {
    let (labels, values) = (call.array(start)?, &call.arguments()[start + 1..]);
    weigh(call, values.iter().copied())?;
    Ok(labels.iter().zip(values).map(|(label, &value)| match *label {
        Value::Str(label) => (label, value),
        _ => unreachable!("lowering passes labels as strings"),
    }))
}

pub(crate) fn member<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    Ok(find_member(call.record(0)?, call.str(1)?, call.arena())?.unwrap_or(Value::Null))
}

pub(crate) fn find_member<'a>(
    members: &'a Members<'a>,
    label: &str,
    arena: &Arena,
) -> Result<Option<Value<'a>>, Fault> {
    arena.spend(members.len() / LABELS_PER_STEP)?;
    Ok(Value::Record(members).member(label))
}

/// Takes keys and values in turn.
pub(crate) fn dict<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let entries = call.arguments().as_chunks().0.iter().map(|&[key, value]| Ok((key, value)));
    new_dict(call, call.arena().collect(entries)?)
}

pub(crate) fn new_dict<'a>(call: &Call<'_, 'a>, entries: &mut Entries<'a>) -> Outcome<'a> {
    weigh(call, entries.iter().map(|&(key, _)| key))?;
    admit(call, entries.iter().map(|&(_, value)| value))?;
    sorted_dict(entries, call.arena())
}

/// Of entries with one key, the last counts.
pub(crate) fn sorted_dict<'a>(entries: &mut Entries<'a>, arena: &'a Arena) -> Outcome<'a> {
    entries.iter().try_for_each(|&(key, _)| fits_keys(entries, key))?;
    entries.sort_by(|a, b| key_order(a.0, b.0));
    let runs = entries.chunk_by(|a, b| key_order(a.0, b.0).is_eq());
    Ok(Value::Dict(arena.collect(runs.map(|run| Ok(run[run.len() - 1])))?))
}

/// Where `key` is among `entries`, if it is there.
pub(crate) fn find_key(
    entries: &Entries<'_>,
    key: Value<'_>,
    arena: &Arena,
) -> Result<Option<usize>, Fault> {
    if matches!(key, Value::Null) {
        return Ok(None);
    }
    fits_keys(entries, key)?;
    if let Value::Str(text) = key {
        arena.spend_on_text(text.len())?;
    }
    Ok(entries.binary_search_by(|&(other, _)| key_order(other, key)).ok())
}

fn fits_keys(entries: &Entries<'_>, key: Value<'_>) -> Result<(), Fault> {
    match entries.first() {
        _ if order(key, key).is_none() => {
            Err(Fault::described(format_args!("a key cannot be {}", key.kind().with_article())))
        }
        Some((first, _)) if first.kind() != key.kind() => Err(mixture(first.kind(), key.kind())),
        _ => Ok(()),
    }
}

fn key_order(a: Value<'_>, b: Value<'_>) -> Ordering {
    order(a, b).expect("the keys fit each other")
}

/// Deep equality. Values of two types differ, and so do two nulls or two NaNs.
pub(crate) fn equal(left: Value<'_>, right: Value<'_>, arena: &Arena) -> Result<bool, Fault> {
    arena.spend(1)?;
    match (left, right) {
        (Value::Null, _) => Ok(false),
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            all(a.iter().zip(b).map(|(&a, &b)| equal(a, b, arena)))
        }
        (Value::Record(a), Value::Record(b)) if a.len() == b.len() => {
            all(a.iter().zip(b).map(|(&(label, a), &(beside, value))| {
                let other =
                    if label == beside { Some(value) } else { find_member(b, label, arena)? };
                other.map_or(Ok(false), |b| equal(a, b, arena))
            }))
        }
        (Value::Str(a), Value::Str(b)) => arena.spend_on_text(a.len()).map(|()| a == b),
        (Value::Bytes(a), Value::Bytes(b)) => arena.spend_on_text(a.len()).map(|()| a == b),
        (Value::Dict(_) | Value::Function(_), _) => Ok(false),
        _ => Ok(left == right),
    }
}

fn all(mut answers: impl Iterator<Item = Result<bool, Fault>>) -> Result<bool, Fault> {
    answers.find(|answer| *answer != Ok(true)).unwrap_or(Ok(true))
}
