//! Finds the messages of the formats that go by lines: JSON lines, line protocol and CSV.
//!
//! A line is a message unless it leaves a quote open and the lines that follow make a well-formed
//! message of it. Otherwise it alone is malformed, so a stray quote swallows nothing.

use std::sync::Arc;

use memchr::{memchr, memrchr};
use telexpr_core::Limit;

use super::decode::repair;
use super::{Cuts, Kind, Window};
use crate::csv::header::starts_with_time_name;
use crate::csv::scan::Cells;
use crate::csv::{Survey, Table, starts_influx_table};
use crate::error::{Scanned, flaw};
use crate::plan::{Plan, UNWANTED};
use crate::search::{Extent, line_end};
use crate::{Cause, lp};

/// For how many lines a stream's table without times may still prove to be a preamble.
const PREAMBLE_LINES: usize = 32;

/// Why framing stopped short of the last whole line.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Halt {
    NeedsInput,
    /// What was taken for a table was the details of an export, and its header comes next.
    NewTable,
}

#[derive(Debug)]
pub(super) enum Lines {
    Json,
    Points(Box<lp::Scanner>),
    Rows(Box<Rows>),
}

#[derive(Debug, Default)]
pub(super) struct Rows {
    pub(super) survey: Survey,
    table: Option<Arc<Table>>,
    delimiter: u8,
    is_influx: bool,
    lines_in_doubt: usize,
    cells: Cells,
}

impl Rows {
    /// A header is provisional if it was chosen from the first two lines of a stream.
    pub(super) fn plain(table: Arc<Table>, survey: Survey, is_provisional: bool) -> Self {
        let lines_in_doubt =
            if is_provisional && table.time.is_none() { PREAMBLE_LINES } else { 0 };
        Rows {
            survey,
            lines_in_doubt,
            delimiter: table.delimiter,
            table: Some(table),
            ..Rows::default()
        }
    }

    pub(super) fn influx(delimiter: u8) -> Self {
        Rows { delimiter, is_influx: true, ..Rows::default() }
    }

    fn observe(&mut self, row: &[u8]) {
        self.lines_in_doubt = self.lines_in_doubt.saturating_sub(1);
        if let Some(table) = self.table.as_ref().filter(|_| self.survey.is_open()) {
            self.survey.observe(table, row);
        }
    }

    fn stop_learning(&mut self) {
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

impl Lines {
    pub(super) fn frame(
        &mut self,
        plan: &Plan,
        window: Window<'_>,
        cuts: &mut Cuts,
    ) -> Result<(), Halt> {
        while cuts.finish_refused_line(window) && cuts.framed < window.complete {
            cuts.framed = self.next_to_examine(window, cuts.framed);
            if cuts.framed < window.complete {
                self.examine(plan, window, cuts)?;
            }
        }
        if window.bytes.len() - cuts.framed > plan.max_message() {
            // A survey that waits must not hold the rest of a line with no end.
            if let Lines::Rows(rows) = self {
                rows.stop_learning();
            }
            cuts.refuse_line(window.bytes.len(), Cause::over(Limit::Message, &plan.options.limits));
        }
        Ok(())
    }

    /// The start of the first line from `at` on that may be more than a message of one line.
    fn next_to_examine(&self, window: Window<'_>, at: usize) -> usize {
        let lines = &window.bytes[at..window.complete];
        let quote = match self {
            Lines::Json => None,
            Lines::Rows(rows)
                if rows.is_influx || rows.survey.is_open() || rows.lines_in_doubt > 0 =>
            {
                return at;
            }
            _ => memchr(b'"', lines),
        };
        let line_start = |quote| at + memrchr(b'\n', &lines[..quote]).map_or(0, |end| end + 1);
        quote.map_or(window.complete, line_start)
    }

    /// Frames the line at `cuts.framed`, and any that belong to it.
    fn examine(&mut self, plan: &Plan, window: Window<'_>, cuts: &mut Cuts) -> Result<(), Halt> {
        let start = cuts.framed;
        let mut end = line_end(window.bytes, start);
        let line = &window.bytes[start..end];
        let is_oversized = line.len() > plan.max_message();
        if let Lines::Rows(rows) = self {
            if is_oversized {
                rows.stop_learning();
            } else if rows.lines_in_doubt > 0
                && starts_with_time_name(plan, &String::from_utf8_lossy(line))
            {
                return Err(Halt::NewTable);
            } else if rows.is_influx && starts_influx_table(line) {
                return rows.header(plan, window, cuts).ok_or(Halt::NeedsInput);
            } else if rows.is_influx && rows.table.is_none() {
                cuts.mark(window.after_line(end), Kind::Skipped);
                return Ok(());
            }
        }
        if !is_oversized && self.may_end_in_quotes(line) && cuts.may_look_ahead(plan) {
            end = self.look_ahead(plan, window, cuts, end).ok_or(Halt::NeedsInput)?;
        }
        if let Lines::Rows(rows) = self {
            rows.observe(&window.bytes[start..end]);
        }
        cuts.framed = window.after_line(end);
        Ok(())
    }

    /// In a line that ends inside quotes, the last quote is an opening or an escaped one.
    fn may_end_in_quotes(&self, line: &[u8]) -> bool {
        let Some(quote) = memrchr(b'"', line) else { return false };
        let before = line[..quote].last();
        match self {
            Lines::Json => false,
            Lines::Points(_) => {
                matches!(before, Some(b'=' | b'\\')) && !line.trim_ascii_start().starts_with(b"#")
            }
            Lines::Rows(rows) => {
                before.is_none_or(|&byte| byte == rows.delimiter || b"\" \t\r".contains(&byte))
            }
        }
    }

    /// Returns where the message ends whose first line ends at `first_end`.
    fn look_ahead(
        &mut self,
        plan: &Plan,
        window: Window<'_>,
        cuts: &mut Cuts,
        first_end: usize,
    ) -> Option<usize> {
        let start = cuts.framed;
        let (bytes, is_all) = window.up_to(start, plan.max_message());
        let bytes = if is_all { bytes } else { &bytes[..window.complete - start] };
        let reach = match self.measure(bytes) {
            Ok(length) if start + length == first_end => return Some(first_end),
            Ok(length) if length <= plan.max_message() => {
                cuts.mark(start + length, Kind::Message);
                cuts.mark(window.after_line(start + length), Kind::Skipped);
                return Some(start + length);
            }
            Ok(length) => length,
            Err(flaw) if flaw.at == bytes.len() && !is_all => return None,
            Err(flaw) => flaw.at,
        };
        cuts.wasted += reach as u64;
        if reach > plan.max_message() {
            let refusal = Limit::Message.refusal(plan.max_message());
            let cause = Cause::malformed(format_args!("a quote is not closed, or is {refusal}"));
            cuts.mark(window.after_line(first_end), Kind::Refused(cause));
        }
        Some(first_end)
    }

    fn measure(&mut self, bytes: &[u8]) -> Scanned {
        match self {
            Lines::Json => Ok(line_end(bytes, 0)),
            Lines::Points(scanner) => scanner.scan(bytes, Extent::Lines, |_| UNWANTED),
            Lines::Rows(rows) => {
                let length = rows.cells.scan(bytes, rows.delimiter, Extent::Lines)?;
                let fits = rows.table.as_ref().is_some_and(|table| table.fits(&rows.cells, bytes));
                if fits { Ok(length) } else { flaw(length, "the row does not fit the header") }
            }
        }
    }
}
