//! Cuts one input into blocks that any thread can parse alone.
//!
//! Whatever depends on what came before is decided here: the format, headers, and which lines
//! belong together. A block records it in marks, and what no mark covers is one message a line.
//!
//! Invariant: each decision rests on the bytes alone, never on how many have arrived. When those
//! at hand do not settle it, nothing is framed until more come.

pub(crate) mod decode;
mod detect;
mod document;
mod lines;
mod rows;

use std::ops::Range;
use std::sync::Arc;
use std::{fmt, io, mem};

use telexpr_core::Limit;

use crate::csv::{Survey, Table};
use crate::plan::Plan;
use crate::search::{count_lines, line_end};
use crate::{Cause, Format};
use decode::Source;
use detect::Start;
use document::Document;
use lines::{Halt, Lines};
use rows::Rows;

/// How much is read at once: little enough to be parsed while it is still in the cache.
const READ_SIZE: usize = 256 << 10;

/// A message that fails at the size limit lets all that was held behind it be framed at once, and
/// a mark can be far larger than the bytes that it covers.
const MOST_MARKS: usize = 64 << 10;

/// Whole messages, and all that is needed to parse them. Refilling one reuses its memory.
#[derive(Debug, Default)]
pub struct Block {
    /// Longer than the block, so that it need not be zeroed for each read.
    buffer: Vec<u8>,
    length: usize,
    pub(crate) marks: Vec<Mark>,
    pub(crate) first_line: u64,
    pub(crate) newlines: u64,
    pub(crate) format: Option<Format>,
    /// The table that the block starts in.
    pub(crate) table: Option<Arc<Table>>,
}

impl Block {
    /// The block's part of the input, after unpacking and decoding.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }
}

/// A stretch of a block that is not just lines of one message each.
#[derive(Debug)]
pub(crate) struct Mark {
    pub(crate) range: Range<usize>,
    pub(crate) kind: Kind,
}

#[derive(Debug)]
pub(crate) enum Kind {
    /// One message, however many lines.
    Message,
    Header {
        table: Arc<Table>,
        follows_table: bool,
    },
    Refused(Cause),
    Skipped,
}

/// The input at hand.
#[derive(Clone, Copy, Debug)]
struct Window<'a> {
    bytes: &'a [u8],
    /// The end of the last whole line.
    complete: usize,
    is_ended: bool,
}

impl<'a> Window<'a> {
    /// Enough from `start` on to tell whether something is over `limit`, and whether more input
    /// would add nothing to that.
    fn up_to(self, start: usize, limit: usize) -> (&'a [u8], bool) {
        let rest = &self.bytes[start..];
        if rest.len() > limit { (&rest[..=limit], true) } else { (rest, self.is_ended) }
    }

    fn after_line(self, line_end: usize) -> usize {
        self.bytes.len().min(line_end + 1)
    }
}

/// What has been decided about the input at hand.
#[derive(Debug, Default)]
struct Cuts {
    /// Everything before this position can be handed over.
    framed: usize,
    marks: Vec<Mark>,
    /// Whether the input at `framed` is the rest of a line that was refused.
    in_refused_line: bool,
    handed_over: u64,
    /// The bytes scanned for messages that then failed.
    wasted: u64,
}

impl Cuts {
    /// Frames up to `end` as `kind`.
    fn mark(&mut self, end: usize, kind: Kind) {
        match (self.marks.last_mut(), &kind) {
            (Some(Mark { range, kind: Kind::Skipped }), Kind::Skipped)
                if range.end == self.framed =>
            {
                range.end = end;
            }
            _ => self.marks.push(Mark { range: self.framed..end, kind }),
        }
        self.framed = end;
    }

    /// Whether to hand a block over before framing more.
    fn is_full(&self) -> bool {
        self.marks.len() >= MOST_MARKS
    }

    /// Refuses everything up to the end of the line that `end` is in, which may be yet to come.
    fn refuse_line(&mut self, end: usize, cause: Cause) {
        self.mark(end, Kind::Refused(cause));
        self.in_refused_line = true;
    }

    /// Skips what has come of a refused line, and returns whether that is over.
    fn finish_refused_line(&mut self, window: Window<'_>) -> bool {
        if self.in_refused_line {
            let end = line_end(window.bytes, self.framed);
            self.in_refused_line = end == window.bytes.len();
            self.mark(window.after_line(end), Kind::Skipped);
        }
        !self.in_refused_line
    }

