//! All that is remembered under one choice of key fields: a row for each key.
//!
//! A row holds the states of some programs, and some records of a rule's own, such as levels. Rows
//! lie in the order in which their keys first came, so no output depends on a hash. The number
//! that [`Table::find`] gives is good until the next call of it.

mod layout;
mod retention;
mod saved;

use std::sync::Arc;

use telexpr_core::{Arena, Fault, Keyed, State};

use crate::{KeyFields, Members};
use layout::Shape;
pub(crate) use layout::{Column, Layout, Record};
pub use retention::Retention;
use retention::{NEVER, Sweeper};
pub(crate) use saved::{restore, save};

#[derive(Clone, Debug)]
pub(crate) struct Table<R> {
    layout: Arc<Layout<R>>,
    retention: Retention,
    /// With the time of the key's latest message.
    keys: Keyed<i64>,
    // Rows lie end to end, so that a key costs no allocation of its own.
    states: Vec<Option<State>>,
    records: Vec<Option<R>>,
    sweeper: Sweeper,
    forgotten: u64,
}

/// One key's memory.
#[derive(Debug)]
pub(crate) struct Row<'t, R> {
    pub(crate) key: &'t [u8],
    key_fields: &'t KeyFields,
    pub(crate) states: Items<'t, State>,
    pub(crate) records: Items<'t, R>,
}

impl<R> Row<'_, R> {
    /// The key's fields with their values, unless that goes over a limit.
    pub(crate) fn key_members<'a>(&'a self, arena: &'a Arena) -> Members<'a> {
        self.key_fields.members(self.key, arena).unwrap_or_default()
    }
}

/// The states or the records of a row. Each is made when first asked for, since a rule may never
/// see most keys.
#[derive(Debug)]
pub(crate) struct Items<'t, T> {
    pub(crate) made: &'t mut [Option<T>],
    fresh: &'t [T],
}

impl<'t, T: Clone> Items<'t, T> {
    #[inline(always)]
    fn of_row(row: usize, all: &'t mut [Option<T>], shape: &'t Shape<T>) -> Self {
        let width = shape.fresh.len();
        Items { made: &mut all[row * width..][..width], fresh: &shape.fresh }
    }

    #[inline(always)]
    pub(crate) fn item(&mut self, index: usize) -> &mut T {
        Items { made: self.made, fresh: self.fresh }.into_item(index)
    }

    #[inline(always)]
    pub(crate) fn into_item(self, index: usize) -> &'t mut T {
        self.made[index].get_or_insert_with(|| self.fresh[index].clone())
    }
}

impl<R: Record> Table<R> {
    pub(crate) fn new(layout: Arc<Layout<R>>, retention: Retention) -> Self {
        Table {
            layout,
            retention,
            keys: Keyed::new(retention.max_keys),
            states: Vec::new(),
            records: Vec::new(),
            sweeper: Sweeper::default(),
            forgotten: 0,
        }
    }

    pub(crate) fn key_fields(&self) -> &KeyFields {
        &self.layout.key
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn keys(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.keys.iter().map(|(key, _)| key)
    }

    pub(crate) fn forgotten(&self) -> u64 {
        self.forgotten
    }

    /// The row of `key`, for a message at `time`. Rows that have been idle for too long, this
    /// key's among them, are shown to `farewell` and then forgotten.
    #[inline]
    pub(crate) fn find(
        &mut self,
        key: &[u8],
        time: Option<i64>,
        mut farewell: impl FnMut(Row<'_, R>),
    ) -> Result<usize, Fault> {
        if let (Some(ttl), Some(time)) = (self.retention.ttl, time) {
            self.forget_idle(key, time, ttl, &mut farewell);
        }
        let row = self.find_or_add(key)?;
        let (_, latest) = self.keys.at(row);
        *latest = time.unwrap_or(NEVER).max(*latest);
        Ok(row)
    }

    #[inline]
    fn find_or_add(&mut self, key: &[u8]) -> Result<usize, Fault> {
        // Without key fields there is nothing to hash.
        if key.is_empty() && self.keys.len() == 1 && self.keys.at(0).0.is_empty() {
            return Ok(0);
        }
        self.keys.position(key).map_or_else(|| self.add(key), Ok)
    }

    fn add(&mut self, key: &[u8]) -> Result<usize, Fault> {
        let row = self.keys.push(key, NEVER)?;
        self.resize();
        Ok(row)
    }

    fn resize(&mut self) {
        self.states.resize(self.len() * self.layout.states.fresh.len(), None);
        self.records.resize(self.len() * self.layout.records.fresh.len(), None);
    }

    #[inline(always)]
    pub(crate) fn row(&mut self, row: usize) -> Row<'_, R> {
        Row {
            key: self.keys.at(row).0,
            key_fields: &self.layout.key,
            states: Items::of_row(row, &mut self.states, &self.layout.states),
            records: Items::of_row(row, &mut self.records, &self.layout.records),
        }
    }
}
