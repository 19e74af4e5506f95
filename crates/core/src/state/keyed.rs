//! One entry for each key.
//!
//! Entries lie in the order in which their keys first came, so nothing depends on a hash.

use ahash::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;

use super::{Decoder, Encoder};
use crate::{Fault, Limit, Value};

/// A combination of field values, as bytes that differ whenever the values do.
#[derive(Clone, Debug, Default)]
pub struct Key(Vec<u8>);

impl Key {
    /// Makes this the key of `parts`. A part that is no string counts as absent.
    #[inline]
    pub fn set<'v>(&mut self, parts: impl IntoIterator<Item = Value<'v>>) -> &[u8] {
        self.0.clear();
        let mut out = Encoder(&mut self.0);
        for part in parts {
            out.bool(matches!(part, Value::Str(_)));
            if let Value::Str(text) = part {
                out.str(text);
            }
        }
        &self.0
    }

    /// Whether [`Key::set`] could have made `key` of so many parts.
    pub fn is_valid(key: &[u8], parts: usize) -> bool {
        let mut from = Decoder(key);
        (0..parts).all(|_| from.option(Decoder::str).is_ok()) && from.0.is_empty()
    }

    /// The parts of a key that [`Key::set`] made.
    pub fn parts(key: &[u8]) -> impl Iterator<Item = Option<&str>> {
        let mut from = Decoder(key);
        std::iter::from_fn(move || match from.bool().ok()? {
            true => from.str().ok().map(Some),
            false => Some(None),
        })
    }
}

/// A map from keys to `T` that refuses to grow past a limit.
#[derive(Clone, Debug)]
pub struct Keyed<T> {
    // Most keys fit inline, which saves each lookup a cache miss.
    entries: Vec<(SmallVec<[u8; 23]>, T)>,
    positions: HashTable<u32>,
    hasher: RandomState,
    max_keys: usize,
}

impl<T> Keyed<T> {
    pub fn new(max_keys: usize) -> Self {
        Keyed {
            entries: Vec::new(),
            positions: HashTable::new(),
            hasher: RandomState::new(),
            max_keys: max_keys.min(u32::MAX as usize),
        }
    }

    /// The entry of `key`, which `fresh` makes if the key is new.
    #[inline]
    pub fn entry(&mut self, key: &[u8], fresh: impl FnOnce() -> T) -> Result<&mut T, Fault> {
        let position = match self.position(key) {
            Some(position) => position,
            None => self.push(key, fresh())?,
        };
        Ok(&mut self.entries[position].1)
    }

    /// Where `key` lies in the order of entries. Only [`Keyed::retain`] moves it.
    #[inline]
    pub fn position(&self, key: &[u8]) -> Option<usize> {
        let hash = self.hasher.hash_one(key);
        let position = self.positions.find(hash, |&at| *self.entries[at as usize].0 == *key)?;
        Some(*position as usize)
    }

    #[inline]
    pub fn at(&mut self, position: usize) -> (&[u8], &mut T) {
        let (key, value) = &mut self.entries[position];
        (key, value)
    }

    /// Adds a key that is not there yet, and gives its position.
    pub fn push(&mut self, key: &[u8], value: T) -> Result<usize, Fault> {
        let position = self.entries.len();
        if position >= self.max_keys {
            return Err(Fault::Limit(Limit::Keys, self.max_keys));
        }
        self.entries.push((SmallVec::from_slice(key), value));
        self.index(position);
        Ok(position)
    }

    fn index(&mut self, position: usize) {
        let hash = |&at: &u32| self.hasher.hash_one(&*self.entries[at as usize].0);
        self.positions.insert_unique(hash(&(position as u32)), position as u32, hash);
    }

    /// Forgets the entries that `keep` refuses.
    pub fn retain(&mut self, mut keep: impl FnMut(&[u8], &mut T) -> bool) {
        self.entries.retain_mut(|(key, value)| keep(key, value));
        if self.entries.len() < self.positions.len() {
            self.positions.clear();
            (0..self.entries.len()).for_each(|position| self.index(position));
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[u8], &T)> {
        self.entries.iter().map(|(key, value)| (&**key, value))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_do_not_run_together() {
        let key = |parts: &[Value<'_>]| Key::default().set(parts.iter().copied()).to_vec();
        assert_ne!(key(&["a".into(), "bc".into()]), key(&["ab".into(), "c".into()]));
        assert_ne!(key(&["".into()]), key(&[Value::Missing]));
        let both = key(&[Value::Missing, "007".into()]);
        assert_eq!(Key::parts(&both).collect::<Vec<_>>(), [None, Some("007")]);
    }

    #[test]
    fn a_full_table_keeps_its_keys_and_refuses_new_ones() {
        let mut keyed = Keyed::new(2);
        keyed.entry(b"a", || 1).unwrap();
        keyed.entry(b"b", || 2).unwrap();
        assert_eq!(keyed.entry(b"c", || 3), Err(Fault::Limit(Limit::Keys, 2)));
        keyed.retain(|key, _| key != b"a");
        assert_eq!(keyed.entry(b"c", || 3), Ok(&mut 3));
        assert_eq!(keyed.entry(b"b", || 0), Ok(&mut 2));
    }
}
