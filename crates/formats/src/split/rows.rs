//! The part of framing that is CSV's own: which table a row belongs to.

use std::sync::Arc;

use memchr::memmem::Finder;
use telexpr_core::Limit;

use super::decode::repair;
use super::lines::Halt;
use super::{Cuts, Kind, Window};
use crate::Cause;
use crate::csv::header::starts_with_time_name;
use crate::csv::scan::Cells;
use crate::csv::{Survey, Table, starts_influx_table};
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
    /// A newline and the name of the time column, if that comes first. Joined files start so.
    next_header: Option<Finder<'static>>,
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
        let first_name =
            table.names_row().as_bytes().split_inclusive(|&byte| byte == table.delimiter).next();
        let next_header = first_name
            .filter(|_| table.time == Some(0))
            .map(|name| Finder::new(&[b"\n", name].concat()).into_owned());
        Rows {
            survey: Survey::new(plan, &table, is_stored),
            lines_in_doubt: if is_provisional && table.time.is_none() { PREAMBLE_LINES } else { 0 },
            delimiter: table.delimiter,
            table: Some(table),
            is_stored,
            next_header,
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
        match &self.next_header {
            Some(header) if lines.starts_with(&header.needle()[1..]) => 0,
            Some(header) => header.find(lines).map_or(lines.len(), |newline| newline + 1),
            None => lines.len(),
        }
    }

    /// Frames the `line` at `cuts.framed` if it is not a row, and returns whether it was that.
    pub(super) fn take_other(
        &mut self,
        plan: &Plan,
        line: &[u8],
        window: Window<'_>,
        cuts: &mut Cuts,
    ) -> Result<bool, Halt> {
        let is_header = || starts_with_time_name(plan, &String::from_utf8_lossy(line));
        if self.lines_in_doubt > 0 && is_header() {
            return Err(Halt::NewTable);
        }
        let starts_table = match (&self.next_header, &self.table) {
            (Some(header), table) if line.starts_with(&header.needle()[1..]) => {
                let is_same = |table: &Arc<Table>| {
                    table.names_row().as_bytes().trim_ascii_end() == line.trim_ascii_end()
                };
                !table.as_ref().is_some_and(is_same) && is_header()
            }
            _ => self.is_influx && starts_influx_table(line),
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
            self.table = None;
            cuts.refuse_line(end, Cause::over(Limit::Message, &plan.options.limits));
            return Some(());
        }
        let kind = match table {
            Ok(table) => {
                if !self.is_influx {
                    self.survey = Survey::new(plan, &table, self.is_stored);
                }
                let follows_table = self.table.is_some();
                Kind::Header { table: self.table.insert(table.into()).clone(), follows_table }
            }
            Err(cause) => {
                self.table = None;
                Kind::Refused(cause)
            }
        };
        cuts.mark(window.after_line(end), kind);
        Some(())
    }
}
