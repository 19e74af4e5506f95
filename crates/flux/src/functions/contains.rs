//! `contains`: a hash look-up where the set is constant, and a scan elsewhere.
//!
//! The two must agree: null and NaN are never found, and a value of another type than the set's is
//! an error.

use ahash::AHashSet;
use telexpr_core::{Arena, Call, Fault, Kind, Native, Outcome, Purity, Value};

use crate::collections::equal;

pub(super) fn prepare(set: Option<Value<'_>>, arena: &Arena) -> Result<Native, Fault> {
    let Some(Value::Array(items)) = set else {
        return Ok(Native::new("contains", Purity::Pure, scan));
    };
    let set = Set::new(items, arena)?;
    Ok(Native::new("contains", Purity::Pure, move |call| set.look_up(call)))
}

fn scan<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (value, items) = (call.get(0), call.array(1)?);
    check_kind(call, kind_of(items))?;
    for &item in items {
        if equal(item, value, call.arena())? {
            return Ok(true.into());
        }
    }
    Ok(false.into())
}

fn kind_of(items: &[Value<'_>]) -> Option<Kind> {
    items.iter().map(Value::kind).find(|&kind| kind != Kind::Null)
}

fn check_kind(call: &Call<'_, '_>, wanted: Option<Kind>) -> Result<(), Fault> {
    match wanted.filter(|&wanted| ![wanted, Kind::Null].contains(&call.get(0).kind())) {
        Some(wanted) => Err(call.wrong_type(0, wanted.with_article())),
        None => Ok(()),
    }
}

struct Set {
    kind: Option<Kind>,
    strings: AHashSet<Box<str>>,
    others: AHashSet<[u64; 2]>,
}

impl Set {
    fn new(items: &[Value<'_>], arena: &Arena) -> Result<Self, Fault> {
        arena.charge(size_of_val(items))?;
        let mut set =
            Set { kind: kind_of(items), strings: AHashSet::new(), others: AHashSet::new() };
        for &item in items {
            if let Value::Str(text) = item {
                arena.charge(text.len())?;
                set.strings.insert(text.into());
            }
            set.others.extend(bits(item));
        }
        Ok(set)
    }

    fn look_up<'a>(&self, call: &Call<'_, 'a>) -> Outcome<'a> {
        check_kind(call, self.kind)?;
        Ok(Value::Bool(match call.get(0) {
            Value::Str(_) => self.strings.contains(call.str(0)?),
            other => bits(other).is_some_and(|bits| self.others.contains(&bits)),
        }))
    }
}

/// Two values of one kind are equal just when these are.
fn bits(value: Value<'_>) -> Option<[u64; 2]> {
    match value {
        Value::Bool(truth) => Some([truth.into(), 0]),
        Value::Int(number) | Value::Time(number) => Some([number.cast_unsigned(), 0]),
        Value::Uint(number) => Some([number, 0]),
        // Adding zero turns -0 into 0.
        Value::Float(number) if !number.is_nan() => Some([(number + 0.0).to_bits(), 0]),
        Value::Duration(it) => Some([it.nanos, it.months].map(i64::cast_unsigned)),
        _ => None,
    }
}
