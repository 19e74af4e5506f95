//! A user's `SELECT`, cut into clauses so that a range and an interval can be added.
//!
//! What is inside a clause is the server's to judge.
//!
//! Invariant: what is sent is one statement, which writes nothing, and the range bounds all of it.

use std::fmt::{self, Write};

use telexpr_library::duration;

use super::interval;
use super::token::{Token, tokenize};
use crate::remote::rfc3339;
use crate::{Range, SourceError};

/// These work on each value alone, and the server refuses a `fill` beside nothing else.
const ARITHMETIC: [&str; 18] = [
    "abs", "acos", "asin", "atan", "atan2", "ceil", "cos", "exp", "floor", "ln", "log", "log10",
    "log2", "pow", "round", "sin", "sqrt", "tan",
];

/// In the order in which they must come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Clause {
    Fields,
    From,
    Where,
    GroupBy,
    Fill,
    /// Order, limits and time zone.
    Rest,
}

/// One `SELECT` that has no condition on time.
#[derive(Clone, Debug)]
pub struct Select<'s> {
    /// The tokens of each [`Clause`], with the words that open it.
    clauses: [Vec<Token<'s>>; 6],
}

impl<'s> Select<'s> {
    pub fn parse(source: &'s str) -> Result<Self, SourceError> {
        let select = tokenize(source).and_then(|tokens| Self::from_tokens(&tokens));
        select.map_err(|cause| SourceError::new(format_args!("unusable InfluxQL: {cause}")))
    }

