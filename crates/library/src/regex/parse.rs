//! Go's regex syntax: a pattern goes in, a tree comes out.
//!
//! Open groups wait on a stack of our own, so no pattern can overflow the thread's. The engine
//! does recurse over the tree, which is why its height is held to the nesting limit.

use std::mem;

use regex_syntax::hir::{Capture, Class, ClassUnicode, Dot, Hir, Look, Repetition};
use telexpr_core::{Fault, Limit, Limits};

use super::RegexError;

/// The most copies of anything that counted repeats may make, nested ones multiplied.
const MAX_COPIES: u32 = 1000;

/// What the tree takes for one item, to hold a pattern to the size limit while it is read.
const ITEM_BYTES: usize = 32;

pub(super) struct Parsed {
    pub(super) tree: Hir,
    pub(super) names: Vec<(Box<str>, usize)>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub(super) any_case: bool,
    multi_line: bool,
    dot_takes_newline: bool,
    lazy: bool,
}

/// How much a tree asks of the engine.
#[derive(Clone, Copy)]
struct Bulk {
    /// Each capture, repeat, sequence and choice is a level.
    height: usize,
    copies: u32,
}

impl Default for Bulk {
    fn default() -> Self {
        Bulk { height: 0, copies: 1 }
    }
}

/// A group whose `)` is still to come. The whole pattern is one too.
#[derive(Default)]
struct Group {
    start: usize,
    capture: Option<u32>,
    outer_flags: Flags,
    branches: Vec<Hir>,
    /// The branch being read.
    items: Vec<(Hir, Bulk)>,
    bulk: Bulk,
}

impl Group {
    fn end_branch(&mut self) {
        let joined = usize::from(self.items.len() > 1);
        let items = self.items.drain(..).map(|(item, bulk)| {
            self.bulk.height = self.bulk.height.max(bulk.height + joined);
            self.bulk.copies = self.bulk.copies.max(bulk.copies);
            item
        });
        self.branches.push(Hir::concat(items.collect()));
    }

    fn finish(mut self) -> (Hir, Bulk) {
        self.end_branch();
        self.bulk.height += usize::from(self.branches.len() > 1);
        let mut tree = Hir::alternation(self.branches);
        if let Some(index) = self.capture {
            self.bulk.height += 1;
            tree = Hir::capture(Capture { index, name: None, sub: tree.into() });
        }
        (tree, self.bulk)
    }
}

pub(super) struct Parser<'s> {
    source: &'s str,
    pub(super) rest: &'s str,
    pub(super) flags: Flags,
    /// Where the last `:]` is, beyond which looking for one is in vain.
    pub(super) last_class_name_end: usize,
    limits: &'s Limits,
    size: usize,
    group: Group,
    outer_groups: Vec<Group>,
    captures: u32,
    names: Vec<(Box<str>, usize)>,
}

pub(super) fn parse(source: &str, limits: &Limits) -> Result<Parsed, RegexError> {
    let mut parser = Parser {
        source,
        rest: source,
        flags: Flags::default(),
        last_class_name_end: source.rfind(":]").unwrap_or(0),
        limits,
        size: 0,
        group: Group::default(),
        outer_groups: Vec::new(),
        captures: 0,
        names: Vec::new(),
    };
    let mut after_repeat = false;
    while !parser.rest.is_empty() {
        let start = parser.position();
        parser.charge(ITEM_BYTES, start)?;
        let counts = parser.repeat_operator();
        match counts {
            Some(_) if after_repeat => {
                return Err(parser.error(start, "a repeat cannot follow a repeat; use a group"));
            }
            Some((min, max)) => parser.repeat(min, max, start)?,
            None => parser.item(start)?,
        }
        after_repeat = counts.is_some();
    }
    if !parser.outer_groups.is_empty() {
        return Err(parser.error(parser.group.start, "this `(` is never closed"));
    }
    Ok(Parsed { tree: parser.group.finish().0, names: parser.names })
}

