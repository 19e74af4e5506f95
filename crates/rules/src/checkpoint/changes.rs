//! How the rules of today differ from those that wrote a checkpoint.

use std::fmt;

use crate::table::Column;

/// What a restore could not carry over. Both lists are empty when nothing was edited.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    /// Needed now, and not in the checkpoint.
    pub afresh: Vec<Change>,
    /// In the checkpoint, and no longer needed.
    pub dropped: Vec<Change>,
}

impl Changes {
    /// One sentence for each change.
    pub fn sentences(&self) -> impl Iterator<Item = String> {
        let afresh = self.afresh.iter().map(|it| format!("{it} starts afresh"));
        afresh.chain(self.dropped.iter().map(|it| format!("the saved state of {it} is dropped")))
    }
}

/// A call, a level or a counter, for all keys.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// As in `` `sigma("v")` `` or `the level`.
    pub what: String,
    /// Empty for a lone expression.
    pub rule: String,
    pub key: Vec<String>,
}

impl Change {
    pub(crate) fn of(column: &Column, key: &[String]) -> Self {
        Change { what: column.label.clone(), rule: column.rule.clone(), key: key.to_vec() }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.what)?;
        if !self.rule.is_empty() {
            write!(f, " in rule `{}`", self.rule)?;
        }
        if !self.key.is_empty() {
            write!(f, " (by {})", self.key.join(", "))?;
        }
        Ok(())
    }
}
