//! Events and intervals as a table for people.
//!
//! Rows are printed as they come, so a column can only widen. The table has colours of its own and
//! is not escaped on its way out: every cell must go through [`harmless`].

use telexpr_core::{Arena, Value};
use telexpr_formats::write;
use telexpr_rules::{Event, Interval, Level, Members};

/// A longer cell pushes the rest of its own row along, and no other.
const WIDEST: usize = 40;

const BOLD: &str = "1";
const PLAIN: &str = "";

#[derive(Debug)]
pub(super) struct Table {
    has_colour: bool,
    longest_rule: usize,
    longest_level: usize,
    /// Empty until the heading is printed.
    widths: Vec<usize>,
}

/// A column's heading, and one row's text and style in it.
type Cell = (&'static str, String, &'static str);

impl Table {
    pub(super) fn new(rules: &[String], highest: Level, has_colour: bool) -> Self {
        let longest_rule = rules.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let (longest_rule, longest_level) = (longest_rule.min(WIDEST), highest.name().len());
        Table { has_colour, longest_rule, longest_level, widths: Vec::new() }
    }

    pub(super) fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>, arena: &Arena) {
        let detail = |name| Value::Record(event.details).member(name);
        let details = match (detail("message"), detail("fields")) {
            (Some(message), _) => text(message, arena),
            (_, Some(Value::Record(fields))) => pairs(fields, arena),
            _ => pairs(event.details, arena),
        };
        let cells = [
            ("TIME", event.time.map_or("-".into(), |time| text(Value::Time(time), arena)), PLAIN),
            ("RULE", format!("{:1$}", event.rule, self.longest_rule), PLAIN),
            ("KEY", pairs(event.key, arena), PLAIN),
            ("LEVEL", format!("{:1$}", event.level, self.longest_level), colour(event.level)),
            ("WAS", format!("{:1$}", event.previous, self.longest_level), PLAIN),
            ("DETAILS", details, PLAIN),
        ];
        self.print(&cells, out);
    }

    pub(super) fn interval(&mut self, interval: &Interval<'_>, out: &mut Vec<u8>, arena: &Arena) {
        let length = text(Value::nanos(interval.end.saturating_sub(interval.begin)), arena);
        let (length, style) = match interval.open {
            true => (format!("{length} so far"), colour(Level::Warn)),
            false => (length, colour(Level::Info)),
        };
        let cells = [
            ("BEGIN", text(Value::Time(interval.begin), arena), PLAIN),
            ("RULE", format!("{:1$}", interval.rule, self.longest_rule), PLAIN),
            ("KEY", pairs(interval.key, arena), PLAIN),
            ("DURATION", format!("{length:15}"), style),
            ("COUNTERS", pairs(interval.counters, arena), PLAIN),
        ];
        self.print(&cells, out);
    }

    fn print(&mut self, cells: &[Cell], out: &mut Vec<u8>) {
        let is_first = self.widths.is_empty();
        self.widths.resize(cells.len(), 0);
        for (width, (heading, text, _)) in self.widths.iter_mut().zip(cells) {
            *width = harmless(text).chars().count().clamp(heading.len(), WIDEST).max(*width);
        }
        if is_first {
            self.row(cells.iter().map(|(heading, ..)| (*heading, BOLD)), out);
        }
        self.row(cells.iter().map(|(_, text, style)| (text.as_str(), *style)), out);
    }

    fn row<'c>(&self, cells: impl Iterator<Item = (&'c str, &'c str)>, out: &mut Vec<u8>) {
        let mut line = String::new();
        for ((text, style), width) in cells.zip(&self.widths) {
            let text = harmless(text);
            match self.has_colour && style != PLAIN {
                true => line += &format!("\x1b[{style}m{text}\x1b[0m"),
                false => line += &text,
            }
            line += &" ".repeat(width.saturating_sub(text.chars().count()) + 2);
        }
        out.extend(line.trim_end().bytes().chain(*b"\n"));
    }
}

fn colour(level: Level) -> &'static str {
    match level {
        Level::Ok => "32",
        Level::Info => "36",
        Level::Warn => "1;33",
        Level::Crit => "1;91",
        Level::Unknown => "35",
    }
}

fn text(value: Value<'_>, arena: &Arena) -> String {
    let mut out = Vec::new();
    write::text(&mut out, value, arena)
        .map_or("…".into(), |()| String::from_utf8_lossy(&out).into())
}

fn pairs(members: Members<'_>, arena: &Arena) -> String {
    let pairs = members.iter().map(|&(name, value)| format!("{name}={}", text(value, arena)));
    pairs.collect::<Vec<_>>().join(" ")
}

/// `text` on one line, with no control characters.
pub(super) fn harmless(text: &str) -> String {
    let mut bytes = text.replace('\n', "\\n").replace('\t', "\\t").into_bytes();
    write::escape_controls(&mut bytes, 0);
    String::from_utf8_lossy(&bytes).into()
}
