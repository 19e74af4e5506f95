//! Errors and warnings that point into a source.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::{Limit, Limits};

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        let clamp = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { start: clamp(start), end: clamp(end) }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Self {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn text(self, source: &str) -> &str {
        source.get(self.range()).unwrap_or_default()
    }

    /// The text on one line, with the middle cut if it is too long to quote in a sentence.
    pub fn excerpt(self, source: &str) -> String {
        const KEPT: usize = 36;
        let text = self.text(source);
        let head = text.floor_char_boundary(KEPT);
        let tail = text.ceil_char_boundary(text.len().saturating_sub(KEPT));
        let parts =
            if head < tail { [&text[..head], "…", &text[tail..]] } else { [text, "", ""] };
        parts.iter().flat_map(|part| part.split_whitespace()).collect::<Vec<_>>().join(" ")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// Legal, but probably not what was meant.
    Warning,
    /// Worth knowing when checking a source, such as a use of something that the original lacks.
    Note,
}

/// A message about a place in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is the place of the fault. A label's text may be empty.
    pub labels: Vec<(Span, String)>,
    pub help: Vec<String>,
}

impl Diagnostic {
    fn new(severity: Severity, span: Span, message: String) -> Self {
        Diagnostic { severity, message, labels: vec![(span, String::new())], help: Vec::new() }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Diagnostic::new(Severity::Error, span, message.into())
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Diagnostic::new(Severity::Warning, span, message.into())
    }

    pub fn note(span: Span, message: impl Into<String>) -> Self {
        Diagnostic::new(Severity::Note, span, message.into())
    }

    pub fn over_limit(span: Span, limit: Limit, limits: &Limits) -> Self {
        Diagnostic::error(span, limit.refusal(limits[limit]))
    }

    /// Sets the text beside the caret.
    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.labels[0].1 = text.into();
        self
    }

    /// Offers the nearest of `known` beside the caret, if one is near.
    pub fn suggest<'n>(self, name: &str, known: impl IntoIterator<Item = &'n str>) -> Self {
        match nearest(name, known) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Points at a further place.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Adds a line of advice below the source.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    pub fn span(&self) -> Span {
        self.labels[0].0
    }

    /// Moves every label, as when the source was cut from a larger file.
    pub fn map_spans(mut self, map: impl Fn(Span) -> Span) -> Self {
        self.labels.iter_mut().for_each(|(span, _)| *span = map(*span));
        self
    }

    /// The message and its advice on one line.
    pub fn summary(&self) -> String {
        let parts = std::iter::once(&self.message).chain(&self.help);
        parts.map(String::as_str).collect::<Vec<_>>().join("; ")
    }

    /// The message above the lines of `source` that it points at. `name` stands for the file.
    pub fn render(&self, name: &str, source: &str, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let annotations = self.labels.iter().enumerate().map(|(index, (span, text))| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let start = source.floor_char_boundary(span.start as usize);
            let end = source.ceil_char_boundary(span.end as usize).max(start);
            kind.span(start..end).label((!text.is_empty()).then_some(text))
        });
        let report = level
            .primary_title(&self.message)
            .element(Snippet::source(source).path(name).annotations(annotations))
            .elements(self.help.iter().map(|text| Level::HELP.message(text)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[report])
    }
}

/// The name among `known` that `name` is most likely a slip for, if any is close.
pub fn nearest<'n>(name: &str, known: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    // Edit distance is quadratic, and nobody types a name this long.
    const LONGEST: usize = 100;
    if name.len() > LONGEST {
        return None;
    }
    let lower = name.to_lowercase();
    let tolerance = lower.chars().count().div_ceil(4).min(lower.len().saturating_sub(1));
    known
        .into_iter()
        .filter(|&other| other != name && other.len() <= LONGEST)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_close_name_is_offered() {
        let known = ["sigma", "spread", "Value", "y"];
        assert_eq!(nearest("sigam", known), Some("sigma"));
        assert_eq!(nearest("value", known), Some("Value"));
        assert_eq!(nearest("unknown_function", known), None);
        assert_eq!(nearest("x", known), None);
    }

    #[test]
    fn an_excerpt_is_one_short_line() {
        let excerpt = |source: &str| Span::new(0, source.len()).excerpt(source);
        assert_eq!(excerpt("a +\n   b"), "a + b");
        assert_eq!(excerpt(&"é".repeat(500)), format!("{0} … {0}", "é".repeat(18)));
    }
}
