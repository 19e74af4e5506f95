//! The tables of a run: one for each choice of key fields, however many rules share it.
//!
//! A message's row in a table is looked up when a rule first needs it, and then kept. So a key is
//! hashed once for a message, and a message that no rule sees adds no key.

use std::sync::Arc;

use ahash::AHashMap;
use telexpr_core::{Arena, Fault, Key, Value};

use super::Turn;
use crate::KeyFields;
use crate::table::{Layout, Record, Row, Table};

/// The layouts of the tables, while rules are being loaded.
#[derive(Debug)]
pub(crate) struct Layouts<R> {
    layouts: Vec<Layout<R>>,
    positions: AHashMap<KeyFields, usize>,
}

impl<R> Layouts<R> {
    pub(crate) fn new() -> Self {
        Layouts { layouts: Vec::new(), positions: AHashMap::new() }
    }

    /// The position of the table for `key`.
    pub(crate) fn table(&mut self, key: KeyFields) -> usize {
        *self.positions.entry(key).or_insert_with_key(|key| {
            self.layouts.push(Layout::new(key.clone()));
            self.layouts.len() - 1
        })
    }

    pub(crate) fn of(&mut self, table: usize) -> &mut Layout<R> {
        &mut self.layouts[table]
    }

    pub(super) fn finish(self) -> Vec<Arc<Layout<R>>> {
        self.layouts.into_iter().map(Arc::new).collect()
    }
}

#[derive(Debug)]
pub(crate) struct Memory<R> {
    pub(crate) tables: Vec<Table<R>>,
    /// The row of the message at hand in each table.
    rows: Vec<Option<usize>>,
    key: Key,
}

impl<R: Record> Memory<R> {
    pub(super) fn new(tables: Vec<Table<R>>) -> Self {
        Memory { rows: vec![None; tables.len()], tables, key: Key::default() }
    }

    #[inline]
    pub(super) fn next_message(&mut self) {
        self.rows.fill(None);
    }

    /// The row of the message's key.
    #[inline]
    pub(crate) fn row(&mut self, table: usize, turn: &Turn<'_, '_>) -> Result<Row<'_, R>, Fault> {
        match self.rows[table] {
            Some(row) => Ok(self.tables[table].row(row)),
            None => self.find(table, turn.slots, turn.time(), turn.arena, |_| {}),
        }
    }

    /// The row of the key in `slots`, which need not be the one that the message came with.
    /// `farewell` sees each row that is forgotten.
    #[inline]
    pub(crate) fn find(
        &mut self,
        table: usize,
        slots: &[Value<'_>],
        time: Option<i64>,
        arena: &Arena,
        farewell: impl FnMut(Row<'_, R>),
    ) -> Result<Row<'_, R>, Fault> {
        let (known, table) = (&mut self.rows[table], &mut self.tables[table]);
        let key = table.key_fields().read(slots, &mut self.key);
        let row = match known.take() {
            Some(row) if table.row(row).key == key => row,
            // Each table may come to keep a copy of the key.
            _ => arena.charge(key.len()).and_then(|()| table.find(key, time, farewell))?,
        };
        *known = Some(row);
        Ok(table.row(row))
    }
}
