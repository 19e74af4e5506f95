//! InfluxQL's tokens: enough of them to tell clauses from what only looks like one.
//!
//! Invariant: strings, quoted names and regexes end where the server ends them.

use std::borrow::Cow;

const KEYWORDS: [&str; 17] = [
    "AND", "AS", "ASC", "BY", "DESC", "DISTINCT", "FROM", "GROUP", "INTO", "LIMIT", "OFFSET", "OR",
    "ORDER", "SELECT", "SLIMIT", "SOFFSET", "WHERE",
];

/// After these, a `/` opens a regex. Anywhere else it divides.
const BEFORE_REGEX: [&str; 7] = ["SELECT", "FROM", "BY", "(", ",", ".", "~"];

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'s> {
    /// As written, except that a keyword is in upper case.
    pub(super) text: &'s str,
    /// Whether space or a comment comes before it.
    pub(super) spaced: bool,
    /// How many parentheses it is inside. A pair is not inside itself.
    pub(super) depth: usize,
}

impl<'s> Token<'s> {
    /// Whether it is `text`, outside all parentheses.
    pub(super) fn is_bare(&self, text: &str) -> bool {
        self.depth == 0 && self.text == text
    }

    /// The name that it spells, with or without quotes.
    pub(super) fn name(&self) -> Option<Cow<'s, str>> {
        if let Some(quoted) = self.text.strip_prefix('"') {
            return Some(unescape(quoted.strip_suffix('"')?).into());
        }
        let is_word = self.text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        (is_word && !KEYWORDS.contains(&self.text)).then_some(self.text.into())
    }
}

fn unescape(text: &str) -> String {
    let mut chars = text.chars();
    let next = || match chars.next()? {
        '\\' => chars.next().map(|c| if c == 'n' { '\n' } else { c }),
        c => Some(c),
    };
    std::iter::from_fn(next).collect()
}

/// The tokens of `source`, whose parentheses must balance. Comments are left out.
pub(super) fn tokenize(source: &str) -> Result<Vec<Token<'_>>, String> {
    if source.contains('\0') {
        return Err("it holds a NUL character".into());
    }
    let (mut tokens, mut rest, mut depth) = (Vec::<Token<'_>>::new(), source, 0usize);
    loop {
        let start = skip_space(rest)?;
        let Some(first) = start.chars().next() else { break };
        let wants_regex = tokens.last().is_some_and(|last| BEFORE_REGEX.contains(&last.text));
        let length = match first {
            '"' | '\'' => quoted_length(start, first).ok_or("a quote is never closed")?,
            '/' if wants_regex => regex_length(start).ok_or("a regex is never closed")?,
            _ if is_word_char(first) => start.find(|c| !is_word_char(c)).unwrap_or(start.len()),
            _ => first.len_utf8(),
        };
        let (text, after) = start.split_at(length);
        let text =
            KEYWORDS.into_iter().find(|word| word.eq_ignore_ascii_case(text)).unwrap_or(text);
        depth = depth.checked_sub(usize::from(text == ")")).ok_or("a `)` closes nothing")?;
        tokens.push(Token { text, spaced: start.len() < rest.len(), depth });
        depth += usize::from(text == "(");
        rest = after;
    }
    if depth > 0 {
        return Err("a `(` is never closed".into());
    }
    Ok(tokens)
}

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn skip_space(mut text: &str) -> Result<&str, &'static str> {
    loop {
        text = text.trim_start();
        text = if let Some(comment) = text.strip_prefix("--") {
            comment.split_once(['\n', '\r']).map_or("", |(_, after)| after)
        } else if let Some(comment) = text.strip_prefix("/*") {
            comment.split_once("*/").ok_or("a comment is never closed")?.1
        } else {
            return Ok(text);
        };
    }
}

fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (_, '\\') => drop(chars.next()),
            (_, '\n' | '\r') => return None,
            (at, c) if c == quote => return Some(at + 1),
            _ => {}
        }
    }
}

/// In a regex a backslash escapes only a slash, and not another backslash.
fn regex_length(text: &str) -> Option<usize> {
    let end = text.as_bytes().windows(2).position(|pair| pair[1] == b'/' && pair[0] != b'\\')? + 2;
    (!text[..end].contains(['\n', '\r'])).then_some(end)
}
