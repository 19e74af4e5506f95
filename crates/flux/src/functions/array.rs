//! The package `array`.

use telexpr_core::{Call, Outcome, Value};

use super::Body::Pure;
use crate::collections::new_array;
use crate::operators::truth;

functions! {
    in "array";
    /// The items of `arr`, then those of `v`.
    concat "(<-arr: [A], v: [A]) => [A]", "display(v: [1] |> array.concat(v: [2]))" => "[1, 2]", Pure(concat);
    /// The items for which `fn` is true.
    filter "(<-arr: [A], fn: (x: A) => bool) => [A]",
        "display(v: [1, 2, 3] |> array.filter(fn: (x) => x != 2))" => "[1, 3]", Pure(filter);
    /// What `fn` gives for each item.
    map "(<-arr: [A], fn: (x: A) => B) => [B]",
        "display(v: [1, 2] |> array.map(fn: (x) => x * 10))" => "[10, 20]", Pure(map);
}

fn concat<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let items = call.array(0)?.iter().chain(call.array(1)?);
    new_array(call, call.arena().collect(items.map(|&item| Ok(item)))?)
}

fn filter<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let mut kept = call.arena().list();
    for &item in call.array(0)? {
        if truth(apply(call, item)?)? == Some(true) {
            kept.push(item)?;
        }
    }
    Ok(Value::Array(kept.finish()))
}

fn map<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    new_array(call, call.arena().collect(call.array(0)?.iter().map(|&item| apply(call, item)))?)
}

/// Calls `fn(x: item)`.
fn apply<'a>(call: &Call<'_, 'a>, item: Value<'a>) -> Outcome<'a> {
    call.apply(call.get(1), &[Value::Record(call.arena().slice(&[("x", item)])?)])
}