    /// Input in which every line opens a message that fails far ahead would take quadratic time,
    /// so looking ahead stops while the waste is out of proportion to the progress.
    fn may_look_ahead(&self, plan: &Plan) -> bool {
        self.wasted / 4 <= self.position().saturating_add(plan.max_message() as u64)
    }

    /// How much of the whole input has been framed.
    fn position(&self) -> u64 {
        self.handed_over + self.framed as u64
    }
}

#[derive(Debug)]
enum Framer {
    Undetected,
    Lines(Lines),
    Document(Document),
}

/// Cuts one input into [`Block`]s.
pub struct Splitter<'r> {
    plan: Arc<Plan>,
    source: Source<'r>,
    is_stored: bool,
    buffer: Vec<u8>,
    filled: usize,
    complete: usize,
    is_ended: bool,
    /// Whether framing stopped at a full block, and not for want of input.
    is_behind: bool,
    /// What ended the input, to be reported after the messages before it.
    failure: Option<io::Error>,
    framer: Framer,
    cuts: Cuts,
    line: u64,
    format: Option<Format>,
    table: Option<Arc<Table>>,
}

impl<'r> Splitter<'r> {
    pub(crate) fn new(plan: Arc<Plan>, source: Source<'r>, is_stored: bool) -> io::Result<Self> {
        Ok(Splitter {
            source: decode::decode(source, &plan.options)?,
            plan,
            is_stored,
            buffer: Vec::new(),
            filled: 0,
            complete: 0,
            is_ended: false,
            is_behind: false,
            failure: None,
            framer: Framer::Undetected,
            cuts: Cuts::default(),
            line: 1,
            format: None,
            table: None,
        })
    }

    /// Refills `block`, and returns `false` at the end of the input.
    ///
    /// It returns as soon as one read has brought a whole message, so a block ends wherever the
    /// input pauses: flush output after each. An error means that the input is of no further use.
    pub fn next_block(&mut self, block: &mut Block) -> io::Result<bool> {
        while self.is_behind || !self.is_ended {
            if !mem::take(&mut self.is_behind) {
                self.read_more();
            }
            if let Err(error) = self.frame() {
                (self.failure, self.is_ended) = (Some(error), true);
            }
            let has_news = self.cuts.framed > 0 || !self.cuts.marks.is_empty();
            if has_news && (self.is_ended || !self.survey().is_some_and(Survey::is_waiting)) {
                self.is_behind = self.cuts.is_full();
                self.hand_over(block);
                return Ok(true);
            }
        }
        self.failure.take().map_or(Ok(false), Err)
    }

    /// The format, once it is known.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Each look at an unfinished message starts from its beginning. So while a huge one arrives
    /// in whole pages, as from a full pipe, this reads on until it has grown a lot.
    fn read_more(&mut self) {
        let examined = self.filled;
        loop {
            let count = self.read();
            let is_flowing = count > 0 && count.is_multiple_of(4096) && examined > READ_SIZE;
            if !is_flowing || self.filled - examined >= examined / 4 {
                return;
            }
        }
    }

