//! Takes TOML and gives the tree.

use std::ops::Range;

use telexpr_core::{Diagnostic, Span};
use telexpr_library::syntax::look_alike;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Item, Node};

pub(crate) fn parse(text: &str) -> Result<Node, Diagnostic> {
    let table = DeTable::parse(text).map_err(|error| {
        let span = span(error.span().unwrap_or_default());
        let error = Diagnostic::error(span, format!("bad TOML: {}", error.message()));
        let before = &text[..text.floor_char_boundary(span.end as usize)];
        let line = Span::new(before.rfind('\n').map_or(0, |end| end + 1), before.len());
        match line.text(text).matches(['"', '\'']).count() {
            0 | 1 => look_alike(text, line).unwrap_or(error),
            _ => look_alike(text, span).unwrap_or_else(|| {
                error.help("an expression with quotes in it fits between `'''` and `'''`")
            }),
        }
    })?;
    Ok(Node { span: Span::default(), item: entries(table.get_ref())? })
}

fn span(range: Range<usize>) -> Span {
    Span::new(range.start, range.end)
}

fn entries(table: &DeTable<'_>) -> Result<Item, Diagnostic> {
    let mut entries = Vec::new();
    for (key, value) in table {
        let (key, span) = (key.get_ref().to_string(), span(key.span()));
        entries.push(Entry { key, span, value: node(value)? });
    }
    entries.sort_by_key(|entry| entry.span.start);
    Ok(Item::Table(entries))
}

/// It recurses no deeper than the parser, which has a limit of its own.
fn node(value: &Spanned<DeValue<'_>>) -> Result<Node, Diagnostic> {
    let span = span(value.span());
    let out_of_range = || Diagnostic::error(span, "this number is out of range");
    let item = match value.get_ref() {
        DeValue::String(text) => Item::Str(text.to_string()),
        DeValue::Integer(int) => {
            Item::Int(i64::from_str_radix(int.as_str(), int.radix()).map_err(|_| out_of_range())?)
        }
        DeValue::Float(float) => Item::Float(float.as_str().parse().map_err(|_| out_of_range())?),
        DeValue::Boolean(truth) => Item::Bool(*truth),
        DeValue::Datetime(time) => Item::Time(time.to_string()),
        DeValue::Array(items) => Item::List(items.iter().map(node).collect::<Result<_, _>>()?),
        DeValue::Table(table) => entries(table)?,
    };
    Ok(Node { span, item })
}
