//! Takes entries, each `a` or `a: b`, and gives an array, a dictionary, a record or arguments.

use ahash::AHashMap;
use telexpr_core::{Diagnostic, Value};
use telexpr_library::syntax::next;

use super::{Pair, Parsed, Parser, Rule, parts};
use crate::ast::{Form, Name, Node, Property};

type Entry<'a> = (Node<'a>, Option<Node<'a>>);

impl<'a> Parser<'_, 'a> {
    pub(super) fn list(&mut self, pair: Pair<'a>) -> Parsed<Form<'a>> {
        let entries = self.entries(parts(pair))?;
        all_alike(&entries, "in brackets, either every item has a key or none has")?;
        if entries.iter().all(|(_, value)| value.is_none()) {
            return Ok(Form::Array(entries.into_iter().map(|(item, _)| item).collect()));
        }
        Ok(Form::Dict(entries.into_iter().filter_map(|(key, value)| Some([key, value?])).collect()))
    }

    pub(super) fn record(&mut self, pair: Pair<'a>) -> Parsed<Form<'a>> {
        let mut parts = parts(pair).peekable();
        let base = parts.next_if(|part| part.as_rule() == Rule::name);
        let base = base.map(|name| self.node(name)).transpose()?.map(Box::new);
        Ok(Form::Record(base, properties(self.entries(parts)?, "property")?))
    }

    pub(super) fn arguments(&mut self, pair: Pair<'a>) -> Parsed<Vec<Property<'a>>> {
        properties(self.entries(parts(pair))?, "argument")
    }

    fn entries(&mut self, pairs: impl Iterator<Item = Pair<'a>>) -> Parsed<Vec<Entry<'a>>> {
        let entry = |pair| {
            let mut parts = parts(pair);
            let first = self.node(next(&mut parts))?;
            Ok((first, parts.next().map(|second| self.node(second)).transpose()?))
        };
        pairs.map(entry).collect()
    }
}

fn properties<'a>(entries: Vec<Entry<'a>>, noun: &str) -> Parsed<Vec<Property<'a>>> {
    let labels = entries.iter().map(|entry| label(entry, noun)).collect::<Parsed<Vec<_>>>()?;
    all_alike(&entries, "the short form `a` and the long form `a: a` do not mix")?;
    let mut seen = AHashMap::new();
    for label in &labels {
        if let Some(first) = seen.insert(label.text, label.span) {
            let message = format!("the {noun} `{}` is given twice", label.text.escape_debug());
            return Err(Diagnostic::error(label.span, message).label(first, "first here"));
        }
    }
    let property =
        |(label, (key, value)): (_, Entry<'a>)| Property { label, value: value.unwrap_or(key) };
    Ok(labels.into_iter().zip(entries).map(property).collect())
}

fn label<'a>((key, value): &Entry<'a>, noun: &str) -> Parsed<Name<'a>> {
    match (&key.form, value) {
        (&Form::Name(text), _) | (&Form::Literal(Value::Str(text)), Some(_)) => {
            Ok(Name { text, span: key.span })
        }
        (_, Some(_)) => {
            Err(Diagnostic::error(key.span, "a label must be a name or a plain string"))
        }
        (_, None) => Err(Diagnostic::error(key.span, format!("this {noun} has no name"))
            .hint("write `name: value`")),
    }
}

fn all_alike(entries: &[Entry<'_>], message: &str) -> Parsed<()> {
    match entries.iter().find(|(_, value)| value.is_some() != entries[0].1.is_some()) {
        Some((odd, _)) => {
            Err(Diagnostic::error(odd.span, message).label(entries[0].0.span, "unlike this one"))
        }
        None => Ok(()),
    }
}
