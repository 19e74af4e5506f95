//! The text of a series, such as `cpu,host=a`, taken apart and put together.

use telexpr_core::{Arena, Fault};

/// A measurement, which may be empty, and tags in the order of their names.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Series<'a> {
    pub(crate) measurement: &'a str,
    pub(crate) tags: &'a [(&'a str, &'a str)],
}

const ESCAPED: [char; 3] = [',', ' ', '='];

impl<'a> Series<'a> {
    pub(crate) fn parse(text: &'a str, arena: &'a Arena) -> Result<Self, Fault> {
        let (measurement, mut rest) = split(text, b',');
        let mut tags = arena.list();
        while !rest.is_empty() {
            let tag;
            (tag, rest) = split(rest, b',');
            let (name, value) = split(tag, b'=');
            tags.push((unescape(name, arena)?, unescape(value, arena)?))?;
        }
        Ok(Series { measurement: unescape(measurement, arena)?, tags: tags.finish() })
    }

    pub(crate) fn text(self, arena: &Arena) -> Result<&str, Fault> {
        let tags = self.tags.iter().flat_map(|&(name, value)| [(",", name), ("=", value)]);
        let mut text = arena.text();
        for (separator, name) in [("", self.measurement)].into_iter().chain(tags) {
            text.push_str(separator)?;
            for character in name.chars() {
                if ESCAPED.contains(&character) {
                    text.push('\\')?;
                }
                text.push(character)?;
            }
        }
        Ok(text.finish())
    }
}

/// The text on either side of the first `separator` that has no backslash before it.
fn split(text: &str, separator: u8) -> (&str, &str) {
    let bytes = text.as_bytes();
    let is_split = |&at: &usize| bytes[at] == separator && (at == 0 || bytes[at - 1] != b'\\');
    (0..bytes.len()).find(is_split).map_or((text, ""), |at| (&text[..at], &text[at + 1..]))
}

fn unescape<'a>(text: &'a str, arena: &'a Arena) -> Result<&'a str, Fault> {
    let mut pieces = text.split('\\');
    let first = pieces.next().unwrap_or_default();
    if first.len() == text.len() {
        return Ok(text);
    }
    let mut plain = arena.text();
    plain.push_str(first)?;
    for piece in pieces {
        if !piece.starts_with(ESCAPED) {
            plain.push('\\')?;
        }
        plain.push_str(piece)?;
    }
    Ok(plain.finish())
}
