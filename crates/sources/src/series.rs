//! What every source gives: points in time order, under a set of tags.

use std::fmt;
use std::sync::Arc;

/// Unix seconds and a value.
pub type Point = (i64, f64);

/// Points in time order, no two at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub tags: Tags,
    pub points: Vec<Point>,
}

/// A group: tags sorted by key, no key twice. Clones share it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tags(Arc<[(Arc<str>, Arc<str>)]>);

impl Tags {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.iter().find(|&(other, _)| other == key).map(|(_, value)| value)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> + Clone {
        self.0.iter().map(|(key, value)| (&**key, &**value))
    }
}

/// Of two tags with one key, the first stays.
impl<K: Into<Arc<str>>, V: Into<Arc<str>>> FromIterator<(K, V)> for Tags {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(tags: I) -> Self {
        let mut tags: Vec<(Arc<str>, Arc<str>)> =
            tags.into_iter().map(|(key, value)| (key.into(), value.into())).collect();
        tags.sort_by(|a, b| a.0.cmp(&b.0));
        tags.dedup_by(|a, b| a.0 == b.0);
        Tags(tags.into())
    }
}

/// The group's text: `{a=1,b=2}`.
impl fmt::Display for Tags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("{")?;
        for (index, (key, value)) in self.iter().enumerate() {
            write!(f, "{}{key}={value}", if index == 0 { "" } else { "," })?;
        }
        f.write_str("}")
    }
}
