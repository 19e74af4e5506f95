//! The parts of a point that has passed the scanner, for whatever needs all of them.

use telexpr_core::{Arena, Fault};

use super::scan::{field_value, name_end};
use crate::search::{Extent, byte_at, has_byte, skip_blanks};

/// A key and a value, as they are spelled.
pub(crate) type Pair<'a> = (&'a str, &'a str);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Point<'a> {
    /// The measurement and the tags, as they are spelled.
    pub(crate) series: &'a str,
    /// From the first field on.
    rest: &'a str,
}

impl<'a> Point<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let start = skip_blanks(text.as_bytes(), 0);
        let end = name_end(text.as_bytes(), start, [b' ', b'\n']);
        Point { series: &text[start..end], rest: &text[skip_blanks(text.as_bytes(), end)..] }
    }

    pub(crate) fn measurement(self) -> &'a str {
        &self.series[..name_end(self.series.as_bytes(), 0, [b',', b'\n'])]
    }

    pub(crate) fn tags(self) -> impl Iterator<Item = Pair<'a>> {
        let tags = self.series.get(self.measurement().len() + 1..).unwrap_or_default();
        pairs(tags, |bytes, start| name_end(bytes, start, [b',', b'\n']))
    }

    pub(crate) fn fields(self) -> impl Iterator<Item = Pair<'a>> {
        pairs(self.rest, |bytes, start| {
            field_value(bytes, start, Extent::Lines).expect("a checked point")
        })
    }

    /// What follows the fields: nothing, or a space and the timestamp.
    pub(crate) fn ending(self) -> &'a str {
        let length: usize = self.fields().map(|(key, value)| key.len() + value.len() + 2).sum();
        &self.rest[length - 1..]
    }
}

fn pairs(text: &str, value_end: impl Fn(&[u8], usize) -> usize) -> impl Iterator<Item = Pair<'_>> {
    let mut next = Some(0).filter(|_| !text.is_empty());
    std::iter::from_fn(move || {
        let start = next?;
        let equals = name_end(text.as_bytes(), start, [b'=', b'\n']);
        let end = value_end(text.as_bytes(), equals + 1);
        next = (byte_at(text.as_bytes(), end) == b',').then_some(end + 1);
        Some((&text[start..equals], &text[equals + 1..end]))
    })
}

/// A measurement, a key or a tag's value, without its escapes.
#[inline]
pub(crate) fn name<'a>(spelling: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    unescaped(spelling, b", =", arena)
}

/// The content of a string that is given with its quotes.
#[inline]
pub(super) fn string<'a>(quoted: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    unescaped(&quoted[1..quoted.len() - 1], b"\"\\", arena)
}

#[inline]
fn unescaped<'a>(text: &'a str, escapable: &[u8], arena: &'a Arena) -> Result<&'a str, Fault> {
    if !has_byte(text, b'\\') {
        return Ok(text);
    }
    let mut plain = arena.text();
    plain.reserve(text.len())?;
    unescape(text, escapable).try_for_each(|piece| plain.push_str(piece))?;
    Ok(plain.finish())
}

/// The pieces of `text` between the backslashes that escape something.
pub(super) fn unescape<'a>(text: &'a str, escapable: &[u8]) -> impl Iterator<Item = &'a str> {
    let bytes = text.as_bytes();
    let is_escape =
        move |&at: &usize| bytes[at] == b'\\' && escapable.contains(&byte_at(bytes, at + 1));
    let mut next = Some((0, 0));
    std::iter::from_fn(move || {
        let (start, from) = next?;
        let escape = (from..bytes.len()).find(is_escape);
        next = escape.map(|at| (at + 1, at + 2));
        Some(&text[start..escape.unwrap_or(bytes.len())])
    })
}

/// The pieces of `text` with a backslash before each of the ASCII characters in `special`.
pub(crate) fn escaped<'a>(text: &'a str, special: &[u8]) -> impl Iterator<Item = &'a str> {
    let is_special = move |c: char| c.is_ascii() && special.contains(&(c as u8));
    text.split_inclusive(is_special).flat_map(move |piece| match piece.strip_suffix(is_special) {
        Some(plain) => [plain, "\\", &piece[plain.len()..]],
        None => [piece, "", ""],
    })
}
