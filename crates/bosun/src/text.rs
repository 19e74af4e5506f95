//! Variables, which are plain text: takes a value and gives it with each `$name` replaced.
//!
//! A [`Text`] remembers where each of its pieces was written, so that an error in the result can
//! point into the file. Replacements can double at every step, so all of them draw on one budget.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

use ahash::AHashMap;
use telexpr_core::{Arena, Diagnostic, Fault, Limit, Limits, Span, Value};
use telexpr_library::language::{Options, Var};

/// All the replacements in a file may come to this many times the limit on a source.
const GROWTH: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    text: String,
    pieces: Vec<Piece>,
    /// Where the whole stands in the file.
    pub(crate) span: Span,
}

/// A stretch of a [`Text`] that came from one place. It ends where the next starts.
#[derive(Clone, Copy, Debug)]
struct Piece {
    start: usize,
    /// Its offset in the file, unless it came from outside.
    written: Option<usize>,
    /// The outermost `$name` that brought it here.
    through: Option<Span>,
}

impl Text {
    /// The text at `span` of `file`, without its carriage returns.
    pub(crate) fn written(file: &str, span: Span) -> Text {
        let mut text = Text { span, ..Text::default() };
        let mut offset = span.start as usize;
        for line in span.text(file).split('\r') {
            text.pieces.push(Piece {
                start: text.text.len(),
                written: Some(offset),
                through: None,
            });
            text.text.push_str(line);
            offset += line.len() + 1;
        }
        text
    }

    fn unchanged(text: String, written: Option<usize>) -> Text {
        let span = Span::new(0, text.len());
        Text { text, pieces: vec![Piece { start: 0, written, through: None }], span }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// The pieces that `range` touches, of which there is at least one.
    fn touching(&self, range: &Range<usize>) -> &[Piece] {
        let first = self.pieces.partition_point(|it| it.start <= range.start).saturating_sub(1);
        let end = self.pieces.partition_point(|it| it.start < range.end);
        &self.pieces[first..end.max(first + 1)]
    }

    fn append(&mut self, other: &Text, range: Range<usize>, through: Option<Span>) {
        if range.is_empty() {
            return;
        }
        for piece in other.touching(&range) {
            let start = piece.start.max(range.start);
            self.pieces.push(Piece {
                start: self.text.len() + start - range.start,
                written: piece.written.map(|offset| offset + start - piece.start),
                through: through.or(piece.through),
            });
        }
        self.text.push_str(&other.text[range]);
    }

    /// Where `range` stands in the file; and if it lies within one variable, where it was written.
    fn place(&self, range: Range<usize>) -> (Span, Option<Span>) {
        if self.pieces.is_empty() {
            return (self.span, None);
        }
        let pieces = self.touching(&range);
        let (first, last) = (pieces[0], pieces[pieces.len() - 1]);
        let start = first.written.map(|offset| offset + range.start - first.start);
        let end = last.written.map(|offset| offset + range.end - last.start);
        let point = |offset: Option<usize>| offset.map_or(self.span, |it| Span::new(it, it));
        let outer = first.through.unwrap_or(point(start)).to(last.through.unwrap_or(point(end)));
        let within_one = first.through.is_some() && first.through == last.through;
        // Ends that were written in order, with nothing from outside them between, are one stretch.
        let inner = start.zip(end).filter(|&(start, end)| {
            let between = |piece: &Piece| piece.written.is_none_or(|offset| offset <= end);
            within_one
                && start <= end
                && first.written <= last.written
                && pieces.iter().all(between)
        });
        (outer, inner.map(|(start, end)| Span::new(start, end)))
    }

    /// Takes a diagnostic about this text, and points it into the file.
    pub(crate) fn locate(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let span = diagnostic.span();
        let (outer, inner) = self.place(span.range());
        diagnostic = diagnostic.map_spans(|span| self.place(span.range()).0);
        if let Some(inner) = inner {
            diagnostic.labels[0].0 = inner;
            return diagnostic.label(outer, "through this variable");
        }
        let replaced = |piece: &Piece| piece.through.is_some();
        if !self.pieces.is_empty() && self.touching(&span.range()).iter().any(replaced) {
            let excerpt =
                if span.range().is_empty() { Span::new(0, self.text.len()) } else { span };
            let excerpt = excerpt.excerpt(&self.text);
            return diagnostic.help(format!("with its variables replaced, this reads `{excerpt}`"));
        }
        diagnostic
    }
}

/// Values by name, without the `$`.
pub(crate) type Variables = AHashMap<String, Text>;

/// Which `$name`s are replaced.
#[derive(Clone, Copy)]
pub(crate) enum Reach<'v> {
    /// All, from these locals first. An unknown one is an error.
    All(&'v Variables),
    /// Those that are known so far and have no braces, as where a macro is defined.
    Known,
    /// Those that were given from outside, as in an expression on its own.
    Given,
}

pub(crate) struct Expander {
    pub(crate) globals: Variables,
    /// These hide the globals.
    given: Variables,
    limits: Limits,
    /// The bytes that expanding may still write.
    budget: Cell<usize>,
}

impl Expander {
    pub(crate) fn new(options: &Options) -> Result<Self, Diagnostic> {
        let given = options.vars.iter().map(|(name, var)| {
            let text = var_text(var).ok_or_else(|| {
                Diagnostic::error(Span::default(), format!("`${name}` must be text or a number"))
            })?;
            Ok((name.trim_start_matches('$').to_owned(), Text::unchanged(text, None)))
        });
        Ok(Expander {
            globals: Variables::new(),
            given: given.collect::<Result<_, _>>()?,
            limits: options.limits,
            budget: options.limits[Limit::Source].saturating_mul(GROWTH).into(),
        })
    }

