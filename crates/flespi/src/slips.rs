//! Takes a failed parse and says what the writer probably meant.

use telexpr_core::{Diagnostic, Span};
use telexpr_library::duration;
use telexpr_library::syntax::Stop;

use crate::parse::Rule;

/// Operators from other languages, with the mend. Longer spellings come first.
const FOREIGN: &[(&str, &str)] = &[
    ("===", "write `==`"),
    ("!==", "write `!=`"),
    ("<>", "write `!=`"),
    ("=<", "write `<=`"),
    ("=>", "write `>=`"),
    ("=~", "`==` matches wildcards, and `~` does so ignoring case"),
    ("!~", "write `not(text ~ pattern)`"),
    ("**", "multiply, or use `sqrt(x)` or `1 << n`"),
    ("??", "write `if(exists('x'), x, otherwise)`"),
    ("?", "write `if(condition, then, else)`"),
];

const ODD_NAMES: &str = "a name starts with a letter or `_`, straight after one `$` or `#`";

pub(crate) fn explain(stop: &Stop<'_, Rule>) -> Diagnostic {
    let expects = |rule| stop.expects(rule);
    let (expected, slip) = if !expects(Rule::add) {
        ("a value", in_place_of_a_value(stop))
    } else if expects(Rule::comma) {
        ("an operator, `,` or `)`", in_place_of_an_operator(stop))
    } else if expects(Rule::close) {
        ("an operator or `)`", in_place_of_an_operator(stop))
    } else if expects(Rule::close_index) {
        ("an operator or `]`", in_place_of_an_operator(stop))
    } else {
        ("an operator", in_place_of_an_operator(stop))
    };
    stop.foreign_operator(FOREIGN).or(slip).unwrap_or_else(|| stop.unexpected(expected))
}

fn in_place_of_a_value(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    let error = |message| Diagnostic::error(stop.span(1), message);
    Some(match stop.token() {
        "'" | "\"" => error("this string is never closed"),
        "!" if !stop.rest().starts_with("!=") => {
            error("there is no operator `!`").hint("write `not(x)`")
        }
        "$" | "#" => error("expected the name of a parameter").hint(ODD_NAMES),
        _ => return None,
    })
}

fn in_place_of_an_operator(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    let (word, before) = (stop.token(), stop.before());
    let last = before.rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    let (here, since_last) = (stop.span(word.len()), before.len() - last.len());
    let joined = Span::new(since_last, stop.offset).to(here);
    let (span, mend) = match &*word.to_lowercase() {
        "and" => (here, "write `&&`".into()),
        "or" => (here, "write `||`".into()),
        "in" => (here, "join `==` tests with `||`".into()),
        "like" => (here, "write `~`, with `*` and `?` as wildcards".into()),
        _ if last.eq_ignore_ascii_case("not") => {
            (Span::new(since_last, before.len()), "write `not(x)`".into())
        }
        _ if duration::parse(joined.text(stop.source)).is_ok() => {
            (joined, format!("a duration is a string: `'{}'`", joined.excerpt(stop.source)))
        }
        _ => return None,
    };
    Some(Diagnostic::error(span, format!("unexpected `{}`", span.excerpt(stop.source))).hint(mend))
}
