//! Takes the text of a rule file and gives its pairs and sections, with nothing expanded.

use pest::iterators;
use telexpr_core::{Diagnostic, Limits, Span};
use telexpr_library::syntax::{self, Stop, next, span_of};

use crate::text::Text;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "rules/grammar.pest"]
    pub(super) struct Grammar;
}
use grammar::{Grammar, Rule};

#[derive(Clone, Copy)]
pub(super) struct Word<'f> {
    pub(super) text: &'f str,
    pub(super) span: Span,
}

impl Word<'_> {
    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span, message)
    }
}

pub(super) struct Pair<'f> {
    pub(super) key: Word<'f>,
    pub(super) value: Text,
}

pub(super) struct Section<'f> {
    pub(super) kind: Word<'f>,
    pub(super) name: Word<'f>,
    pub(super) body: Body<'f>,
}

impl<'f> Section<'f> {
    /// The pairs of a section that may hold nothing else.
    pub(super) fn pairs(&self) -> Result<&[Pair<'f>], Diagnostic> {
        match self.body.sections.first() {
            Some(inner) => Err(inner
                .kind
                .error(format!("a section cannot stand within this `{}`", self.kind.text))
                .label(self.name.span, "is its `}` missing?")),
            None => Ok(&self.body.pairs),
        }
    }
}

/// What a file or a section holds.
#[derive(Default)]
pub(super) struct Body<'f> {
    pub(super) pairs: Vec<Pair<'f>>,
    pub(super) sections: Vec<Section<'f>>,
}

pub(super) fn file<'f>(text: &'f str, limits: &Limits) -> Result<Body<'f>, Diagnostic> {
    Ok(body(text, syntax::parse::<Grammar, _>(Rule::file, text, limits, |_| false, explain)?))
}

fn body<'f>(file: &'f str, items: iterators::Pairs<'f, Rule>) -> Body<'f> {
    let word = |part: iterators::Pair<'f, Rule>| Word { text: part.as_str(), span: span_of(&part) };
    let mut all = Body::default();
    for item in items {
        let (rule, mut parts) = (item.as_rule(), item.into_inner());
        match rule {
            Rule::pair => {
                let key = word(next(&mut parts));
                let value =
                    next(&mut parts.filter(|it| matches!(it.as_rule(), Rule::raw | Rule::line)));
                all.pairs.push(Pair { key, value: Text::written(file, span_of(&value)) });
            }
            Rule::section | Rule::subsection => {
                let (kind, name) = (word(next(&mut parts)), word(next(&mut parts)));
                all.sections.push(Section { kind, name, body: body(file, parts) });
            }
            _ => {}
        }
    }
    all
}

fn explain(stop: &Stop<'_, Rule>) -> Diagnostic {
    let (at_end, end) = (stop.rest().is_empty(), stop.before().len());
    if at_end
        && stop.expects(Rule::backtick)
        && let Some(start) = stop.source.rfind('`')
    {
        return Diagnostic::error(Span::new(start, start + 1), "this backtick is never closed");
    }
    if at_end && stop.expects(Rule::close) {
        return Diagnostic::error(Span::new(end, end), "the file ends within a section")
            .hint("expected `}`")
            .help("a value runs to the end of its line, so a `}` after it closes nothing");
    }
    let expected = if stop.expects(Rule::equals) {
        "`=` or a section's name"
    } else if stop.expects(Rule::open) {
        "`{`"
    } else if stop.expects(Rule::close) {
        "a key or `}`"
    } else {
        "a key or a section"
    };
    if at_end {
        let error = Diagnostic::error(Span::new(end, end), "the file ends too soon");
        return error.hint(format!("expected {expected}"));
    }
    stop.unexpected(expected)
}
