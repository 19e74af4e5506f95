//! Where each alert stands for each key.

use telexpr_core::{Corrupt, Decoder, Encoder};

use crate::Level;
use crate::table::{Column, Record};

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
