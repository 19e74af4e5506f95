//! The package `dict`. A dictionary never changes; these give copies.

use telexpr_core::{Call, Fault, Outcome, Value};

use super::Body::Pure;
use crate::collections::{find_key, new_dict};

functions! {
    in "dict";
    /// The value under `key`, or else `default`.
    get "(dict: [K: V], key: K, default: V) => V where K: Comparable",
        r#"dict.get(dict: ["a": 1], key: "b", default: 0)"# => "0", Pure(get);
    /// A copy with `value` under `key`.
    insert "(dict: [K: V], key: K, value: V) => [K: V] where K: Comparable",
        r#"display(v: dict.insert(dict: ["b": 2], key: "a", value: 1))"# => "[a: 1, b: 2]", Pure(insert);
    /// A copy without `key`.
    remove "(dict: [K: V], key: K) => [K: V] where K: Comparable",
        r#"display(v: dict.remove(dict: ["a": 1], key: "a"))"# => "[:]", Pure(remove);
    /// A dictionary of the pairs. Of those with one key, the last counts.
    fromList "(pairs: [{key: K, value: V}]) => [K: V] where K: Comparable",
        "display(v: dict.fromList(pairs: [{key: 1, value: 1h}]))" => "[1: 1h]", Pure(from_list);
}

fn get<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let entries = call.dict(0)?;
    Ok(find_key(entries, call.get(1), call.arena())?.map_or(call.get(2), |at| entries[at].1))
}

fn insert<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let entries = call.dict(0)?.iter().copied().chain([(call.get(1), call.get(2))]);
    new_dict(call, call.arena().collect(entries.map(Ok))?)
}

fn remove<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let entries = call.dict(0)?;
    let Some(at) = find_key(entries, call.get(1), call.arena())? else { return Ok(call.get(0)) };
    let others = entries[..at].iter().chain(&entries[at + 1..]);
    Ok(Value::Dict(call.arena().collect(others.map(|&entry| Ok(entry)))?))
}

fn from_list<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let entry = |pair: &Value<'a>| {
        pair.member("key")
            .zip(pair.member("value"))
            .ok_or(Fault::Fixed("a pair needs a `key` and a `value`"))
    };
    new_dict(call, call.arena().collect(call.array(0)?.iter().map(entry))?)
}
