//! Finds the header of a further file, where files were joined end to end.
//!
//! Looking at every row would cost too much, so the search is for one name that a header like the
//! current one would have: that of the time, or else the longest. A header without it is found only
//! by the parser that takes it for a row, too late for anything but an error.

use ahash::AHashSet;
use memchr::memmem::Finder;

use super::header::is_data;
use super::scan::{bare, split};
use super::{Row, Table};
use crate::Cause;
use crate::plan::{Plan, UNWANTED};

#[derive(Debug)]
pub(crate) struct Lookout {
    landmark: Finder<'static>,
    names: AHashSet<String>,
    names_row: String,
    time: Option<usize>,
    delimiter: u8,
}

impl Lookout {
    pub(crate) fn new(table: &Table) -> Option<Self> {
        let names = || table.columns.iter().map(|it| &it.name).filter(|name| !name.is_empty());
        let time = table.time.map(|index| &table.columns[index].name);
        let landmark = time.or_else(|| names().max_by_key(|name| name.len()))?;
        Some(Lookout {
            landmark: Finder::new(landmark).into_owned(),
            names: names().cloned().collect(),
            names_row: table.names_row().trim_end().to_owned(),
            time: table.time,
            delimiter: table.delimiter,
        })
    }

    pub(crate) fn forget_header(&mut self) {
        self.names_row.clear();
    }

    /// Where the landmark first stands in `lines` as a word of its own.
    pub(crate) fn find(&self, lines: &[u8]) -> Option<usize> {
        let is_edge = |byte: Option<&u8>| !byte.is_some_and(u8::is_ascii_alphanumeric);
        let length = self.landmark.needle().len();
        let mut places = self.landmark.find_iter(lines);
        places.find(|&at| is_edge(lines[..at].last()) && is_edge(lines.get(at + length)))
    }

    /// Whether `line` is a header, and not just the current one again.
    pub(crate) fn is_other_header(&self, plan: &Plan, line: &[u8]) -> bool {
        if self.find(line).is_none() {
            return false;
        }
        let line = String::from_utf8_lossy(line);
        let line = line.trim_start_matches('\u{feff}').trim_end();
        let cells = split(line, self.delimiter).unwrap_or_default();
        if line == self.names_row || cells.len() < 2 || cells.iter().any(|cell| is_data(cell)) {
            return false;
        }
        let names_time =
            |at| cells.get::<usize>(at).is_some_and(|it| plan.time_target(it) != UNWANTED);
        let known: AHashSet<_> = cells.iter().filter(|it| self.names.contains(it.trim())).collect();
        self.time.is_some_and(|time| names_time(time) || names_time(0))
            || known.len() >= cells.len().div_ceil(2).max(2)
    }
}

/// Fails if `row`, which has only a `word` for its time, is made of names.
#[cold]
pub(super) fn refuse_header(plan: &Plan, row: Row<'_, '_>, word: &str) -> Result<(), Cause> {
    let cells = || row.cells.iter(row.text).map(|cell| bare(cell).0);
    if bare(word).0.is_empty() || cells().any(is_data) {
        return Ok(());
    }
    let names: AHashSet<_> = row.table.columns.iter().map(|column| column.name.as_str()).collect();
    let is_name = |cell: &str| names.contains(cell) || plan.time_target(cell) != UNWANTED;
    if cells().any(|cell| !cell.is_empty() && is_name(cell)) {
        return Err(Cause::malformed(
            "this looks like another file's header, but the rows below are read under the old one; \
             name the files one by one",
        ));
    }
    Ok(())
}
