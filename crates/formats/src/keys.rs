//! The keys seen so far, and which one followed which.
//!
//! Telemetry repeats its keys in the same order, so a scanner guesses each from the one before
//! and checks the guess with one comparison. A right guess spares scanning, unescaping and looking
//! up the key. Only keys that have been scanned in full are remembered, so a guess can never
//! change what is accepted.

use std::ops::Range;

use ahash::RandomState;
use hashbrown::HashTable;

use crate::search::{Glimpse, packed};

/// More keys or more text than this, and all are forgotten before the next message.
const MAX_KEYS: usize = 8192;
const MAX_TEXT: usize = 1 << 20;
const RECENT: usize = 4096;
const HEAD: usize = Glimpse::LEN;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct KeyId(pub(crate) u32);

impl KeyId {
    /// Stands before the first key, and matches nothing.
    pub(crate) const START: KeyId = KeyId(0);
}

/// Which of a key's two successors to guess.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Link {
    /// The next key of the same kind.
    Sibling,
    /// The first key of the next kind, as a tag is to its measurement.
    Child,
}

#[derive(Clone, Debug)]
pub(crate) struct Key<T> {
    /// The first bytes of the spelling, and a bit for each. No input passes the last bit, which is
    /// set if those bytes do not settle a match.
    head: [u8; HEAD],
    head_bits: u64,
    links: [KeyId; 2],
    scope: u32,
    start: usize,
    pub(crate) len: usize,
    pub(crate) meaning: T,
}

#[derive(Debug)]
pub(crate) struct Keys<T> {
    keys: Vec<Key<T>>,
    text: Vec<u8>,
    table: HashTable<KeyId>,
    hasher: RandomState,
    /// A cache before the table, by a hash too quick to resist collisions.
    recent: Box<[KeyId; RECENT]>,
}

impl<T: Default> Default for Keys<T> {
    fn default() -> Self {
        let start = Key::new(&[], 0, 0, T::default());
        Keys {
            keys: vec![start],
            text: vec![],
            table: HashTable::new(),
            hasher: RandomState::new(),
            recent: Box::new([KeyId::START; RECENT]),
        }
    }
}

impl<T> Key<T> {
    fn new(spelling: &[u8], scope: u32, start: usize, meaning: T) -> Self {
        let mut head = [0; HEAD];
        let known = spelling.len().min(HEAD);
        head[..known].copy_from_slice(&spelling[..known]);
        let head_bits =
            ((1 << known) - 1) | u64::from(!(1..=HEAD).contains(&spelling.len())) << HEAD;
        let links = [KeyId::START; 2];
        Key { head, head_bits, links, scope, start, len: spelling.len(), meaning }
    }

    #[inline(always)]
    fn unmatched(&self, input: Glimpse<'_>) -> u64 {
        !u64::from(input.same_as(Glimpse(&self.head))) & self.head_bits
    }

    fn spelling<'t>(&self, text: &'t [u8]) -> &'t [u8] {
        &text[self.start..][..self.len]
    }
}

impl<T> Keys<T> {
    /// The key that followed `previous` last time, if it stands at `at`.
    #[inline(always)]
    pub(crate) fn guess(
        &self,
        previous: KeyId,
        link: Link,
        bytes: &[u8],
        at: usize,
    ) -> Option<KeyId> {
        let id = self.get(previous).links[link as usize];
        self.stands_at(id, bytes, at).then_some(id)
    }

