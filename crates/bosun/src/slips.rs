//! Takes a failed parse and says what the writer probably meant.

use telexpr_core::{Diagnostic, Span};
use telexpr_library::syntax::Stop;

use crate::parse::Rule;

const NO_COMMENTS: &str = "a comment needs a line of its own, in a rule file";

/// Operators from other languages, with the mend. Longer spellings come first.
const FOREIGN: &[(&str, &str)] = &[
    ("===", "write `==`"),
    ("!==", "write `!=`"),
    ("<>", "write `!=`"),
    ("=<", "write `<=`"),
    ("=>", "write `>=`"),
    ("//", NO_COMMENTS),
    ("#", NO_COMMENTS),
    ("=", "write `==`"),
    ("&", "write `&&`"),
    ("|", "write `||`"),
    ("^", "write `**`"),
];

pub(crate) fn explain(stop: &Stop<'_, Rule>) -> Diagnostic {
    let expects = |rule| stop.expects(rule);
    let expected = match (expects(Rule::add), expects(Rule::comma), expects(Rule::close)) {
        (true, true, _) => "an operator, `,` or `)`",
        (true, _, true) => "an operator or `)`",
        (true, ..) => "an operator",
        (_, true, _) => "`,` or `)`",
        _ => "a value",
    };
    bare_name(stop)
        .or_else(|| misplaced(stop))
        .or_else(|| stop.foreign_operator(FOREIGN))
        .unwrap_or_else(|| stop.unexpected(expected))
}

fn bare_name(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    if !stop.expects(Rule::open) || stop.expects(Rule::number) {
        return None;
    }
    let before = stop.before();
    let name = before.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    let span = Span::new(before.len() - name.len(), before.len());
    let mend = match &*name.to_lowercase() {
        "true" => "write `1`",
        "false" => "write `0`",
        "nan" => "write `0 / 0`",
        "not" => "write `!`",
        _ => "a name must be a function's, with `(` after it",
    };
    Some(Diagnostic::error(span, format!("unexpected `{}`", span.excerpt(stop.source))).hint(mend))
}

fn misplaced(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    let (token, rest) = (stop.token(), stop.rest());
    let quote = rest.starts_with('"') || rest.starts_with("'''");
    let (message, mend) = match &*token.to_lowercase() {
        _ if quote && stop.expects(Rule::string) => ("this string is never closed", ""),
        _ if quote && !stop.expects(Rule::add) && !stop.expects(Rule::comma) => {
            ("a string cannot stand here", "only as a whole argument of a function")
        }
        "'" if !quote => ("single quotes do not quote", "write \"text\" or '''text'''"),
        "$" => ("unknown variable", "only a rule file or `--var` defines one"),
        "[" if rest.starts_with("[\"") => (
            "a `[\"name\"]` prefix, which picks another cluster, is not supported",
            "all queries go to the one Elasticsearch that is configured",
        ),
        "and" if stop.expects(Rule::add) => ("there is no operator `and`", "write `&&`"),
        "or" if stop.expects(Rule::add) => ("there is no operator `or`", "write `||`"),
        _ => return None,
    };
    Some(Diagnostic::error(stop.span(token.len()), message).hint(mend))
}
