//! Values from JSON text. The text has passed the scanner, so nothing here checks it again.

use smallvec::SmallVec;
use telexpr_core::{Arena, Fault, Value};

use super::scan::Scanner;
use crate::record::record;
use crate::search::{Span, has_byte};
use crate::{Cause, number};

/// The items of an array, or the keys and values of an object by turns.
fn items(container: &str) -> impl Iterator<Item = Span> {
    let scanner = Scanner::trusting(container);
    let mut at = 0;
    std::iter::from_fn(move || {
        let (b'{' | b'[' | b',' | b':', mark) = scanner.token(at) else { return None };
        let (first, start) = scanner.token(mark + 1);
        at = scanner.value(first, start, 0).ok()?;
        Some(Span { start, end: at })
    })
}

/// Each key of an object, still in its quotes, and where its value is.
pub(crate) fn members(object: &str) -> impl Iterator<Item = (&str, Span)> {
    let mut items = items(object);
    std::iter::from_fn(move || Some((items.next()?.of(object)?, items.next()?)))
}

/// The text of what a dotted `path` reaches in `json`: by the longest key that leads somewhere.
pub(super) fn descend<'a>(
    json: &'a str,
    path: &str,
    arena: &Arena,
) -> Result<Option<&'a str>, Fault> {
    if !json.starts_with('{') {
        return Ok(None);
    }
    let mut ways = SmallVec::<[(usize, Span); 8]>::new();
    for (key, value) in members(json) {
        let rest = path.strip_prefix(string(key, arena)?);
        if let Some(rest) = rest.filter(|rest| rest.is_empty() || rest.starts_with('.')) {
            ways.retain(|(left, _)| *left != rest.len());
            ways.push((rest.len(), value));
        }
    }
    ways.sort_unstable_by_key(|&(left, _)| left);
    for (left, value) in ways {
        let value = &json[value.start..value.end];
        if left == 0 {
            return Ok(Some(value));
        }
        if let Some(found) = descend(value, &path[path.len() - left + 1..], arena)? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// The value that `json` spells. `name` is the field that errors blame.
#[inline(always)]
pub(super) fn value<'a>(name: &str, json: &'a str, arena: &'a Arena) -> Result<Value<'a>, Cause> {
    Ok(match json.as_bytes()[0] {
        b'"' => Value::Str(string(json, arena)?),
        b't' => Value::Bool(true),
        b'f' => Value::Bool(false),
        b'n' => Value::Null,
        b'{' | b'[' => Builder { name, json, at: 0, arena }.next()?,
        _ => match number::float(json) {
            Some(number) => Value::Float(number),
            None => return Err(Cause::value(name, json, "is too large for a float")),
        },
    })
}

/// Builds nested values in one pass. It recurses as deep as the `json-depth` limit allows.
struct Builder<'a, 'n> {
    name: &'n str,
    json: &'a str,
    at: usize,
    arena: &'a Arena,
}

impl<'a> Builder<'a, '_> {
    fn next(&mut self) -> Result<Value<'a>, Cause> {
        match self.token() {
            b'[' => {
                let mut items = self.arena.list();
                while self.has_item() {
                    items.push(self.next()?)?;
                }
                Ok(Value::Array(items.finish()))
            }
            b'{' => {
                let mut members = self.arena.list();
                while self.has_item() {
                    let key = string(self.scalar(), self.arena)?;
                    self.token();
                    self.at += ":".len();
                    members.push((key, self.next()?))?;
                }
                Ok(record(members, self.arena)?)
            }
            _ => value(self.name, self.scalar(), self.arena),
        }
    }

    /// Steps over a bracket or a comma, and says whether an item follows.
    fn has_item(&mut self) -> bool {
        if !matches!(self.token(), b']' | b'}') {
            self.at += 1;
        }
        let is_closed = matches!(self.token(), b']' | b'}');
        self.at += usize::from(is_closed);
        !is_closed
    }

    fn token(&mut self) -> u8 {
        let (byte, at) = Scanner::trusting(self.json).token(self.at);
        self.at = at;
        byte
    }

    fn scalar(&mut self) -> &'a str {
        let (first, start) = (self.token(), self.at);
        self.at = Scanner::trusting(self.json).value(first, start, 0).expect("checked JSON");
        &self.json[start..self.at]
    }
}

/// A string's content, and the spelling of anything else.
#[inline]
pub(super) fn written<'a>(json: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    if json.starts_with('"') { string(json, arena) } else { Ok(json) }
}

/// The content of a string that is given with its quotes.
#[inline]
pub(crate) fn string<'a>(quoted: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    let content = &quoted[1..quoted.len() - 1];
    if has_byte(content, b'\\') { unescape(content, arena) } else { Ok(content) }
}

fn unescape<'a>(mut rest: &str, arena: &'a Arena) -> Result<&'a str, Fault> {
    let mut text = arena.text();
    text.reserve(rest.len())?;
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain)?;
        let (character, length) = match escape.as_bytes()[0] {
            b'u' => code_point(escape),
            b'b' => ('\x08', 1),
            b'f' => ('\x0c', 1),
            b'n' => ('\n', 1),
            b'r' => ('\r', 1),
            b't' => ('\t', 1),
            itself => (itself.into(), 1),
        };
        text.push(character)?;
        rest = &escape[length..];
    }
    text.push_str(rest)?;
    Ok(text.finish())
}

/// The character at `uXXXX` and the length of its spelling. Half a surrogate pair is U+FFFD.
fn code_point(escape: &str) -> (char, usize) {
    let unit = |hex: &str| u16::from_str_radix(hex.get(..4)?, 16).ok();
    let units = [unit(&escape[1..]), escape[5..].strip_prefix("\\u").and_then(unit)];
    match char::decode_utf16(units.into_iter().flatten()).next() {
        Some(Ok(character)) => (character, character.len_utf16() * 6 - 1),
        _ => (char::REPLACEMENT_CHARACTER, 5),
    }
}
