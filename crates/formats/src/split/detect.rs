//! The format of an input, and the header of CSV, from its first lines.
//!
//! Invariant: the answer does not depend on how much has been read. A stream is judged by the
//! fewest lines that settle it, and stored input by a fixed number.

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::Window;
use super::decode::repair;
use crate::Format;
use crate::csv::header::{self, Layout};
use crate::csv::{Table, starts_influx_table};
use crate::error::Excerpt;
use crate::json::scan::Scanner;
use crate::lp::{self, resembles_point};
use crate::plan::Plan;
use crate::search::{Extent, line_end};

const SAMPLE_LINES: usize = 64;
const SAMPLE_BYTES: usize = 256 << 10;

#[derive(Debug)]
pub(super) enum Start {
    Format(Format),
    /// Plain CSV, and where its header is.
    Table(Arc<Table>, Range<usize>),
    /// CSV whose tables introduce themselves, with this delimiter.
    Influx(u8),
    /// The first line is too long to say anything.
    Oversized,
}

/// `None` asks for more input. The window does not start with a blank line.
pub(super) fn detect(
    plan: &Plan,
    window: Window<'_>,
    is_stored: bool,
) -> io::Result<Option<Start>> {
    let given = plan.options.format;
    if let Some(format) = given.filter(|&format| format != Format::Csv) {
        return Ok(Some(Start::Format(format)));
    }
    if given.is_none() {
        match starts_json(plan, window) {
            None => return Ok(None),
            Some(Some(format)) => return Ok(Some(Start::Format(format))),
            Some(None) => {}
        }
    }
    let Some(sample) = Sample::take(plan, window) else { return Ok(Some(Start::Oversized)) };
    let lines: Vec<&str> = sample.lines.iter().map(|line| &**line).collect();
    let fewest = if is_stored && !sample.is_final {
        usize::MAX
    } else if is_stored {
        lines.len()
    } else {
        1
    };
    let stages = (fewest..=lines.len()).map(|count| (count, is_stored));
    for (count, is_final) in stages.chain(sample.is_final.then_some((lines.len(), true))) {
        match judge(plan, &lines[..count], is_final) {
            Some(Verdict::Start(start)) => return Ok(Some(start)),
            Some(Verdict::Table(layout)) => return sample.table(plan, window, layout).map(Some),
            None => {}
        }
    }
    // There are only comments.
    Ok(sample.is_final.then_some(Start::Format(Format::LineProtocol)))
}

/// The kind of JSON that the input starts with, if any. The outer `None` asks for more.
fn starts_json(plan: &Plan, window: Window<'_>) -> Option<Option<Format>> {
    let (bytes, is_all) = window.up_to(0, plan.max_message());
    let scanner = Scanner { bytes, extent: Extent::Lines, max_depth: plan.max_depth() };
    let token = |at| Some(scanner.token(at)).filter(|&(_, at)| at < bytes.len() || is_all);
    let (first, start) = token(0)?;
    if first == b'[' {
        // `[time],[value]` is a header.
        return Some((!token(start + 1)?.0.is_ascii_alphabetic()).then_some(Format::Json));
    }
    if first != b'{' {
        return Some(None);
    }
    if super::document::reply_start(&bytes[start..], is_all)?.is_some() {
        return Some(Some(Format::Json));
    }
    let end = line_end(bytes, start);
    let line = Scanner { bytes: &bytes[..end], ..scanner };
    let is_alone = match line.value(first, start, 0).map(|end| line.token(end)) {
        Ok((b'{' | b',', _)) => false,
        _ if end == bytes.len() && !is_all => return None,
        Ok(_) => true,
        Err(flaw) => flaw.at < end,
    };
    Some(Some(if is_alone { Format::JsonLines } else { Format::Json }))
}

enum Verdict {
    Start(Start),
    Table(Layout),
}

fn judge(plan: &Plan, lines: &[&str], is_final: bool) -> Option<Verdict> {
    let is_content = |line: &&str| !line.is_empty() && !line.starts_with('#');
    let content = || lines.iter().map(|line| line.trim_ascii()).filter(is_content);
    let mut opening = lines.iter().take_while(|line| !is_content(&line.trim_ascii())).count();
    opening +=
        lines.get(opening).map_or(0, |l| 1 + usize::from(header::declared_delimiter(l).is_some()));
    if let Some(line) = lines.iter().take(opening).find(|line| starts_influx_table(line.as_bytes()))
    {
        let used = line.bytes().find(|byte| b",;\t".contains(byte));
        return Some(Verdict::Start(Start::Influx(
            plan.options.delimiter.or(used).unwrap_or(b','),
        )));
    }
    let layout = header::find(plan, lines, is_final).filter(|_| content().next().is_some());
    if plan.options.format.is_none()
        && let Some(format) =
            content().next().and_then(resemblance).or_else(|| content().find_map(certainty))
    {
        // A title can look like a point, and a damaged first line like a title.
        let votes = content().filter(|line| resemblance(line) == Some(format)).count();
        if layout.is_none_or(|layout| !is_final || layout.support <= votes * 2) {
            return Some(Verdict::Start(Start::Format(format)));
        }
    }
    layout.map(Verdict::Table)
}

