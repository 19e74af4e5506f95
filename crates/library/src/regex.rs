//! Regular expressions with Go's syntax and Go's answers.
//!
//! `parse` reads the pattern straight into a tree for `regex-automata`. Never hand that crate a
//! user's pattern as text: its own syntax gives `\d`, `{` and `&&` other meanings.

mod class;
mod matches;
mod parse;
mod table;
mod template;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::{hybrid, meta};
use regex_syntax::hir::Hir;
use telexpr_core::{Arena, Fault, Limit, Limits, Matcher};

use self::matches::Matches;
use self::table::Table;
use crate::strings::at_most;

/// The engine's scratch memory is its size times its groups, so each further this many groups
/// take a share of the size limit.
const GROUPS_PER_SHARE: usize = 8;

/// The stack that building an engine may take. It recurses on the pattern's nesting, and may do so
/// during an evaluation, on the host's stack.
#[derive(Clone, Copy)]
struct Room(usize);

impl Room {
    fn for_pattern(source: &str, limits: &Limits) -> Self {
        const BYTES_PER_LEVEL: usize = 16 << 10;
        Room((source.len().min(limits[Limit::Nesting]) + 8) * BYTES_PER_LEVEL)
    }

    fn run<T>(self, build: impl FnOnce() -> T) -> T {
        stacker::maybe_grow(self.0, self.0, build)
    }
}

/// A compiled regex.
pub struct Regex {
    source: Box<str>,
    tree: Hir,
    room: Room,
    /// Each named group with its number. Names may repeat.
    names: Vec<(Box<str>, usize)>,
    /// Only a small pattern has one. The engine is then not built until something needs it.
    table: Option<Table>,
    engine: OnceLock<meta::Regex>,
    /// Measures how far a search reads; see `Matches`.
    odometer: OnceLock<Option<hybrid::dfa::DFA>>,
}

/// Why a pattern does not compile.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RegexError {
    pub message: String,
    /// The bytes of the pattern that are at fault.
    pub span: Range<usize>,
}

impl fmt::Display for RegexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, at byte {} of the regex", self.message, self.span.start)
    }
}

impl std::error::Error for RegexError {}

impl Regex {
    pub fn new(source: &str, limits: &Limits) -> Result<Regex, RegexError> {
        let room = Room::for_pattern(source, limits);
        room.run(|| Regex::build(source, limits, room))
    }

    fn build(source: &str, limits: &Limits, room: Room) -> Result<Regex, RegexError> {
        let parse::Parsed { tree, names } = parse::parse(source, limits)?;
        let max = limits[Limit::Regex];
        let shares = 1 + tree.properties().explicit_captures_len() / GROUPS_PER_SHARE;
        let table = (shares == 1).then(|| Table::build(&tree, max)).flatten();
        let engine = match table {
            Some(_) => OnceLock::new(),
            None => OnceLock::from(build_engine(&tree, Some(max / shares)).ok_or_else(|| {
                RegexError {
                    message: Fault::Limit(Limit::Regex, max).to_string(),
                    span: 0..source.len(),
                }
            })?),
        };
        let odometer = OnceLock::new();
        Ok(Regex { source: source.into(), tree, room, names, table, engine, odometer })
    }

    /// About how many bytes it holds, for charging one that is compiled during an evaluation.
    pub fn size(&self) -> usize {
        let table = self.table.as_ref().map_or(0, Table::size);
        self.source.len() + table + self.engine.get().map_or(0, meta::Regex::memory_usage)
    }

    fn engine(&self) -> &meta::Regex {
        self.engine.get_or_init(|| {
            let engine = self.room.run(|| build_engine(&self.tree, None));
            engine.expect("a pattern that fits a table fits the engine")
        })
    }

    fn odometer(&self) -> Option<&hybrid::dfa::DFA> {
        let build = || self.room.run(|| table::lazy_dfa(&self.tree, None, None));
        self.odometer.get_or_init(build).as_ref()
    }

    /// The bytes of the leftmost match.
    pub fn find(&self, text: &str) -> Option<Range<usize>> {
        self.engine().find(text).map(|found| found.range())
    }

    /// Replaces every match by `template`, in which `$1`, `$name` and `${name}` stand for groups.
    pub fn replace_all<'a>(
        &self,
        text: &'a str,
        template: &str,
        arena: &'a Arena,
    ) -> Result<&'a str, Fault> {
        let mut matches = Matches::new(self, text, template.contains('$'), arena)?;
        let mut result = arena.text();
        let mut copied = None;
        while let Some(found) = matches.advance()? {
            result.push_str(&text[copied.unwrap_or(0)..found.start])?;
            for piece in template::pieces(template) {
                arena.spend(1 + self.names.len())?;
                result.push_str(piece.resolve(&self.names, |number| matches.group(number)))?;
            }
            arena.spend_on_text(template.len())?;
            copied = Some(found.end);
        }
        let Some(copied) = copied else { return Ok(text) };
        result.push_str(&text[copied..])?;
        Ok(result.finish())
    }

    /// The text between matches, in at most `limit` pieces, or all of them if it is negative.
    ///
    /// An empty match at either end adds no piece.
    pub fn split<'a>(
        &self,
        text: &'a str,
        limit: i64,
        arena: &'a Arena,
    ) -> Result<&'a [&'a str], Fault> {
        if limit == 0 {
            return Ok(&[]);
        }
        if text.is_empty() && !self.source.is_empty() {
            return Ok(&[""]);
        }
        let mut matches = Matches::new(self, text, false, arena)?;
        let mut pieces = arena.list();
        let (mut last, mut room) = (0..0, at_most(limit) - 1);
        while room > 0
            && let Some(found) = matches.advance()?
        {
            if found.end != 0 {
                pieces.push(&text[last.end..found.start])?;
                room -= 1;
            }
            last = found;
        }
        if last.start != text.len() {
            pieces.push(&text[last.end..])?;
        }
        Ok(pieces.finish())
    }
}

fn build_engine(tree: &Hir, max_size: Option<usize>) -> Option<meta::Regex> {
    let config = meta::Config::new().nfa_size_limit(max_size);
    meta::Builder::new().configure(config).build_from_hir(tree).ok()
}

impl Matcher for Regex {
    fn source(&self) -> &str {
        &self.source
    }

    #[inline]
    fn is_match(&self, text: &str) -> bool {
        match &self.table {
            Some(table) if table.suits(text) => table.is_match(text),
            _ => self.engine().is_match(text),
        }
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/", self.source)
    }
}

/// A pattern that matches `text` and nothing else.
pub fn quote_meta<'a>(text: &str, arena: &'a Arena) -> Result<&'a str, Fault> {
    let mut quoted = arena.text();
    quoted.reserve(text.len())?;
    for c in text.chars() {
        if r"\.+*?()|[]{}^$".contains(c) {
            quoted.push('\\')?;
        }
        quoted.push(c)?;
    }
    Ok(quoted.finish())
}
