//! What every source gives: points in time order, under a set of tags.
//!
//! A tag is hashed once, when it is made. A group's digest is the sum of its tags', so a join can
//! hash any part of a group without reading its text.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use ahash::RandomState;

/// Unix seconds and a value.
pub type Point = (i64, f64);

/// Points in time order, no two at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub tags: Tags,
    pub points: Vec<Point>,
}

/// A key and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    // First, so that unequal tags are told apart without reading their text.
    digest: u64,
    key: Arc<str>,
    value: Arc<str>,
}

impl Tag {
    pub fn new(key: impl Into<Arc<str>>, value: impl Into<Arc<str>>) -> Self {
        static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        let (key, value) = (key.into(), value.into());
        Tag { digest: HASHER.hash_one((&key, &value)), key, value }
    }

    #[inline]
    pub fn key(&self) -> &str {
        &self.key
    }

    #[inline]
    pub fn value(&self) -> &str {
        &self.value
    }

    /// A hash of some tags, whatever their order. It differs from process to process.
    #[inline]
    pub fn digest<'t>(tags: impl IntoIterator<Item = &'t Tag>) -> u64 {
        tags.into_iter().fold(0, |sum, tag| sum.wrapping_add(tag.digest))
    }
}

/// A group: tags sorted by key, no key twice. Clones share it. Groups sort by their text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tags(Arc<[Tag]>);

impl Tags {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.find(key).map(Tag::value)
    }

    pub fn find(&self, key: &str) -> Option<&Tag> {
        self.position(key).map(|position| &self.0[position])
    }

    pub fn position(&self, key: &str) -> Option<usize> {
        self.0.binary_search_by(|tag| tag.key().cmp(key)).ok()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> + Clone {
        self.0.iter().map(|tag| (tag.key(), tag.value()))
    }

    #[inline]
    pub fn as_slice(&self) -> &[Tag] {
        &self.0
    }

    /// This group with `tag`, in place of any that has its key.
    pub fn with(&self, tag: &Tag) -> Tags {
        std::iter::once(tag).chain(&*self.0).cloned().collect()
    }

    /// The part of this group whose keys `keep` accepts.
    pub fn only(&self, keep: impl Fn(&str) -> bool) -> Tags {
        Tags(self.0.iter().filter(|tag| keep(tag.key())).cloned().collect())
    }

    /// The group's text, in pieces.
    fn pieces(&self) -> impl Iterator<Item = &str> {
        let tags = self.iter().enumerate();
        let tags = tags.flat_map(|(at, (key, value))| [&","[..at.min(1)], key, "=", value]);
        ["{"].into_iter().chain(tags).chain(["}"])
    }
}

/// Of two tags with one key, the first stays.
impl FromIterator<Tag> for Tags {
    fn from_iter<I: IntoIterator<Item = Tag>>(tags: I) -> Self {
        let mut tags: Vec<Tag> = tags.into_iter().collect();
        tags.sort_by(|a, b| a.key.cmp(&b.key));
        tags.dedup_by(|a, b| a.key == b.key);
        Tags(tags.into())
    }
}

impl<K: Into<Arc<str>>, V: Into<Arc<str>>> FromIterator<(K, V)> for Tags {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(tags: I) -> Self {
        tags.into_iter().map(|(key, value)| Tag::new(key, value)).collect()
    }
}

impl Hash for Tags {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(Tag::digest(self.as_slice()));
    }
}

impl Ord for Tags {
    fn cmp(&self, other: &Self) -> Ordering {
        let same = self.0.iter().zip(&*other.0).take_while(|(a, b)| a == b).count();
        if let (Some(a), Some(b)) = (self.0.get(same), other.0.get(same))
            && a.key == b.key
            && let Some((a, b)) = a.value.bytes().zip(b.value.bytes()).find(|(a, b)| a != b)
        {
            return a.cmp(&b);
        }
        if self == other {
            return Ordering::Equal;
        }
        let text = self.pieces().flat_map(str::bytes).cmp(other.pieces().flat_map(str::bytes));
        // A value may hold `,` and `=`, so different groups can have one text.
        text.then_with(|| self.iter().cmp(other.iter()))
    }
}

impl PartialOrd for Tags {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The group's text: `{a=1,b=2}`.
impl fmt::Display for Tags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces().try_for_each(|piece| f.write_str(piece))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_sort_by_their_text() {
        let mut groups = ["a", "a1", "B"].map(|value| Tags::from_iter([("h", value)]));
        groups.sort();
        assert_eq!(groups.map(|group| group.to_string()), ["{h=B}", "{h=a1}", "{h=a}"]);
    }

    #[test]
    fn a_tag_replaces_the_one_with_its_key() {
        let group = Tags::from_iter([("b", "2"), ("a", "1")]).with(&Tag::new("b", "3"));
        assert_eq!(group.to_string(), "{a=1,b=3}");
        assert_eq!(group.only(|key| key == "b"), Tags::from_iter([("b", "3")]));
    }
}