impl Parser<'_> {
    pub(super) fn position(&self) -> usize {
        self.source.len() - self.rest.len()
    }

    pub(super) fn bump(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let next = chars.next();
        self.rest = chars.as_str();
        next
    }

    pub(super) fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Blames everything from `start` to here.
    pub(super) fn error(&self, start: usize, message: impl Into<String>) -> RegexError {
        RegexError { message: message.into(), span: start..self.position() }
    }

    pub(super) fn charge(&mut self, bytes: usize, start: usize) -> Result<(), RegexError> {
        self.size = self.size.saturating_add(bytes);
        self.check(Limit::Regex, self.size, start)
    }

    fn check(&self, limit: Limit, amount: usize, start: usize) -> Result<(), RegexError> {
        let max = self.limits[limit];
        if amount > max {
            Err(self.error(start, Fault::Limit(limit, max).to_string()))
        } else {
            Ok(())
        }
    }

    fn push(&mut self, tree: Hir) {
        self.group.items.push((tree, Bulk::default()));
    }

    fn push_class(&mut self, class: ClassUnicode) {
        self.push(Hir::class(Class::Unicode(class)));
    }

    fn push_literal(&mut self, code: u32, start: usize) -> Result<(), RegexError> {
        let class = self.range(code, code, start)?;
        self.push_class(class);
        Ok(())
    }

    fn item(&mut self, start: usize) -> Result<(), RegexError> {
        let Flags { multi_line, dot_takes_newline, .. } = self.flags;
        match self.bump() {
            Some('(') => self.open_group(start)?,
            Some(')') => self.close_group(start)?,
            Some('|') => self.group.end_branch(),
            Some('^') => self.push(Hir::look(if multi_line { Look::StartLF } else { Look::Start })),
            Some('$') => self.push(Hir::look(if multi_line { Look::EndLF } else { Look::End })),
            Some('.') if dot_takes_newline => self.push(Hir::dot(Dot::AnyChar)),
            Some('.') => self.push(Hir::dot(Dot::AnyCharExceptLF)),
            Some('[') => {
                let class = self.bracketed_class(start)?;
                self.push_class(class);
            }
            Some('\\') => self.escape(start)?,
            Some(c) => self.push_literal(c.into(), start)?,
            None => {}
        }
        Ok(())
    }

    fn escape(&mut self, start: usize) -> Result<(), RegexError> {
        const LOOKS: [(&str, Look); 4] = [
            ("A", Look::Start),
            ("z", Look::End),
            ("b", Look::WordAscii),
            ("B", Look::WordAsciiNegate),
        ];
        if let Some((_, look)) = LOOKS.into_iter().find(|(letter, _)| self.eat(letter)) {
            self.push(Hir::look(look));
        } else if self.eat("Q") {
            while !self.eat(r"\E")
                && let Some(c) = self.bump()
            {
                self.charge(ITEM_BYTES, start)?;
                self.push_literal(c.into(), start)?;
            }
        } else if let Some(class) = self.escaped_class(start)? {
            self.push_class(class);
        } else {
            let code = self.escaped_code(start)?;
            self.push_literal(code, start)?;
        }
        Ok(())
    }

    fn open_group(&mut self, start: usize) -> Result<(), RegexError> {
        let outer_flags = self.flags;
        if ["?=", "?!", "?<=", "?<!"].into_iter().any(|opening| self.eat(opening)) {
            return Err(self.error(start, "look-ahead and look-behind are not supported"));
        }
        let named = self.eat("?P<") || self.eat("?<");
        let capture = if !named && self.eat("?") {
            if self.read_flags(start)? == ')' {
                return Ok(());
            }
            None
        } else {
            self.captures += 1;
            Some(self.captures)
        };
        if named {
            self.read_name(start)?;
        }
        let group = Group { start, capture, outer_flags, ..Group::default() };
        self.outer_groups.push(mem::replace(&mut self.group, group));
        self.check(Limit::Nesting, self.outer_groups.len(), start)
    }

    fn read_name(&mut self, start: usize) -> Result<(), RegexError> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let name = &self.rest[..self.rest.len() - after.len()];
        self.rest = after;
        if self.bump() != Some('>') || name.is_empty() {
            return Err(self.error(start, "a group's name is letters, digits and `_`, then `>`"));
        }
        self.names.push((name.into(), self.captures as usize));
        Ok(())
    }

    /// Applies the flags after `(?`, and returns the `:` or `)` that ends them.
    fn read_flags(&mut self, start: usize) -> Result<char, RegexError> {
        let (mut setting, mut complete) = (true, true);
        loop {
            let next = self.bump();
            match next {
                Some('i') => self.flags.any_case = setting,
                Some('m') => self.flags.multi_line = setting,
                Some('s') => self.flags.dot_takes_newline = setting,
                Some('U') => self.flags.lazy = setting,
                Some('-') if setting => setting = false,
                Some(end @ (':' | ')')) if complete => return Ok(end),
                _ => return Err(self.error(start, "expected flags among `i`, `m`, `s` and `U`")),
            }
            complete = next != Some('-');
        }
    }

    fn close_group(&mut self, start: usize) -> Result<(), RegexError> {
        let outer = self.outer_groups.pop();
        let outer = outer.ok_or_else(|| self.error(start, "this `)` closes nothing"))?;
        let group = mem::replace(&mut self.group, outer);
        self.flags = group.outer_flags;
        let (tree, bulk) = group.finish();
        self.group.items.push((tree, bulk));
        self.check(Limit::Nesting, bulk.height, start)
    }

    /// Reads `*`, `+`, `?` or a count in braces, and returns the least and the most copies.
    fn repeat_operator(&mut self) -> Option<(u32, Option<u32>)> {
        let (first, rest) = self.rest.split_at_checked(1)?;
        let (counts, rest) = match first {
            "*" => ((0, None), rest),
            "+" => ((1, None), rest),
            "?" => ((0, Some(1)), rest),
            "{" => {
                let (min, rest) = split_count(rest)?;
                let (max, rest) = match rest.strip_prefix(',') {
                    Some(rest) => {
                        split_count(rest).map_or((None, rest), |(n, rest)| (Some(n), rest))
                    }
                    None => (Some(min), rest),
                };
                ((min, max), rest.strip_prefix('}')?)
            }
            _ => return None,
        };
        self.rest = rest;
        Some(counts)
    }

    fn repeat(&mut self, min: u32, max: Option<u32>, start: usize) -> Result<(), RegexError> {
        let greedy = self.eat("?") == self.flags.lazy;
        if max.is_some_and(|max| max < min) {
            return Err(self.error(start, "the smaller count must come first"));
        }
        let item = self.group.items.pop();
        let (tree, mut bulk) =
            item.ok_or_else(|| self.error(start, "there is nothing to repeat"))?;
        bulk.copies = bulk.copies.saturating_mul(max.unwrap_or(min.max(1)));
        if bulk.copies.max(min).max(max.unwrap_or(0)) > MAX_COPIES {
            return Err(self.error(start, format!("repeats may make {MAX_COPIES} copies at most")));
        }
        bulk.height += 1;
        let tree = Hir::repetition(Repetition { min, max, greedy, sub: tree.into() });
        self.group.items.push((tree, bulk));
        self.check(Limit::Nesting, bulk.height, start)
    }
}

/// A decimal count without a leading zero, and what follows it.
fn split_count(text: &str) -> Option<(u32, &str)> {
    let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    match digits.as_bytes() {
        [] | [b'0', _, ..] => None,
        _ => Some((digits.parse().unwrap_or(u32::MAX), rest)),
    }
}
