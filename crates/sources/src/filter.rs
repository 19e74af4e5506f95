//! A query's filters on tags: as written, and as tests of a value.

use ahash::AHashSet;
use telexpr_core::Matcher;
use telexpr_library::regex::Regex;

use crate::{Budget, SourceError, Tags};

/// `key=kind(pattern)`. A bare value gets the kind that OpenTSDB would give it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Filter {
    pub(crate) key: String,
    pub(crate) kind: String,
    pub(crate) pattern: String,
    /// Whether it stands in the first braces.
    pub(crate) groups: bool,
}

impl Filter {
    pub(crate) fn parse(text: &str, groups: bool) -> Result<Filter, String> {
        let (key, value) = text
            .split_once('=')
            .filter(|(key, value)| !key.is_empty() && !value.is_empty())
            .ok_or_else(|| format!("the filter `{text}` is not `key=value`"))?;
        let (kind, pattern) = match value.strip_suffix(')').and_then(|call| call.split_once('(')) {
            Some(call) => call,
            None if value == "*" => ("wildcard", value),
            None if value.contains('*') => ("iwildcard", value),
            None => ("literal_or", value),
        };
        Ok(Filter { key: key.into(), kind: kind.into(), pattern: pattern.into(), groups })
    }
}

/// Filters that are ready to run. Tags must pass them all.
#[derive(Debug)]
pub(crate) struct Sieve<'f>(Vec<(&'f str, Test)>);

impl<'f> Sieve<'f> {
    pub(crate) fn new(filters: &'f [Filter], budget: &Budget) -> Result<Self, SourceError> {
        let tests =
            filters.iter().map(|filter| Ok((filter.key.as_str(), Test::new(filter, budget)?)));
        tests.collect::<Result<_, _>>().map(Sieve)
    }

    /// About how many steps it takes to test one series.
    pub(crate) fn cost(&self) -> usize {
        let cost = |test: &Test| if let Test::Globs { globs, .. } = test { globs.len() } else { 1 };
        1 + self.0.iter().map(|(_, test)| cost(test)).sum::<usize>()
    }

    /// Tags that lack a filter's key fail it, even if it is a negation.
    pub(crate) fn passes(&self, tags: &Tags) -> bool {
        self.0.iter().all(|(key, test)| tags.get(key).is_some_and(|value| test.passes(value)))
    }
}

#[derive(Debug)]
enum Test {
    Among { values: AHashSet<String>, any_case: bool, wanted: bool },
    Globs { globs: Vec<String>, any_case: bool },
    Regex(Box<Regex>),
}

impl Test {
    fn new(Filter { kind, pattern, .. }: &Filter, budget: &Budget) -> Result<Test, SourceError> {
        let alternatives = |any_case| pattern.split('|').map(move |text| fold(text, any_case));
        let among = |any_case, wanted| Test::Among {
            values: alternatives(any_case).collect(),
            any_case,
            wanted,
        };
        let globs = |any_case| Test::Globs { globs: alternatives(any_case).collect(), any_case };
        Ok(match kind.as_str() {
            "literal_or" => among(false, true),
            "iliteral_or" => among(true, true),
            "not_literal_or" => among(false, false),
            "not_iliteral_or" => among(true, false),
            "wildcard" => globs(false),
            "iwildcard" => globs(true),
            "regexp" => {
                Test::Regex(Box::new(budget.regex(pattern, format_args!("`regexp({pattern})`"))?))
            }
            _ => {
                return Err(SourceError::new(format_args!(
                    "unknown filter `{kind}`; there are literal_or, iliteral_or, not_literal_or, \
                     not_iliteral_or, wildcard, iwildcard and regexp"
                )));
            }
        })
    }

    fn passes(&self, value: &str) -> bool {
        match self {
            Test::Among { values, any_case, wanted } => {
                values.contains(&fold(value, *any_case)) == *wanted
            }
            Test::Globs { globs, any_case } => {
                let value = fold(value, *any_case);
                globs.iter().any(|glob| glob_matches(glob, &value))
            }
            Test::Regex(regex) => regex.is_match(value),
        }
    }
}

fn fold(text: &str, any_case: bool) -> String {
    if any_case { text.to_lowercase() } else { text.to_owned() }
}

/// Whether all of `text` fits `glob`, in which `*` stands for any run of characters.
fn glob_matches(glob: &str, text: &str) -> bool {
    let Some((head, rest)) = glob.split_once('*') else { return glob == text };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(head).and_then(|text| text.strip_suffix(tail));
    let mut pieces = middle.split('*');
    inner
        .and_then(|inner| pieces.try_fold(inner, |left, piece| Some(left.split_once(piece)?.1)))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(filter: &str) -> String {
        let filters = [Filter::parse(&format!("host={filter}"), true).unwrap()];
        let sieve = Sieve::new(&filters, &Budget::default()).unwrap();
        assert!(!sieve.passes(&Tags::default()));
        let hosts = ["a", "A", "aba", "abba", "b"].into_iter();
        let kept = hosts.filter(|&host| sieve.passes(&[("host", host)].into_iter().collect()));
        kept.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn each_kind_of_filter_keeps_its_values() {
        for (filter, hosts) in [
            ("*", "a A aba abba b"),
            ("a|b", "a b"),
            ("A*", "a A aba abba"),
            ("a*a", "aba abba"),
            ("ab*ba|B", "abba b"),
            ("*b*b*", "abba"),
            ("literal_or(a*)", ""),
            ("iliteral_or(A)", "a A"),
            ("not_literal_or(a|b)", "A aba abba"),
            ("not_iliteral_or(a|b)", "aba abba"),
            ("wildcard(A*)", "A"),
            ("regexp((b)a)", "aba abba"),
        ] {
            assert_eq!(kept(filter), hosts, "{filter}");
        }
    }
}