    /// An expression on its own, with the given variables replaced.
    pub(crate) fn expression(&self, source: &str) -> Result<Text, Diagnostic> {
        self.expand(&Text::unchanged(source.into(), Some(0)), Reach::Given)
    }

    pub(crate) fn expand(&self, text: &Text, reach: Reach<'_>) -> Result<Text, Diagnostic> {
        let mut expanded = Text { span: text.span, ..Text::default() };
        self.expand_into(&mut expanded, text, reach, None, 0)?;
        Ok(expanded)
    }

    fn expand_into(
        &self,
        out: &mut Text,
        text: &Text,
        reach: Reach<'_>,
        through: Option<Span>,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let mut copied = 0;
        for (range, name) in mentions(text.as_str()) {
            let span = through.unwrap_or_else(|| text.place(range.clone()).0);
            let braced = range.len() > name.len() + 1;
            let Some(value) = self.value(name, braced, reach) else {
                let Reach::All(locals) = reach else { continue };
                return Err(self.unknown(name, locals, span));
            };
            if depth >= self.limits[Limit::Nesting] {
                return Err(Diagnostic::over_limit(span, Limit::Nesting, &self.limits)
                    .hint(format!("the text of `${name}` may lead back to itself")));
            }
            out.append(text, copied..range.start, through);
            copied = range.end;
            stacker::maybe_grow(32 << 10, 1 << 20, || {
                self.expand_into(out, &value, reach, Some(span), depth + 1)
            })?;
        }
        out.append(text, copied..text.text.len(), through);
        let span = through.unwrap_or(text.span);
        if out.text.len() > self.limits[Limit::Source] {
            return Err(Diagnostic::over_limit(span, Limit::Source, &self.limits));
        }
        self.pay(size_of::<Text>() + text.text.len() + size_of_val(&*text.pieces), span)
    }

    fn value<'v>(&'v self, name: &str, braced: bool, reach: Reach<'v>) -> Option<Cow<'v, Text>> {
        let local = match reach {
            Reach::All(locals) => locals.get(name),
            Reach::Known if braced => return None,
            Reach::Known => None,
            Reach::Given => return self.given.get(name).map(Cow::Borrowed),
        };
        if let Some(text) = local.or(self.given.get(name)).or(self.globals.get(name)) {
            return Some(Cow::Borrowed(text));
        }
        let outside = match name.split_once('.')? {
            ("env", name) => std::env::var(name).unwrap_or_default(),
            ("sys", _) => String::new(),
            _ => return None,
        };
        Some(Cow::Owned(Text::unchanged(outside, None)))
    }

    fn unknown(&self, name: &str, locals: &Variables, span: Span) -> Diagnostic {
        let known = || [locals, &self.given, &self.globals].into_iter().flat_map(|it| it.keys());
        let error = Diagnostic::error(span, format!("unknown variable `${name}`"));
        match name.split_once('.') {
            Some((stem, rest)) if known().any(|it| it == stem) => {
                error.hint(format!("a dot is part of a name; write `${{{stem}}}.{rest}`"))
            }
            _ => error.suggest(name, known().map(String::as_str)),
        }
    }

    fn pay(&self, bytes: usize, span: Span) -> Result<(), Diagnostic> {
        let left = self.budget.get().checked_sub(bytes).ok_or_else(|| {
            let refusal = Fault::Limit(Limit::Source, self.limits[Limit::Source]);
            Diagnostic::error(
                span,
                format!("variables and macros expand to {GROWTH} times {refusal}"),
            )
        })?;
        self.budget.set(left);
        Ok(())
    }
}

/// Each `$name` and `${name}` in `text`, with the name.
fn mentions(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    text.match_indices('$').filter_map(|(start, _)| {
        let after = &text[start + 1..];
        let inner = after.strip_prefix('{').unwrap_or(after);
        let ends = |c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '.';
        let (name, rest) = inner.split_at(inner.find(ends).unwrap_or(inner.len()));
        let rest = if inner.len() < after.len() { rest.strip_prefix('}')? } else { rest };
        (!name.is_empty()).then_some((start..text.len() - rest.len(), name))
    })
}

fn var_text(var: &Var) -> Option<String> {
    match var {
        Var::Text(text) => Some(text.clone()),
        Var::Value(kept) => match kept.get(&Arena::default()).ok()? {
            Value::Str(text) => Some(text.into()),
            Value::Bool(truth) => Some(u8::from(truth).to_string()),
            Value::Int(number) => Some(number.to_string()),
            Value::Uint(number) => Some(number.to_string()),
            Value::Float(number) if number.is_finite() => Some(number.to_string()),
            _ => None,
        },
    }
}