fn resemblance(line: &str) -> Option<Format> {
    match line.as_bytes() {
        [b'{' | b'['] | [b'[', b'{', ..] => Some(Format::Json),
        [b'{', rest @ ..] if rest.trim_ascii_start().starts_with(b"\"") => Some(Format::JsonLines),
        bytes => resembles_point(bytes).then_some(Format::LineProtocol),
    }
}

/// Below the first line, a resemblance may be that of a row of CSV, and more is asked.
fn certainty(line: &str) -> Option<Format> {
    resemblance(line).filter(|format| match format {
        Format::LineProtocol => {
            lp::Scanner::default().measure(line.as_bytes(), Extent::Line).is_ok()
        }
        Format::JsonLines => line.ends_with('}'),
        _ => true,
    })
}

/// The first lines of the input. A quoted cell that runs over a few lines keeps them together.
struct Sample<'a> {
    lines: Vec<Cow<'a, str>>,
    ranges: Vec<Range<usize>>,
    /// Whether more input would not add to it.
    is_final: bool,
}

impl<'a> Sample<'a> {
    /// `None` if the first line is over the limit.
    fn take(plan: &Plan, window: Window<'a>) -> Option<Self> {
        let mut sample = Sample { lines: vec![], ranges: vec![], is_final: true };
        let mut start = 0;
        while sample.lines.len() < SAMPLE_LINES && (start < SAMPLE_BYTES || sample.lines.len() < 2)
        {
            let (bytes, is_all) = window.up_to(start, plan.max_message());
            let Some(length) = row_length(bytes, is_all) else {
                sample.is_final = false;
                break;
            };
            if length > plan.max_message() && start == 0 {
                return None;
            }
            if length > plan.max_message() || bytes.is_empty() {
                break;
            }
            sample.lines.push(String::from_utf8_lossy(&bytes[..length]));
            sample.ranges.push(start..start + length);
            start = window.bytes.len().min(start + length + 1);
        }
        Some(sample)
    }

    fn table(&self, plan: &Plan, window: Window<'_>, layout: Layout) -> io::Result<Start> {
        let unusable = |text: String| io::Error::new(io::ErrorKind::InvalidData, text);
        let range = self.ranges[layout.header].clone();
        let line = &window.bytes[range.clone()];
        let names = repair(line.strip_suffix(b"\r").unwrap_or(line), &plan.options);
        let names = names.map_err(|cause| unusable(format!("in the header, {cause}")))?;
        let complaint = |what| unusable(format!("{} {what}", Excerpt(&names)));
        if layout.support == 0 && header::is_data_row(&names, layout.delimiter) {
            return Err(complaint(
                "is not JSON, line protocol or a CSV header; CSV needs a first row of names",
            ));
        }
        match Table::new(plan, vec![names.clone()], layout.delimiter) {
            Some(table) => Ok(Start::Table(table.into(), range)),
            None => Err(complaint("is not JSON, line protocol or a well-formed CSV header")),
        }
    }
}

/// The length of the first line, with a few more if they close a quote that starts a cell.
fn row_length(bytes: &[u8], is_all: bool) -> Option<usize> {
    let complete_line =
        |at: usize| Some(line_end(bytes, at)).filter(|&end| end < bytes.len() || is_all);
    let is_open = |end: usize| memchr::memchr_iter(b'"', &bytes[..end]).count() % 2 == 1;
    let first_end = complete_line(0)?;
    let last_quote = memchr::memrchr(b'"', &bytes[..first_end]);
    let opens_cell = last_quote.is_some_and(|at| at == 0 || b",;\t|\"".contains(&bytes[at - 1]));
    if !opens_cell || !is_open(first_end) {
        return Some(first_end);
    }
    let mut end = first_end;
    for _ in 0..8 {
        if end == bytes.len() {
            break;
        }
        end = complete_line(end + 1)?;
        if !is_open(end) {
            return Some(end);
        }
    }
    Some(first_end)
}
