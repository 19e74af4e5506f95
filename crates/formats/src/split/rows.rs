//! The part of framing that is CSV's own: which table a row belongs to.

use std::sync::Arc;

use telexpr_core::Limit;

use super::decode::repair;
use super::lines::Halt;
use super::{Cuts, Kind, Window};
use crate::Cause;
use crate::csv::header::starts_with_time_name;
use crate::csv::scan::Cells;
use crate::csv::{Lookout, Survey, Table, starts_influx_table};
use crate::error::{Scanned, flaw};
use crate::plan::Plan;
use crate::search::{Extent, line_end};

/// For how many lines a stream's table without times may still prove to be a preamble.
const PREAMBLE_LINES: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Rows {
    pub(super) survey: Survey,
    table: Option<Arc<Table>>,
    pub(super) delimiter: u8,
    is_stored: bool,
    lookout: Option<Lookout>,
    is_influx: bool,
    lines_in_doubt: usize,
    cells: Cells,
}

impl Rows {
    /// A header is provisional if it was chosen from the first two lines of a stream.
    pub(super) fn plain(
        plan: &Plan,
        table: Arc<Table>,
        is_stored: bool,
        is_provisional: bool,
    ) -> Self {
        Rows {
            survey: Survey::new(plan, &table, is_stored),
            lines_in_doubt: if is_provisional && table.time.is_none() { PREAMBLE_LINES } else { 0 },
            delimiter: table.delimiter,
            lookout: Lookout::new(&table),
            table: Some(table),
            is_stored,
            ..Rows::default()
        }
    }

    pub(super) fn influx(delimiter: u8) -> Self {
        Rows { delimiter, is_influx: true, ..Rows::default() }
    }

    pub(super) fn needs_each_line(&self) -> bool {
        self.is_influx || self.table.is_none() || self.survey.is_open() || self.lines_in_doubt > 0
    }

    /// How much of `lines` can hold no header.
    pub(super) fn uneventful(&self, lines: &[u8]) -> usize {
        self.lookout.as_ref().and_then(|lookout| lookout.find(lines)).unwrap_or(lines.len())
    }

    /// Frames the `line` at `cuts.framed` if it is not a row, and returns whether it was that.
    pub(super) fn take_other(
        &mut self,
        plan: &Plan,
        line: &[u8],
        window: Window<'_>,
        cuts: &mut Cuts,
    ) -> Result<bool, Halt> {
        if self.lines_in_doubt > 0 && starts_with_time_name(plan, &String::from_utf8_lossy(line)) {
            return Err(Halt::NewTable);
        }
        let starts_table = match &self.lookout {
            Some(lookout) => lookout.is_other_header(plan, line),
            None => self.is_influx && starts_influx_table(line),
        };
        if starts_table {
            self.header(plan, window, cuts).ok_or(Halt::NeedsInput)?;
        } else if self.table.is_none() {
            // The error was given for the header.
            cuts.mark(window.after_line(cuts.framed + line.len()), Kind::Skipped);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The length of the row at the start of `bytes`, however many lines it takes.
    pub(super) fn measure(&mut self, bytes: &[u8]) -> Scanned {
        let length = self.cells.scan(bytes, self.delimiter, Extent::Lines)?;
        let fits = self.table.as_ref().is_some_and(|table| table.fits(&self.cells, bytes));
        if fits { Ok(length) } else { flaw(length, "the row does not fit the header") }
    }

    pub(super) fn observe(&mut self, row: &[u8]) {
        self.lines_in_doubt = self.lines_in_doubt.saturating_sub(1);
        if let Some(table) = self.table.as_ref().filter(|_| self.survey.is_open()) {
            self.survey.observe(table, row);
        }
    }

    pub(super) fn stop_learning(&mut self) {
        self.survey.close();
        self.lines_in_doubt = 0;
    }

    /// Rows are skipped until the next header, even one that has come before.
    fn lose_table(&mut self) {
        self.table = None;
        self.lookout.iter_mut().for_each(Lookout::forget_header);
    }

    /// Takes the annotations and the names of a new table. `None` asks for more input.
    fn header(&mut self, plan: &Plan, window: Window<'_>, cuts: &mut Cuts) -> Option<()> {
        let (bytes, is_all) = window.up_to(cuts.framed, plan.max_message());
        let (mut rows, mut start) = (Vec::new(), 0);
        let end = loop {
            let end = Some(line_end(bytes, start)).filter(|&end| end < bytes.len() || is_all)?;
            let row = &bytes[start..end];
            if row.trim_ascii().is_empty() && end < bytes.len() {
                start = end + 1;
                continue;
            }
            let row = row.strip_prefix("\u{feff}".as_bytes()).unwrap_or(row);
            rows.push(repair(row.strip_suffix(b"\r").unwrap_or(row), &plan.options));
            if !row.starts_with(b"#") || end == bytes.len() {
                break end;
            }
            start = end + 1;
        };
        let table = rows.into_iter().collect::<Result<Vec<_>, _>>().and_then(|rows| {
            let has_names = rows.last().is_some_and(|row| !row.is_empty() && !row.starts_with('#'));
            let table = Table::new(plan, rows, self.delimiter).filter(|_| has_names);
            table.ok_or_else(|| Cause::malformed("malformed CSV: expected a row of names"))
        });
        let end = cuts.framed + end;
        if end - cuts.framed > plan.max_message() {
            self.lose_table();
            cuts.refuse_line(end, Cause::over(Limit::Message, &plan.options.limits));
            return Some(());
        }
        let kind = match table {
            Ok(table) => {
                if !self.is_influx {
                    self.survey = Survey::new(plan, &table, self.is_stored);
                    self.lookout = Lookout::new(&table);
                }
                let follows_table = self.table.is_some();
                Kind::Header { table: self.table.insert(table.into()).clone(), follows_table }
            }
            Err(cause) => {
                self.lose_table();
                Kind::Refused(cause)
            }
        };
        cuts.mark(window.after_line(end), kind);
        Some(())
    }
}