    /// The guess of a sibling for a tight loop, with the bytes that follow the key. It gives up on
    /// long keys and near the end of `bytes`.
    #[inline(always)]
    pub(crate) fn guess_quickly<'b>(
        &self,
        previous: &Key<T>,
        bytes: &'b [u8],
        at: usize,
    ) -> Option<(KeyId, &Key<T>, Glimpse<'b>)> {
        let input = bytes.get(at..)?.first_chunk::<{ 2 * HEAD }>()?;
        let id = previous.links[Link::Sibling as usize];
        let key = self.keys.get(id.0 as usize)?;
        let following = Glimpse(input.get(key.len..)?.first_chunk()?);
        (key.unmatched(Glimpse(input.first_chunk()?)) == 0).then_some((id, key, following))
    }

    /// For a tight loop over keys that come in any order: the key at `at` that ends in `last`, if
    /// it was seen lately, with its length and the bytes that follow. The length comes from the input,
    /// so the processor can run ahead of the look-up.
    #[inline(always)]
    pub(crate) fn recall<'b>(
        &self,
        scope: u32,
        last: u8,
        bytes: &'b [u8],
        at: usize,
    ) -> Option<(&T, usize, Glimpse<'b>)> {
        let input = bytes.get(at..)?.first_chunk::<{ 2 * HEAD }>()?;
        let head = Glimpse(input.first_chunk()?);
        let length = head.test(|chunk| chunk.any_of([last])).trailing_zeros() as usize + 1;
        let following = Glimpse(input.get(length..)?.first_chunk()?);
        let key = self.keys.get(self.recent[quick_hash(scope, &input[..length])].0 as usize)?;
        let is_same = (key.scope == scope) & (key.len == length) & (key.unmatched(head) == 0);
        is_same.then_some((&key.meaning, length, following))
    }

    #[inline(always)]
    fn stands_at(&self, id: KeyId, bytes: &[u8], at: usize) -> bool {
        let key = self.get(id);
        if let Some(input) = bytes.get(at..).and_then(<[u8]>::first_chunk::<HEAD>) {
            let unmatched = key.unmatched(Glimpse(input));
            if unmatched != 1 << HEAD {
                return unmatched == 0;
            }
        }
        id != KeyId::START && self.stands_whole_at(key, bytes, at)
    }

    #[inline(never)]
    fn stands_whole_at(&self, key: &Key<T>, bytes: &[u8], at: usize) -> bool {
        bytes[at..].starts_with(key.spelling(&self.text))
    }

    /// Notes that the key at `place` came `after` another, if that is to be guessed. Equal spellings in different scopes are
    /// different keys. A spelling includes the byte that ends the key, or a guess could match a part.
    #[inline]
    pub(crate) fn learn(
        &mut self,
        after: Option<(KeyId, Link)>,
        scope: u32,
        bytes: &[u8],
        place: Range<usize>,
        meaning: impl FnOnce() -> T,
    ) -> KeyId {
        let spelling = &bytes[place.clone()];
        let index = quick_hash(scope, spelling);
        let mut id = self.recent[index];
        let key = self.get(id);
        if (key.scope, key.len) != (scope, spelling.len())
            || !self.stands_at(id, bytes, place.start)
        {
            id = self.intern(scope, spelling, meaning);
            self.recent[index] = id;
        }
        if let Some((previous, link)) = after {
            self.keys[previous.0 as usize].links[link as usize] = id;
        }
        id
    }

    #[cold]
    fn intern(&mut self, scope: u32, spelling: &[u8], meaning: impl FnOnce() -> T) -> KeyId {
        let Keys { keys, text, table, hasher, .. } = self;
        let identity = |keys: &[Key<T>], id: &KeyId| {
            let key = &keys[id.0 as usize];
            (key.scope, key.spelling(text))
        };
        let hash = hasher.hash_one((scope, spelling));
        let known = table.find(hash, |id| identity(keys, id) == (scope, spelling)).copied();
        let id = KeyId(keys.len() as u32);
        if known.is_none() {
            table.insert_unique(hash, id, |id| hasher.hash_one(identity(keys, id)));
            keys.push(Key::new(spelling, scope, text.len(), meaning()));
            text.extend_from_slice(spelling);
        }
        known.unwrap_or(id)
    }

    /// Keeps memory bounded when keys never repeat. Returns whether all ids were given up.
    #[inline]
    pub(crate) fn forget_if_full(&mut self) -> bool {
        let is_full = self.keys.len() > MAX_KEYS || self.text.len() > MAX_TEXT;
        if is_full {
            self.forget();
        }
        is_full
    }

    #[cold]
    pub(crate) fn forget(&mut self) {
        self.recent.fill(KeyId::START);
        self.keys.truncate(1);
        self.keys[0].links = [KeyId::START; 2];
        self.keys.shrink_to(2 * MAX_KEYS);
        self.text.clear();
        self.table.clear();
        self.table.shrink_to(2 * MAX_KEYS, |_| 0);
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: KeyId) -> &Key<T> {
        &self.keys[id.0 as usize]
    }

    #[inline(always)]
    pub(crate) fn meaning_mut(&mut self, id: KeyId) -> &mut T {
        &mut self.keys[id.0 as usize].meaning
    }
}

/// A place among the recent keys, from the ends and the middle of a spelling.
#[inline(always)]
fn quick_hash(scope: u32, spelling: &[u8]) -> usize {
    let word =
        |at: usize| u64::from(spelling[at..].first_chunk().copied().map_or(0, u32::from_le_bytes));
    let sample = match spelling.len().checked_sub(4) {
        Some(last) => (word(0) << 32 | word(last)) ^ word(last / 2) << 15,
        None => packed(spelling).unwrap_or(0),
    };
    let mixed = sample.wrapping_add(u64::from(scope) << 5).wrapping_add(spelling.len() as u64);
    (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - RECENT.ilog2())) as usize
}
