//! Takes JSON and gives the tree.
//!
//! serde_json tells no places, but it hands out raw slices of the text, whose addresses do. Each
//! level is therefore read again, and the tree ends at a depth that no rule file needs.

use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use telexpr_core::{Diagnostic, Span};
use telexpr_library::syntax::look_alike;

use super::{Entry, Item, Node};

const DEEPEST: usize = 8;

pub(crate) fn parse(text: &str) -> Result<Node, Diagnostic> {
    let whole = serde_json::from_str(text).map_err(|error| {
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let at = text.floor_char_boundary(at);
        let span = Span::new(at, text.ceil_char_boundary(at + 1));
        let error = refusal(span, &error);
        match span.text(text) {
            "/" | "#" => error.hint("JSON has no comments"),
            "}" | "]" if text[..at].trim_end().ends_with(',') => {
                error.hint("JSON allows no comma before this")
            }
            _ => look_alike(text, span).unwrap_or(error),
        }
    })?;
    node(whole, text, DEEPEST)
}

fn refusal(span: Span, error: &serde_json::Error) -> Diagnostic {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    Diagnostic::error(span, format!("bad JSON: {cause}"))
}

fn node(raw: &RawValue, file: &str, room: usize) -> Result<Node, Diagnostic> {
    let text = raw.get();
    let start = text.as_ptr().addr() - file.as_ptr().addr();
    let span = Span::new(start, start + text.len());
    let refuse = |error| refusal(span, &error);
    let inner = |raw| node(raw, file, room - 1);
    let item = match text.as_bytes() {
        [b'{' | b'[', ..] if room == 0 => Item::Null,
        [b'{', ..] => {
            let members = serde_json::Deserializer::from_str(text).deserialize_map(Members);
            let entry = |(key, value)| {
                let key = inner(key)?;
                Ok(Entry { key: key.text()?.into(), span: key.span, value: inner(value)? })
            };
            Item::Table(members.map_err(refuse)?.into_iter().map(entry).collect::<Result<_, _>>()?)
        }
        [b'[', ..] => {
            let items: Vec<&RawValue> = serde_json::from_str(text).map_err(refuse)?;
            Item::List(items.into_iter().map(inner).collect::<Result<_, _>>()?)
        }
        [b'"', ..] => Item::Str(serde_json::from_str(text).map_err(refuse)?),
        b"null" => Item::Null,
        b"true" | b"false" => Item::Bool(text == "true"),
        _ => Item::Float(serde_json::from_str(text).map_err(refuse)?),
    };
    Ok(Node { span, item })
}

struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(&'de RawValue, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
