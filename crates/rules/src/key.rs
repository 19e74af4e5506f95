//! The fields that tell keys apart: from slots to a key's bytes, and from those back to names.

use telexpr_core::{Arena, Fault, Key, Schema, Selector, Slot, Value};

use crate::Members;
use crate::series::Series;

/// The name that stands for the measurement and all tags.
pub(crate) const SERIES: &str = "*";
pub(crate) const MEASUREMENT: &str = "_measurement";

/// The fields whose values make a key. With none, all messages share one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct KeyFields {
    names: Vec<String>,
    slots: Vec<Slot>,
}

impl KeyFields {
    /// Adds the fields to `schema`. The name `*` is the measurement and all tags.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>, schema: &mut Schema) -> Self {
        let mut known = ahash::AHashSet::new();
        let names =
            names.into_iter().map(Into::into).filter(|it: &String| known.insert(it.clone()));
        let names: Vec<_> = names.collect();
        let selector = |name: &str| match name {
            SERIES => Selector::Series,
            MEASUREMENT => Selector::Measurement,
            _ => Selector::Written(name.into()),
        };
        KeyFields { slots: names.iter().map(|name| schema.add(selector(name))).collect(), names }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// The key of a message.
    #[inline]
    pub fn read<'k>(&self, slots: &[Value<'_>], buffer: &'k mut Key) -> &'k [u8] {
        buffer.set(self.slots.iter().map(|it| slots.get(it.index()).copied().unwrap_or_default()))
    }

    /// Each field of `key` with its value, or null. A series gives its measurement and its tags.
    pub fn members<'a>(&'a self, key: &'a [u8], arena: &'a Arena) -> Result<Members<'a>, Fault> {
        let mut members = arena.list();
        for (name, part) in self.names.iter().zip(Key::parts(key)) {
            if name != SERIES {
                members.push((name.as_str(), part.map_or(Value::Null, Value::Str)))?;
                continue;
            }
            let Series { measurement, tags } = Series::parse(part.unwrap_or_default(), arena)?;
            let measurement = (!measurement.is_empty()).then_some((MEASUREMENT, measurement));
            for (name, value) in measurement.into_iter().chain(tags.iter().copied()) {
                if !self.names.iter().any(|other| other == name) {
                    members.push((name, value.into()))?;
                }
            }
        }
        Ok(members.finish())
    }
}