    fn from_tokens(mut tokens: &[Token<'s>]) -> Result<Self, String> {
        while let [rest @ .., Token { text: ";", .. }] = tokens {
            tokens = rest;
        }
        if !matches!(tokens, [Token { text: "SELECT", .. }, ..]) {
            return Err("it must be a `SELECT`".into());
        }
        let mut select = Select { clauses: Default::default() };
        let mut clause = Clause::Fields;
        for (at, token) in tokens.iter().enumerate() {
            match (token.text, opens(&tokens[at..], clause)) {
                (";", _) => return Err("it must be one statement".into()),
                ("INTO", _) => return Err("`INTO` would write to the database".into()),
                (_, Some(next)) if next > clause || next == Clause::Rest => clause = next,
                (word, Some(_)) => return Err(format!("`{word}` is out of place")),
                (_, None) => {}
            }
            select.clauses[clause as usize].push(*token);
        }
        select.verify()?;
        Ok(select)
    }

    fn verify(&self) -> Result<(), String> {
        if self.tokens(Clause::Fields).len() < 2 || self.tokens(Clause::From).len() < 2 {
            return Err("expected `SELECT field FROM measurement`".into());
        }
        let condition = self.tokens(Clause::Where);
        if condition.len() == 1 {
            return Err("`WHERE` has no condition".into());
        }
        if condition.iter().filter_map(Token::name).any(|name| name.eq_ignore_ascii_case("time")) {
            return Err("`WHERE` must not mention `time`, since the range is added to it".into());
        }
        match self.tokens(Clause::GroupBy) {
            [] | [_, Token { text: "BY", .. }, _, ..] => Ok(()),
            _ => Err("expected `GROUP BY` and a tag".into()),
        }
    }

    fn tokens(&self, clause: Clause) -> &[Token<'s>] {
        &self.clauses[clause as usize]
    }

    /// The tags that `GROUP BY` names. A `*` or a regex names none.
    pub fn keys(&self) -> Vec<String> {
        let dimensions = self.tokens(Clause::GroupBy).get(2..).unwrap_or_default();
        let tags = dimensions.split(|token| token.is_bare(",")).filter(|tag| callee(tag).is_none());
        tags.filter_map(|tag| Some(tag.first()?.name()?.into_owned())).collect()
    }

    /// The statement to send.
    pub fn bounded(&self, range: Range, interval: &str) -> Result<String, SourceError> {
        let (start, end) = (rfc3339(range.start)?, rfc3339(range.end)?);
        let condition = match self.tokens(Clause::Where).get(1..) {
            None => String::new(),
            Some(own) if own.iter().any(|token| token.is_bare("OR")) => {
                format!("({}) AND ", spell(own))
            }
            Some(own) => format!("{} AND ", spell(own)),
        };
        let text = |clause| spell(self.tokens(clause)).to_string();
        let mut parts = vec![
            text(Clause::Fields),
            text(Clause::From),
            format!("WHERE {condition}time >= '{start}' AND time <= '{end}'"),
            with_interval(text(Clause::GroupBy), interval)?,
            self.fill(),
            text(Clause::Rest),
        ];
        parts.retain(|part| !part.is_empty());
        Ok(parts.join(" "))
    }

    /// Empty buckets would come back as nulls, so they are left out unless the user fills them.
    fn fill(&self) -> String {
        match self.tokens(Clause::Fill) {
            [] => {}
            [_, _, option, _] if option.text.eq_ignore_ascii_case("null") => {}
            own => return spell(own).to_string(),
        }
        let fields = self.tokens(Clause::Fields);
        let mut callees = (0..fields.len()).filter_map(|at| callee(&fields[at..]));
        let has_function = fields.iter().any(|token| token.text == "DISTINCT")
            || callees.any(|name| !ARITHMETIC.contains(&name.as_str()));
        if has_function { "fill(none)".into() } else { String::new() }
    }
}

/// The clause that the first of `tokens` opens, if any.
fn opens(tokens: &[Token<'_>], within: Clause) -> Option<Clause> {
    let first = tokens.first().filter(|token| token.depth == 0)?;
    match (first.text, callee(tokens).filter(|_| within > Clause::Fields).as_deref()) {
        ("FROM", _) => Some(Clause::From),
        ("WHERE", _) => Some(Clause::Where),
        ("GROUP", _) => Some(Clause::GroupBy),
        (_, Some("fill")) => Some(Clause::Fill),
        ("ORDER" | "LIMIT" | "OFFSET" | "SLIMIT" | "SOFFSET", _) | (_, Some("tz")) => {
            Some(Clause::Rest)
        }
        _ => None,
    }
}

/// The function that `tokens` start by calling, in lower case.
fn callee(tokens: &[Token<'_>]) -> Option<String> {
    let [function, Token { text: "(", .. }, ..] = tokens else { return None };
    Some(function.name()?.to_ascii_lowercase())
}

fn with_interval(group_by: String, interval: &str) -> Result<String, SourceError> {
    if interval.is_empty() {
        return Ok(group_by);
    }
    let length = interval::parse(interval).map(duration::display).ok_or_else(|| {
        SourceError::new(format_args!(
            "`{interval}` is no interval: write a length above 0 in h, m, s, ms, us or ns"
        ))
    })?;
    Ok(match group_by.as_str() {
        "" => format!("GROUP BY time({length})"),
        own => format!("{own}, time({length})"),
    })
}

fn spell(tokens: &[Token<'_>]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        for (at, token) in tokens.iter().enumerate() {
            if at > 0 && token.spaced {
                f.write_char(' ')?;
            }
            f.write_str(token.text)?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The statement sent, with `@` for the range.
    fn sent(source: &str, interval: &str) -> Result<String, SourceError> {
        let text = Select::parse(source)?.bounded(Range { start: 0, end: 60 }, interval)?;
        Ok(text.replace("time >= '1970-01-01T00:00:00Z' AND time <= '1970-01-01T00:01:00Z'", "@"))
    }

    #[test]
    fn the_range_bounds_the_whole_statement() {
        for (source, expected) in [
            ("select v from m;", "SELECT v FROM m WHERE @"),
            ("SELECT v FROM m WHERE a=1 or b=2", "SELECT v FROM m WHERE (a=1 OR b=2) AND @"),
            ("SELECT v/2 FROM m WHERE a=1 -- or b", "SELECT v/2 FROM m WHERE a=1 AND @"),
            ("SELECT v/*;*/FROM\nm LIMIT 1 tz('UTC')", "SELECT v FROM m WHERE @ LIMIT 1 tz('UTC')"),
            (
                r#"SELECT "from" FROM /or;\/(/ WHERE a = 'time\' or' AND b =~ /'limit/"#,
                r#"SELECT "from" FROM /or;\/(/ WHERE a = 'time\' or' AND b =~ /'limit/ AND @"#,
            ),
            (
                "SELECT v FROM (SELECT max(x) AS v FROM m WHERE a=1 OR b=2 GROUP BY h)",
                "SELECT v FROM (SELECT max(x) AS v FROM m WHERE a=1 OR b=2 GROUP BY h) WHERE @",
            ),
        ] {
            assert_eq!(sent(source, "").unwrap(), expected);
        }
    }

    #[test]
    fn only_a_function_gets_a_fill() {
        for (fields, fill, expected) in [
            ("max(v)", "", " fill(none)"),
            ("1 + abs(MAX(v))", "FILL(null)", " fill(none)"),
            ("distinct v", "", " fill(none)"),
            ("max(v)", "fill(-1)", " fill(-1)"),
            ("(v + 1) * abs(v)", "", ""),
            ("v", "fill(null)", ""),
        ] {
            let text = sent(&format!("SELECT {fields} FROM m {fill} ORDER BY time"), "").unwrap();
            assert!(text.ends_with(&format!("@{expected} ORDER BY time")), "{text}");
        }
    }

    #[test]
    fn an_interval_is_read_as_go_reads_it() {
        for (interval, length) in
            [("1h30m", "90m"), ("1.5s", "1500ms"), ("24h", "1d"), ("7us", "7u")]
        {
            let text = sent("SELECT v FROM m", interval).unwrap();
            assert!(text.ends_with(&format!("GROUP BY time({length})")), "{text}");
        }
        for interval in ["1d", "0s", "-1m", "5", "m", "1..5s", "1m) fill(0", "9999999h"] {
            assert!(sent("SELECT v FROM m", interval).is_err(), "{interval}");
        }
    }

    #[test]
    fn the_keys_are_the_names_grouped_by() {
        let select =
            Select::parse(r#"SELECT v FROM m GROUP BY a::tag, time(1m, 5s), "b\"c", *, /d/"#);
        assert_eq!(select.unwrap().keys(), ["a", "b\"c"]);
    }

    #[test]
    fn anything_but_one_reading_select_is_refused() {
        for (source, cause) in [
            ("", "must be a `SELECT`"),
            ("DROP MEASUREMENT m", "must be a `SELECT`"),
            ("SELECT v FROM m; SELECT v FROM n", "one statement"),
            ("SELECT v into n FROM m", "would write"),
            ("SELECT v", "expected `SELECT field FROM"),
            ("SELECT v FROM m WHERE", "no condition"),
            ("SELECT v FROM m WHERE (1 < \"TIME\")", "must not mention `time`"),
            ("SELECT v FROM m WHERE a=1) OR (b=2", "closes nothing"),
            ("SELECT v FROM m WHERE a='1", "quote is never closed"),
            ("SELECT v FROM m /* ", "comment is never closed"),
            ("SELECT v FROM m GROUP h", "expected `GROUP BY`"),
            ("SELECT v FROM m GROUP BY h WHERE a=1", "`WHERE` is out of place"),
        ] {
            let error = sent(source, "").unwrap_err().to_string();
            assert!(error.contains(cause), "{source}: {error}");
        }
    }
}
