//! A block, or a single message, into events and slots.
//!
//! The lines between a block's marks are checked for UTF-8 all at once, and each scanner finds the
//! end of its own line, so no byte is looked at twice on the way to a well-formed message.

use std::sync::Arc;

use telexpr_core::{Arena, Limit, Limits, Value};

use crate::csv::Row;
use crate::csv::scan::Cells;
use crate::error::Scanned;
use crate::json::JsonReader;
use crate::lp::PointReader;
use crate::message::Syntax;
use crate::plan::Plan;
use crate::search::{Extent, byte_at, count_lines, line_end, skip_blanks};
use crate::split::decode::repair;
use crate::split::{Kind, Mark};
use crate::{Block, Cause, Event, Format, Header, Message, ReadError};

/// How many messages share one filling of the parser's arena.
const MESSAGES_PER_RESET: usize = 64;

/// Parses messages on one thread. It gets faster as it learns their keys, so keep it.
#[derive(Debug)]
pub struct Parser {
    pub(crate) scanners: Scanners,
    arena: Arena,
}

/// An arena for what reading builds. The limit on a message bounds that, and an arena that holds
/// several messages must not fail one for the size of its neighbours.
pub(crate) fn reading_arena() -> Arena {
    let mut limits = Limits::default();
    limits[Limit::Memory] = usize::MAX;
    Arena::new(&limits)
}

impl Parser {
    pub(crate) fn new(plan: Arc<Plan>) -> Self {
        let (json, points) = (JsonReader::new(&plan), PointReader::new(&plan));
        let scanners = Scanners { json, points, cells: Cells::default(), plan };
        Parser { scanners, arena: reading_arena() }
    }

    /// Calls `visit` with each event of `block`, until it fails. The slots mean something only
    /// beside an [`Event::Message`].
    #[inline]
    pub fn each<E>(
        &mut self,
        block: &Block,
        mut visit: impl for<'a> FnMut(Event<'a>, &'a [Value<'a>]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut cursor = Cursor::new(block);
        loop {
            self.arena.reset();
            let blanks = (0..self.scanners.slot_count()).map(|_| Ok(Value::Missing));
            let slots = self.arena.collect(blanks).expect("the arena has no limit");
            for _ in 0..MESSAGES_PER_RESET {
                match cursor.next(&mut self.scanners, &self.arena, slots) {
                    Some(event) => visit(event, slots)?,
                    None => return Ok(()),
                }
            }
        }
    }

    /// Reads `text` as one message into `slots`, of which there is one for each selector. It is
    /// JSON or line protocol: as the options say, or else JSON if it starts with `{` or `[`.
    pub fn parse<'a>(
        &mut self,
        text: &'a str,
        arena: &'a Arena,
        slots: &mut [Value<'a>],
    ) -> Result<Message<'a>, Cause> {
        let text = text.trim_start_matches('\u{feff}').trim_ascii();
        let syntax = match self.scanners.plan.options.format {
            Some(Format::Csv) => return Err(Cause::malformed("a row of CSV needs its header")),
            Some(Format::Json | Format::JsonLines) => Syntax::Json,
            None if text.starts_with(['{', '[']) => Syntax::Json,
            None | Some(Format::LineProtocol) => Syntax::Point,
        };
        let input = Input { text, syntax, extent: Extent::Lines, line: 1 };
        match self.scanners.read(input, arena, slots) {
            (end, Ok(_)) if end < text.len() => {
                Err(Cause::malformed("expected one message, not several"))
            }
            (_, message) => message?.ok_or_else(|| Cause::malformed("expected a message")),
        }
    }
}

/// Text that starts with a message.
#[derive(Clone, Copy)]
struct Input<'a> {
    text: &'a str,
    syntax: Syntax<'a>,
    extent: Extent,

    line: u64,
}

/// A message, or none if the line is blank or a comment.
type Outcome<'a> = Result<Option<Message<'a>>, Cause>;

