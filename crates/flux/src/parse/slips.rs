//! Takes a failed parse and says what the writer probably meant.

use telexpr_core::{Diagnostic, Span};
use telexpr_library::syntax::Stop;

use super::Rule;
use crate::ast::{ROW, Statement};

pub(super) const RECORD_RESULT: &str =
    "`{` after `=>` opens a block; a record there needs parentheses: `=> ({…})`";

/// Operators from other languages, with the mend. Longer spellings come first.
const FOREIGN: &[(&str, &str)] = &[
    ("&&", "write `and`"),
    ("||", "write `or`"),
    ("===", "write `==`"),
    ("!==", "write `!=`"),
    ("<>", "write `!=`"),
    ("=<", "write `<=`"),
    ("~=", "write `=~`"),
    ("**", "write `^`"),
    ("/*", "a comment starts with `//`"),
    ("<-", "to compare with a negative number, write `< -`"),
    ("=", "write `==`"),
    ("!", "write `not`"),
    ("?", "write `if … then … else …`"),
    ("#", "a comment starts with `//`"),
];

/// What can go on from a stop, in words. The first rule that is expected there counts.
const EXPECTED: &[(Rule, &str)] = &[
    (Rule::arrow, "`=>`"),
    (Rule::then_word, "an operator or `then`"),
    (Rule::else_word, "an operator or `else`"),
    (Rule::close, "`)`"),
    (Rule::close_bracket, "`]`"),
    (Rule::close_brace, "`}`"),
    (Rule::add, "an operator"),
    (Rule::negate, "a value"),
    (Rule::chain, "a value"),
    (Rule::name, "a name"),
    (Rule::string, "a package's name in quotes"),
    (Rule::assign, "`=`"),
];

pub(super) fn explain(stop: &Stop<'_, Rule>) -> Diagnostic {
    let expected = EXPECTED.iter().find(|(rule, _)| stop.expects(*rule));
    stray_arrow(stop)
        .or_else(|| misused_token(stop))
        .or_else(|| stop.foreign_operator(FOREIGN))
        .unwrap_or_else(|| stop.unexpected(expected.map_or("a value", |(_, words)| words)))
}

/// The error for a source that holds no expression, and ends with `last`.
pub(super) fn no_result(source: &str, last: Option<&Statement<'_>>) -> Diagnostic {
    let end = source.trim_end().len();
    let error = Diagnostic::error(Span::new(end, end), "there is no expression to evaluate");
    let Some(Statement { name: Some(name), value, .. }) = last else { return error };
    let mut later_lines = value.span.text(source).lines().skip(1);
    match later_lines.any(|line| line.starts_with(['(', '[', '-', '+'])) {
        true => error.help("a line that starts with `(`, `[`, `-` or `+` continues the one before"),
        false => error.hint(format!("end with one, such as `{}`", name.text)),
    }
}

/// Where `(r)` starts, if `text` ends with it.
pub(crate) fn row_parameter(text: &str) -> Option<usize> {
    [")", ROW, "("].iter().try_fold(text, |text, it| text.trim_end().strip_suffix(it)).map(str::len)
}

fn stray_arrow(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    let body = stop.rest().strip_prefix("=>")?;
    let Some(start) = row_parameter(stop.before()) else {
        let error = Diagnostic::error(stop.span(2), "unexpected `=>`");
        return Some(match stop.before().ends_with(')') {
            true => error.hint("these parentheses continue what stands before them, as a call"),
            false => error.hint("a function is `(x) => …`, and a comparison `>=`"),
        });
    };
    let error = Diagnostic::error(
        Span::new(start, stop.offset + 2),
        "Flux reads this `(r)` as a call of what stands before it",
    );
    let mend = match Span::new(0, body.len()).excerpt(body) {
        block if block.starts_with('{') => {
            "move the assignments into the block, or name the function `f` and end with `f(r)`"
                .into()
        }
        body => format!("leave out `(r) =>`, since the last expression can use `r`: `{body}`"),
    };
    Some(error.hint("a new line does not end a statement").help(mend))
}

fn misused_token(stop: &Stop<'_, Rule>) -> Option<Diagnostic> {
    let token = stop.token();
    let error = |message: &str| Diagnostic::error(stop.span(token.len()), message);
    let unexpected = || error(&format!("unexpected `{token}`"));
    Some(match token {
        "" if stop.expects(Rule::close_quote) => error("a string is never closed"),
        "'" => error("single quotes do not quote").hint("a string stands between `\"`"),
        ";" => error("Flux has no `;`").hint("white space separates statements"),
        "/" if !stop.expects(Rule::add) && !stop.rest().starts_with("/*") => {
            error("this regex is never closed")
        }
        ":" if stop.expects(Rule::return_word) && stop.expects(Rule::close_brace) => {
            unexpected().help(RECORD_RESULT)
        }
        "AND" | "OR" | "NOT" | "THEN" | "ELSE" => {
            unexpected().hint(format!("write `{}`", token.to_lowercase()))
        }
        "" => return None,
        _ if stop.before().ends_with('.') && token.starts_with(char::is_alphabetic) => {
            error(&format!("`{token}` is a keyword")).hint(format!("write `[\"{token}\"]`"))
        }
        "if" | "not" | "exists" if !stop.expects(Rule::add) => {
            error(&format!("`{token}` needs parentheses around it here"))
        }
        _ => return None,
    })
}
