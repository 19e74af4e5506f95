//! The parts of Go's regex syntax that stand for one character: escapes and classes.
//!
//! Case is folded before a class is negated, so that `(?i)[^k]` refuses `K` as well.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::RegexError;
use super::parse::Parser;
use crate::unicode;

// An ASCII class is written as the first and last character of each of its ranges.
const DIGIT: &str = "09";
const WORD: &str = "09AZ__az";
const SPACE: &str = "\t\n\x0c\r  ";
const NAMED: [(&str, &str); 14] = [
    ("alnum", "09AZaz"),
    ("alpha", "AZaz"),
    ("ascii", "\0\x7f"),
    ("blank", "\t\t  "),
    ("cntrl", "\0\x1f\x7f\x7f"),
    ("digit", DIGIT),
    ("graph", "!~"),
    ("lower", "az"),
    ("print", " ~"),
    ("punct", "!/:@[`{~"),
    ("space", "\t\r  "),
    ("upper", "AZ"),
    ("word", WORD),
    ("xdigit", "09AFaf"),
];

impl Parser<'_> {
    /// Reads what follows `[`.
    pub(super) fn bracketed_class(&mut self, start: usize) -> Result<ClassUnicode, RegexError> {
        let negated = self.eat("^");
        let mut ranges = Vec::new();
        loop {
            ranges.extend(self.class_item(start)?.iter());
            if self.eat("]") {
                break;
            }
        }
        let mut class = ClassUnicode::new(ranges);
        if negated {
            class.negate();
        }
        Ok(class)
    }

    fn class_item(&mut self, class_start: usize) -> Result<ClassUnicode, RegexError> {
        let start = self.position();
        if start + 2 <= self.last_class_name_end && self.eat("[:") {
            return self.named_class(start);
        }
        let before = self.rest;
        if self.eat(r"\")
            && let Some(class) = self.escaped_class(start)?
        {
            return Ok(class);
        }
        self.rest = before;
        let first = self.class_code(class_start)?;
        let is_range = !self.rest.starts_with("-]") && self.eat("-");
        let last = if is_range { self.class_code(class_start)? } else { first };
        if last < first {
            return Err(self.error(start, "this range runs backwards"));
        }
        self.range(first, last, start)
    }

    fn class_code(&mut self, class_start: usize) -> Result<u32, RegexError> {
        let start = self.position();
        match self.bump() {
            Some('\\') => self.escaped_code(start),
            Some(c) => Ok(c.into()),
            None => Err(self.error(class_start, "this `[` is never closed")),
        }
    }

    /// Reads what follows `[:`.
    fn named_class(&mut self, start: usize) -> Result<ClassUnicode, RegexError> {
        let negated = self.eat("^");
        let name;
        (name, self.rest) = self.rest.split_once(":]").unwrap_or((self.rest, ""));
        match NAMED.iter().find(|(known, _)| *known == name) {
            Some((_, ends)) => self.adjusted(ascii(ends), negated, start),
            None => Err(self.error(start, "unknown class; expected one like `[:alpha:]`")),
        }
    }

    /// Reads what follows a backslash, if it names a class.
    pub(super) fn escaped_class(
        &mut self,
        start: usize,
    ) -> Result<Option<ClassUnicode>, RegexError> {
        let before = self.rest;
        let letter = self.bump().unwrap_or_default();
        let (class, caret) = match letter.to_ascii_lowercase() {
            'd' => (ascii(DIGIT), false),
            's' => (ascii(SPACE), false),
            'w' => (ascii(WORD), false),
            'p' => self.unicode_class().ok_or_else(|| {
                self.error(start, r"expected a category or a script, like `\pL` or `\p{Greek}`")
            })?,
            _ => {
                self.rest = before;
                return Ok(None);
            }
        };
        self.adjusted(class, letter.is_ascii_uppercase() != caret, start).map(Some)
    }

    /// Reads what follows `\p`, and tells whether a caret negates it.
    fn unicode_class(&mut self) -> Option<(ClassUnicode, bool)> {
        let name;
        (name, self.rest) =
            if self.eat("{") { self.rest.split_once('}') } else { self.rest.split_at_checked(1) }?;
        let bare = name.strip_prefix('^');
        Some((category_or_script(bare.unwrap_or(name))?, bare.is_some()))
    }

    /// Reads what follows a backslash as one code point.
    pub(super) fn escaped_code(&mut self, start: usize) -> Result<u32, RegexError> {
        let before = self.rest;
        let code = match self.bump() {
            Some('a') => Ok(0x07),
            Some('t') => Ok(0x09),
            Some('n') => Ok(0x0a),
            Some('v') => Ok(0x0b),
            Some('f') => Ok(0x0c),
            Some('r') => Ok(0x0d),
            Some('x') => self.hex_code().ok_or(r"expected a code like `\x41` or `\x{1F600}`"),
            Some(first @ '0'..='9') => {
                self.rest = before;
                let shortest = if first == '0' { 1 } else { 2 };
                self.digits(8, shortest, 3).ok_or("back-references are not supported")
            }
            Some(c) if c.is_ascii() && !c.is_ascii_alphabetic() => Ok(c.into()),
            Some(_) => Err("unknown escape"),
            None => Err("nothing follows this backslash"),
        };
        code.map_err(|message| self.error(start, message))
    }

    fn hex_code(&mut self) -> Option<u32> {
        if !self.eat("{") {
            return self.digits(16, 2, 2);
        }
        self.digits(16, 1, usize::MAX).filter(|&code| self.eat("}") && code <= char::MAX.into())
    }

    fn digits(&mut self, radix: u32, fewest: usize, most: usize) -> Option<u32> {
        let count = self.rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(count);
        u32::from_str_radix(digits, radix).ok().filter(|_| count >= fewest)
    }

    /// The characters between two code points. A surrogate may be named, but occurs in no text.
    pub(super) fn range(
        &mut self,
        first: u32,
        last: u32,
        start: usize,
    ) -> Result<ClassUnicode, RegexError> {
        let first = char::from_u32(first).unwrap_or('\u{e000}');
        let last = char::from_u32(last).unwrap_or('\u{d7ff}');
        let range = (first <= last).then(|| ClassUnicodeRange::new(first, last));
        self.adjusted(ClassUnicode::new(range), false, start)
    }

    /// Applies the flags and a negation, and pays for the result.
    fn adjusted(
        &mut self,
        mut class: ClassUnicode,
        negated: bool,
        start: usize,
    ) -> Result<ClassUnicode, RegexError> {
        if self.flags.any_case {
            // Folding visits every member, so a pattern may only do so much of it.
            self.charge(class.iter().map(ClassUnicodeRange::len).sum::<usize>() / 4, start)?;
            class.case_fold_simple();
        }
        if negated {
            class.negate();
        }
        self.charge(size_of_val(class.ranges()), start)?;
        Ok(class)
    }
}

fn ascii(ends: &str) -> ClassUnicode {
    let pairs = ends.as_bytes().as_chunks().0.iter();
    ClassUnicode::new(pairs.map(|&[first, last]| ClassUnicodeRange::new(first.into(), last.into())))
}

fn category_or_script(name: &str) -> Option<ClassUnicode> {
    let is_word = name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    match name.as_bytes() {
        b"Any" => Some(ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)])),
        b"Cs" => Some(ClassUnicode::empty()),
        // Go leaves the unassigned code points out.
        b"C" => {
            let mut class = unicode::property("gc", "C")?;
            class.difference(&unicode::property("gc", "Cn")?);
            Some(class)
        }
        [b'A'..=b'Z'] | [b'A'..=b'Z', b'a'..=b'z'] if name != "Yi" => unicode::property("gc", name),
        [b'A'..=b'Z', b'a'..=b'z', ..] if is_word => unicode::property("sc", name),
        _ => None,
    }
}
