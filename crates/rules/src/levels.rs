//! Where each alert stands for each key.

use telexpr_core::{Corrupt, Decoder, Encoder, Fault, Key, Schema, Value};

use crate::checkpoint::{self, Changes};
use crate::table::{self, Column, Layout, Record, Table};
use crate::{KeyFields, Level, Retention};

/// One alert's level for one key.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub(crate) level: Level,
    /// The latest time seen in this run. It serves only the summary, and is not saved.
    latest: i64,
}

impl Standing {
    pub(crate) const NEW: Standing = Standing { level: Level::Ok, latest: i64::MIN };

    /// The nanoseconds that have passed since the key's message before this one.
    #[inline]
    pub(crate) fn advance(&mut self, time: Option<i64>) -> u64 {
        let before = self.latest;
        self.latest = time.map_or(before, |time| time.max(before));
        if before == Standing::NEW.latest { 0 } else { self.latest.abs_diff(before) }
    }

    pub(crate) fn columns(rule: &str) -> Vec<Column> {
        vec![Column::named(rule, "level", "the level")]
    }
}

impl Record for Standing {
    fn save(&self, _: usize, out: &mut Encoder<'_>) {
        out.0.push(self.level as u8);
    }

    fn restore(&mut self, _: usize, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        let &position = from.0.split_off_first().ok_or(Corrupt)?;
        self.level = *Level::ALL.get(usize::from(position)).ok_or(Corrupt)?;
        Ok(())
    }
}

/// The levels of alerts that are evaluated outside the engine, as Bosun's are. An alert is told
/// by its position among the names given, and a group by any text that spells it.
#[derive(Clone, Debug)]
pub struct Levels {
    table: Table<Standing>,
    buffer: Key,
}

impl Levels {
    pub fn new<'n>(alerts: impl IntoIterator<Item = &'n str>, retention: Retention) -> Self {
        let mut layout = Layout::new(KeyFields::new(["group"], &mut Schema::default()));
        for alert in alerts {
            layout.add_record(Standing::NEW, Standing::columns(alert));
        }
        Levels { table: Table::new(layout.into(), retention), buffer: Key::default() }
    }

    /// Sets a level at `time`, and gives the one before. Every group starts at [`Level::Ok`].
    pub fn set(
        &mut self,
        alert: usize,
        group: &str,
        time: i64,
        level: Level,
    ) -> Result<Level, Fault> {
        let row = self.table.find(self.buffer.set([Value::Str(group)]), Some(time), |_| {})?;
        Ok(std::mem::replace(&mut self.table.row(row).records.item(alert).level, level))
    }

    /// Every group that `alert` has been given a level for, in the order in which groups came.
    pub fn groups(&self, alert: usize) -> impl Iterator<Item = (&str, Level)> {
        self.table
            .records(alert)
            .filter_map(|(key, standing)| Some((Key::parts(key).next()??, standing.level)))
    }

    /// How many groups have been forgotten for being idle.
    pub fn forgotten(&self) -> u64 {
        self.table.forgotten()
    }

    pub fn save(&self) -> Vec<u8> {
        table::save(std::slice::from_ref(&self.table))
    }

    /// Replaces every level with those of a checkpoint. On an error nothing changes.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<Changes, checkpoint::Error> {
        table::restore(std::slice::from_mut(&mut self.table), bytes)
    }
}