#[derive(Debug)]
pub(crate) struct Scanners {
    plan: Arc<Plan>,
    json: JsonReader,
    points: PointReader,
    cells: Cells,
}

impl Scanners {
    pub(crate) fn slot_count(&self) -> usize {
        self.plan.wants.len()
    }

    /// Reads the first message of `input`, and says where its last line ends.
    #[inline(always)]
    fn read<'a>(
        &mut self,
        input: Input<'a>,
        arena: &'a Arena,
        slots: &mut [Value<'a>],
    ) -> (usize, Outcome<'a>) {
        let (plan, Input { text, extent, .. }) = (&*self.plan, input);
        let bytes = text.as_bytes();
        let scanned = match input.syntax {
            Syntax::Json => self.json.scan(plan, text, extent, arena),
            Syntax::Point if byte_at(bytes, skip_blanks(bytes, 0)) == b'#' => {
                return self.pass_over(input, Ok(0));
            }
            Syntax::Point => self.points.scan(plan, text, extent),
            Syntax::Row(table) => self.cells.scan(bytes, table.delimiter, extent),
        };
        match scanned {
            Ok(end) if end <= plan.max_message() => {
                (end, self.fill(Input { text: &text[..end], ..input }, arena, slots))
            }
            _ => self.pass_over(input, scanned),
        }
    }

    #[inline(always)]
    fn fill<'a>(&self, input: Input<'a>, arena: &'a Arena, slots: &mut [Value<'a>]) -> Outcome<'a> {
        let Input { text, syntax, line, .. } = input;
        let mut clashes = &[][..];
        match syntax {
            Syntax::Json => self.json.fill(&self.plan, text, arena, slots)?,
            Syntax::Point => clashes = self.points.fill(&self.plan, text, arena, slots)?,
            Syntax::Row(table) => {
                let row = Row { table, cells: &self.cells, text, arena };
                if !row.check(&self.plan)? {
                    return Ok(None);
                }
                row.fill(&self.plan, slots)?;
            }
        }
        Ok(Some(Message { line, text, clashes, syntax }))
    }

    /// Deals with text that is no message: too long, blank, a comment, or malformed.
    #[cold]
    fn pass_over<'a>(&self, input: Input<'a>, scanned: Scanned) -> (usize, Outcome<'a>) {
        let (bytes, limits) = (input.text.as_bytes(), &self.plan.options.limits);
        let end = if input.extent == Extent::Line { line_end(bytes, 0) } else { bytes.len() };
        let format = match input.syntax {
            Syntax::Json => "JSON",
            Syntax::Point => "line protocol",
            Syntax::Row(_) => "CSV",
        };
        let outcome = match scanned {
            _ if end > self.plan.max_message() => Err(Cause::over(Limit::Message, limits)),
            Err(flaw) if skip_blanks(bytes, 0) < end => Err(flaw.explain(format, bytes, limits)),
            _ => Ok(None),
        };
        (end, outcome)
    }
}

/// A position in a block.
pub(crate) struct Cursor<'b> {
    block: &'b Block,
    marks: &'b [Mark],
    /// Lines that are known to be UTF-8, and where the block goes on after them.
    lines: &'b str,
    at: usize,
    line: u64,
    syntax: Syntax<'b>,
}

impl<'b> Cursor<'b> {
    pub(crate) fn new(block: &'b Block) -> Self {
        let syntax = match (&block.table, block.format) {
            (Some(table), _) => Syntax::Row(table),
            (_, Some(Format::LineProtocol)) => Syntax::Point,
            _ => Syntax::Json,
        };
        Cursor { block, marks: &block.marks, lines: "", at: 0, line: block.first_line, syntax }
    }

