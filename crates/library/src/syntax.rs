//! What the dialects' pest parsers have in common.

use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};
use pest::{Parser, RuleType, Token};
use telexpr_core::{Builder, Diagnostic, Expr, Fault, Limit, Limits, Pattern, Span};

use crate::regex::Regex;

pub fn span_of<R: RuleType>(pair: &Pair<'_, R>) -> Span {
    Span::new(pair.as_span().start(), pair.as_span().end())
}

/// Parses `source`, and refuses it if the rules that `nests` picks lie too deep in one another.
/// `explain` words a syntax error.
pub fn parse<'s, P: Parser<R>, R: RuleType>(
    rule: R,
    source: &'s str,
    limits: &Limits,
    nests: fn(R) -> bool,
    explain: fn(&Stop<'_, R>) -> Diagnostic,
) -> Result<Pairs<'s, R>, Diagnostic> {
    let too_deep = |at| Diagnostic::over_limit(Span::new(at, at + 1), Limit::Nesting, limits);
    let pairs = P::parse(rule, source).map_err(|error| {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        match error.variant {
            ErrorVariant::ParsingError { positives, .. } => {
                explain(&Stop { source, offset, expected: positives })
            }
            // pest gives up before it overflows the stack, which has room for all that is allowed.
            ErrorVariant::CustomError { .. } => too_deep(offset),
        }
    })?;
    let mut depth = 0;
    for token in pairs.clone().tokens() {
        match token {
            Token::Start { rule, pos } if nests(rule) && depth == limits[Limit::Nesting] => {
                return Err(too_deep(pos.pos()));
            }
            Token::Start { rule, .. } if nests(rule) => depth += 1,
            Token::End { rule, .. } if nests(rule) => depth -= 1,
            _ => {}
        }
    }
    Ok(pairs)
}

/// The next part of a rule, which the grammar guarantees.
pub fn next<'s, R: RuleType>(parts: &mut impl Iterator<Item = Pair<'s, R>>) -> Pair<'s, R> {
    parts.next().expect("the grammar demands this part")
}

/// The place where a parse stopped, and the rules that could have gone on from there.
#[derive(Debug)]
pub struct Stop<'s, R> {
    pub source: &'s str,
    pub offset: usize,
    expected: Vec<R>,
}

impl<'s, R: RuleType> Stop<'s, R> {
    pub fn expects(&self, rule: R) -> bool {
        self.expected.contains(&rule)
    }

    pub fn before(&self) -> &'s str {
        self.source[..self.offset].trim_end()
    }

    pub fn rest(&self) -> &'s str {
        &self.source[self.offset..]
    }

    /// The word here, or else the one character.
    pub fn token(&self) -> &'s str {
        let rest = self.rest();
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        &rest[..word.max(rest.ceil_char_boundary(1))]
    }

    /// The next `length` bytes.
    pub fn span(&self, length: usize) -> Span {
        Span::new(self.offset, self.offset + length)
    }

    /// The error for an operator of another language, if one of `foreign` stands here.
    /// Each is a spelling and its mend, and longer spellings come first.
    pub fn foreign_operator(&self, foreign: &[(&str, &str)]) -> Option<Diagnostic> {
        foreign.iter().find_map(|&(spelling, mend)| {
            // The parse may have taken the start of it for an operator that the dialect has.
            let mut starts = self.offset.saturating_sub(spelling.len() - 1)..=self.offset;
            let start =
                starts.find(|&at| self.source.as_bytes()[at..].starts_with(spelling.as_bytes()))?;
            let span = Span::new(start, start + spelling.len());
            Some(Diagnostic::error(span, format!("there is no operator `{spelling}`")).hint(mend))
        })
    }

    /// The error for a slip that a dialect has nothing better to say about.
    /// `expected` reads as "a value".
    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let token = self.token();
        let span = self.span(token.len());
        if let Some(error) = look_alike(self.source, span) {
            return error;
        }
        let (span, message) = match token {
            "" => {
                let end = self.before().len();
                (Span::new(end, end), "the expression ends too soon".to_owned())
            }
            _ => (span, format!("unexpected `{}`", span.excerpt(self.source))),
        };
        Diagnostic::error(span, message).hint(format!("expected {expected}"))
    }
}

/// The error for the first character in `span` that a word processor or a web page has put in
/// place of a plain one.
pub fn look_alike(source: &str, span: Span) -> Option<Diagnostic> {
    const CURLY: &str = "curly quotes do not quote";
    span.text(source).char_indices().find_map(|(at, character)| {
        let (message, mend) = match character {
            '“' | '”' | '„' => (CURLY, "type a straight `\"`"),
            '‘' | '’' | '‚' => (CURLY, "type a straight `'`"),
            '−' | '–' | '—' => ("this dash is no minus", "type `-`"),
            '≤' => ("there is no operator `≤`", "type `<=`"),
            '≥' => ("there is no operator `≥`", "type `>=`"),
            '≠' => ("there is no operator `≠`", "type `!=`"),
            '\u{a0}' | '\u{202f}' | '\u{3000}' => ("this is no ordinary space", "type it again"),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                ("an invisible character stands here", "delete it")
            }
            _ => return None,
        };
        let start = span.start as usize + at;
        Some(Diagnostic::error(Span::new(start, start + character.len_utf8()), message).hint(mend))
    })
}

/// Compiles a regex literal, once. All of a program's regexes together count as its memory.
pub fn regex_literal(
    builder: &mut Builder<'_>,
    text: &str,
    span: Span,
) -> Result<Expr, Diagnostic> {
    let regex = Regex::new(text, builder.limits())
        .map_err(|error| Diagnostic::error(span, format!("bad regex: {error}")))?;
    let arena = builder.arena();
    let pattern = arena.charge(regex.size()).and_then(|()| arena.pattern(Pattern::new(regex)));
    Ok(builder.constant(pattern.map_err(refusal(span))?, span))
}

/// Turns a fault met while compiling, such as a limit, into an error at `span`.
pub fn refusal(span: Span) -> impl Fn(Fault) -> Diagnostic {
    move |fault| Diagnostic::error(span, fault.to_string())
}

/// The error for a call with `given` arguments to a function that takes `least..=most`.
pub fn wrong_arity(
    name: &str,
    (least, most): (usize, usize),
    given: usize,
    span: Span,
) -> Diagnostic {
    let wanted = match (least, most) {
        (0, 0) => "no arguments".to_owned(),
        (1, 1) => "1 argument".to_owned(),
        _ if least == most => format!("{most} arguments"),
        (_, usize::MAX) => format!("{least} or more arguments"),
        _ => format!("{least} to {most} arguments"),
    };
    Diagnostic::error(span, format!("`{name}` takes {wanted}, not {given}"))
}