    fn read(&mut self) -> usize {
        // A short input should not pay for zeroing a whole buffer.
        let so_far = self.cuts.handed_over.saturating_add(self.filled as u64);
        let end = self.filled + if so_far < 4096 { 8192 } else { READ_SIZE };
        if self.buffer.len() < end {
            self.buffer.resize(end, 0);
        }
        let count = loop {
            match self.source.read(&mut self.buffer[self.filled..end]) {
                Ok(count) => break count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    // A last line that the failure cut short could pass for a whole one.
                    if !matches!(self.framer, Framer::Document(_)) {
                        self.filled = self.complete.max(self.cuts.framed);
                    }
                    self.failure = Some(error);
                    break 0;
                }
            }
        };
        if let Some(newline) = memchr::memrchr(b'\n', &self.buffer[self.filled..][..count]) {
            self.complete = self.filled + newline + 1;
        }
        self.filled += count;
        if count == 0 {
            (self.complete, self.is_ended) = (self.filled, true);
        }
        count
    }

    fn frame(&mut self) -> io::Result<()> {
        if matches!(self.framer, Framer::Undetected) {
            self.detect()?;
        }
        let bytes = &self.buffer[..self.filled];
        let window = Window { bytes, complete: self.complete, is_ended: self.is_ended };
        match &mut self.framer {
            Framer::Undetected => {}
            Framer::Lines(lines) => {
                if lines.frame(&self.plan, window, &mut self.cuts) == Err(Halt::NewTable) {
                    self.framer = Framer::Undetected;
                    return self.frame();
                }
            }
            Framer::Document(document) => document.frame(&self.plan, window, &mut self.cuts),
        }
        Ok(())
    }

    fn detect(&mut self) -> io::Result<()> {
        let (plan, cuts) = (&*self.plan, &mut self.cuts);
        let bytes = &self.buffer[..self.filled];
        let window = Window { bytes, complete: self.complete, is_ended: self.is_ended };
        let (format, framer) = loop {
            if !cuts.finish_refused_line(window) || cuts.framed == bytes.len() {
                return Ok(());
            }
            let start = cuts.framed;
            let (first, is_all) = window.up_to(start, plan.max_message());
            let end = line_end(first, 0);
            if end <= plan.max_message() && first[..end].iter().all(|byte| b" \t\r".contains(byte))
            {
                if end == first.len() && !is_all {
                    return Ok(());
                }
                cuts.mark(window.after_line(start + end), Kind::Skipped);
                continue;
            }
            let rest = Window { bytes: &bytes[start..], complete: 0, ..window };
            let rows = |rows| (Format::Csv, Framer::Lines(Lines::Rows(Box::new(rows))));
            break match detect::detect(plan, rest, self.is_stored)? {
                None => return Ok(()),
                Some(Start::Oversized) => {
                    cuts.refuse_line(start, Cause::over(Limit::Message, &plan.options.limits));
                    continue;
                }
                Some(Start::Influx(delimiter)) => rows(Rows::influx(delimiter)),
                Some(Start::Table(table, header)) => {
                    cuts.mark(start + header.start, Kind::Skipped);
                    let kind = Kind::Header { table: table.clone(), follows_table: false };
                    cuts.mark(window.after_line(start + header.end), kind);
                    let is_provisional = !self.is_stored && self.format.is_none();
                    rows(Rows::plain(plan, table, self.is_stored, is_provisional))
                }
                Some(Start::Format(format @ Format::Json)) => {
                    (format, Framer::Document(Document::default()))
                }
                Some(Start::Format(format @ Format::JsonLines)) => {
                    (format, Framer::Lines(Lines::Json))
                }
                Some(Start::Format(format)) => {
                    (format, Framer::Lines(Lines::Points(Box::default())))
                }
            };
        };
        (self.format, self.framer) = (Some(format), framer);
        Ok(())
    }

    fn survey(&self) -> Option<&Survey> {
        match &self.framer {
            Framer::Lines(Lines::Rows(rows)) => Some(&rows.survey),
            _ => None,
        }
    }

    /// Gives the buffer to `block`, and moves what is not framed yet to the block's old buffer.
    fn hand_over(&mut self, block: &mut Block) {
        let length = mem::take(&mut self.cuts.framed);
        mem::swap(&mut self.buffer, &mut block.buffer);
        mem::swap(&mut self.cuts.marks, &mut block.marks);
        self.cuts.marks.clear();
        self.cuts.handed_over += length as u64;

        let rest = &block.buffer[length..self.filled];
        if self.buffer.len() > 4 * READ_SIZE || self.buffer.len() < rest.len() {
            self.buffer = vec![0; rest.len()];
        }
        self.buffer[..rest.len()].copy_from_slice(rest);
        self.filled = rest.len();
        self.complete = self.complete.saturating_sub(length);

        block.length = length;
        block.first_line = self.line;
        block.format = self.format;
        block.table = self.table.clone();

        block.newlines = count_lines(block.bytes());
        self.line += block.newlines;
        for mark in &block.marks {
            if let Kind::Header { table, .. } = &mark.kind {
                self.table = Some(table.clone());
            }
        }
    }
}

impl fmt::Debug for Splitter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Splitter({:?}, at line {})", self.format, self.line)
    }
}
