//! Takes a failed parse and says what the writer probably meant.

use telexpr_core::{Diagnostic, Span};
use telexpr_library::syntax::Stop;

use crate::parse::Rule;

/// Operators from other languages, with the mend. Longer spellings come first.
pub(crate) const FOREIGN: &[(&str, &str)] = &[
    ("&&", "write `AND`"),
    ("||", "write `OR`"),
    ("===", "write `==`"),
    ("!==", "write `!=`"),
    ("<>", "write `!=`"),
    ("=<", "write `<=`"),
    ("=>", "write `>=`"),
    ("~=", "write `=~`"),
    ("**", "write `pow(x, y)`"),
    ("/*", "a comment starts with `//`"),
    ("=", "write `==`"),
    ("^", "write `pow(x, y)`"),
    ("?", "write `if(condition, then, else)`"),
    ("#", "a comment starts with `//`"),
];

pub(crate) fn explain(stop: &Stop<'_, Rule>) -> Diagnostic {
    let expects = |rule| stop.expects(rule);
    let expected = if !expects(Rule::add) {
        "a value"
    } else if expects(Rule::comma) {
        "an operator, `,` or `)`"
    } else if expects(Rule::close) {
        "an operator or `)`"
    } else if expects(Rule::prefix) || expects(Rule::lambda) {
        "an operator, `var` or `lambda:`"
    } else {
        "an operator"
    };
    stop.foreign_operator(FOREIGN)
        .or_else(|| foreign_word(stop))
        .or_else(|| unclosed_quote(stop).filter(|_| !expects(Rule::add)))
        .unwrap_or_else(|| stop.unexpected(expected))
}

fn foreign_word(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    let (word, before) = (stop.token(), stop.before());
    let last = before.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    let (span, mend) = match (&*last.to_lowercase(), &*word.to_uppercase()) {
        ("not", _) => (Span::new(before.len() - last.len(), before.len()), "write `!`".into()),
        ("lambda", _) => {
            (Span::new(before.len() - last.len(), before.len()), "write `lambda:`".into())
        }
        (_, keyword @ ("AND" | "OR")) if word != keyword => {
            (stop.span(word.len()), format!("write `{keyword}`"))
        }
        (_, "IN") => (stop.span(word.len()), "join `==` tests with `OR`, or use a regex".into()),
        _ => return None,
    };
    Some(Diagnostic::error(span, format!("unexpected `{}`", span.text(stop.source))).hint(mend))
}

fn unclosed_quote(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    let what = match stop.token() {
        "'" => "string",
        "\"" => "field name",
        "/" => "regex",
        _ => return None,
    };
    Some(Diagnostic::error(stop.span(1), format!("this {what} is never closed")))
}
