//! Finds the messages of the formats that go by lines: JSON lines, line protocol and CSV.
//!
//! A line is a message unless it leaves a quote open and the lines that follow make a well-formed
//! message of it. Otherwise it alone is malformed, so a stray quote swallows nothing.

use memchr::{memchr, memrchr};
use telexpr_core::Limit;

use super::rows::Rows;
use super::{Cuts, Kind, Window};
use crate::error::Scanned;
use crate::plan::Plan;
use crate::search::{Extent, line_end};
use crate::{Cause, lp};

/// How far one search for a quote goes, so that stopping for something else wastes little.
const SEARCH_SPAN: usize = 8 << 10;

/// Why framing stopped short of the last whole line.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Halt {
    NeedsInput,
    FullBlock,
    /// What was taken for a table was the details of an export, and its header comes next.
    NewTable,
}

#[derive(Debug)]
pub(super) enum Lines {
    Json,
    Points(Box<lp::Scanner>),
    Rows(Box<Rows>),
}

impl Lines {
    pub(super) fn frame(
        &mut self,
        plan: &Plan,
        window: Window<'_>,
        cuts: &mut Cuts,
    ) -> Result<(), Halt> {
        while cuts.finish_refused_line(window) && cuts.framed < window.complete {
            if cuts.is_full() && !matches!(self, Lines::Rows(rows) if rows.survey.is_waiting()) {
                return Err(Halt::FullBlock);
            }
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
        let lines = &window.bytes[at..window.complete.min(at + SEARCH_SPAN)];
        let before_quote = || &lines[..memchr(b'"', lines).unwrap_or(lines.len())];
        let plain = match self {
            Lines::Json => return window.complete,
            Lines::Points(_) => before_quote().len(),
            Lines::Rows(rows) if rows.needs_each_line() => 0,
            Lines::Rows(rows) => rows.uneventful(before_quote()),
        };
        at + memrchr(b'\n', &lines[..plain]).map_or(0, |end| end + 1)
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
            } else if rows.take_other(plan, line, window, cuts)? {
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
            let refusal = Cause::over(Limit::Message, &plan.options.limits);
            let cause = Cause::malformed(format_args!("a quote is not closed, or is {refusal}"));
            cuts.mark(window.after_line(first_end), Kind::Refused(cause));
        }
        Some(first_end)
    }

    fn measure(&mut self, bytes: &[u8]) -> Scanned {
        match self {
            Lines::Json => Ok(line_end(bytes, 0)),
            Lines::Points(scanner) => scanner.measure(bytes, Extent::Lines),
            Lines::Rows(rows) => rows.measure(bytes),
        }
    }
}