    #[inline(always)]
    pub(crate) fn next<'a>(
        &mut self,
        scanners: &mut Scanners,
        arena: &'a Arena,
        slots: &mut [Value<'a>],
    ) -> Option<Event<'a>>
    where
        'b: 'a,
    {
        loop {
            let input = if self.lines.is_empty() {
                match self.advance(&scanners.plan, arena)? {
                    Step::Lines => continue,
                    Step::Event(event) => return Some(event),
                    Step::Message(input) => input,
                }
            } else {
                // Files that were joined bring their byte-order marks along.
                self.lines = self.lines.strip_prefix('\u{feff}').unwrap_or(self.lines);
                self.input(self.lines, Extent::Line)
            };
            let (end, outcome) = scanners.read(input, arena, slots);
            if !self.lines.is_empty() {
                self.lines = self.lines.get(end + 1..).unwrap_or_default();
                self.line += 1;
            }
            match outcome {
                Ok(Some(message)) => return Some(Event::Message(message)),
                Ok(None) => {}
                Err(cause) => return Some(Event::Error(ReadError { line: input.line, cause })),
            }
        }
    }

    #[inline(always)]
    fn input<'a>(&self, text: &'a str, extent: Extent) -> Input<'a>
    where
        'b: 'a,
    {
        Input { text, extent, syntax: self.syntax, line: self.line }
    }

    /// Moves on to the next mark, or to the next lines before it.
    fn advance<'a>(&mut self, plan: &Plan, arena: &'a Arena) -> Option<Step<'a>>
    where
        'b: 'a,
    {
        let bytes = self.block.bytes();
        let Some(mark) = self.marks.first().filter(|mark| mark.range.start == self.at) else {
            let end = self.marks.first().map_or(bytes.len(), |mark| mark.range.start);
            return (self.at < end).then(|| self.take_lines(&bytes[self.at..end], plan, arena));
        };
        let marked = &bytes[mark.range.clone()];
        let step = match &mark.kind {
            Kind::Skipped => Step::Lines,
            Kind::Message => self.message(marked, Extent::Lines, plan, arena),
            Kind::Refused(cause) => self.error(cause.clone()),
            Kind::Header { table, follows_table } => {
                self.syntax = Syntax::Row(table);
                let line_end = if marked.ends_with(b"\r\n") { "\r\n" } else { "\n" };
                let header =
                    Header { line: self.line, table, follows_table: *follows_table, line_end };
                Step::Event(Event::Header(header))
            }
        };
        (self.marks, self.at) = (&self.marks[1..], mark.range.end);
        self.line += count_lines(marked);
        Some(step)
    }

    /// Takes as many of `lines` as are UTF-8, or else the first alone.
    fn take_lines<'a>(&mut self, lines: &'b [u8], plan: &Plan, arena: &'a Arena) -> Step<'a>
    where
        'b: 'a,
    {
        self.lines = str::from_utf8(lines).unwrap_or_else(|error| {
            let whole =
                memchr::memrchr(b'\n', &lines[..error.valid_up_to()]).map_or(0, |end| end + 1);
            str::from_utf8(&lines[..whole]).unwrap_or_default()
        });
        if !self.lines.is_empty() {
            self.at += self.lines.len();
            return Step::Lines;
        }
        let end = line_end(lines, 0);
        let step = self.message(&lines[..end], Extent::Line, plan, arena);
        self.at += lines.len().min(end + 1);
        self.line += 1;
        step
    }

    fn message<'a>(
        &self,
        bytes: &'b [u8],
        extent: Extent,
        plan: &Plan,
        arena: &'a Arena,
    ) -> Step<'a>
    where
        'b: 'a,
    {
        let text = match str::from_utf8(bytes) {
            Ok(text) => Ok(text),
            Err(_) if bytes.len() > plan.max_message() => {
                Err(Cause::over(Limit::Message, &plan.options.limits))
            }
            Err(_) => repair(bytes, &plan.options).and_then(|text| Ok(arena.str(&text)?)),
        };
        text.map_or_else(|cause| self.error(cause), |text| Step::Message(self.input(text, extent)))
    }

    fn error<'a>(&self, cause: Cause) -> Step<'a> {
        Step::Event(Event::Error(ReadError { line: self.line, cause }))
    }
}

enum Step<'a> {
    /// Nothing to report; there may be lines to read now.
    Lines,
    Message(Input<'a>),
    Event(Event<'a>),
}
