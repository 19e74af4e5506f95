//! One program's memory, with a [`State`] for each key.

use telexpr_core::{Fault, Program, State};

use crate::checkpoint::{self, Changes};
use crate::table::{self, Layout, Table};
use crate::{KeyFields, Retention};

/// A [`State`] of one program for each key.
#[derive(Clone, Debug)]
pub struct KeyedStates(Table<()>);

impl KeyedStates {
    pub fn new(program: &Program, key: KeyFields, retention: Retention) -> Self {
        let mut layout = Layout::new(key);
        layout.add_program("", "", program);
        KeyedStates(Table::new(layout.into(), retention))
    }

    pub fn key_fields(&self) -> &KeyFields {
        self.0.key_fields()
    }

    /// The state of `key`, as [`KeyFields::read`] gives it, for a message at `time`. Ask once for
    /// each message, in the order of the input: that is what makes forgetting repeatable.
    #[inline]
    pub fn state(&mut self, key: &[u8], time: Option<i64>) -> Result<&mut State, Fault> {
        let row = self.0.find(key, time, |_| {})?;
        Ok(self.0.row(row).states.into_item(0))
    }

    /// Where the state of `key` lies, which is made if it is new. It stays there until some key is
    /// forgotten or a checkpoint is restored.
    #[inline]
    pub fn position(&mut self, key: &[u8]) -> Result<usize, Fault> {
        self.0.find(key, None, |_| {})
    }

    #[inline]
    pub fn at(&mut self, position: usize) -> &mut State {
        self.0.row(position).states.into_item(0)
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.0.keys()
    }

    /// Forgets the keys that `keep` refuses.
    pub fn retain(&mut self, mut keep: impl FnMut(&[u8]) -> bool) {
        self.0.retain(|row, _| keep(row.key));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many keys have been forgotten for being idle.
    pub fn forgotten(&self) -> u64 {
        self.0.forgotten()
    }

    /// A checkpoint of every key.
    pub fn save(&self) -> Vec<u8> {
        table::save(std::slice::from_ref(&self.0))
    }

    /// Replaces every key with those of a checkpoint. On an error nothing changes.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<Changes, checkpoint::Error> {
        table::restore(std::slice::from_mut(&mut self.0), bytes)
    }
}
