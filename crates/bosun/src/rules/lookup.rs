//! Tests of a group's tags against regexes: lookup tables, and squelches.

use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use telexpr_core::{Arena, Diagnostic, Fault, Limits, Matcher, Span};
use telexpr_library::number::parse_float;
use telexpr_library::regex::Regex;
use telexpr_library::syntax::refusal;
use telexpr_sources::Tags;

use super::parse::Section;
use crate::literal;

/// Compiles a file's regexes, each once. Together they count as its memory.
pub(super) struct Regexes {
    compiled: AHashMap<String, Arc<Regex>>,
    limits: Limits,
    memory: Arena,
}

/// A regex for each of some keys, sorted by key.
pub(super) type Patterns = Vec<(String, Arc<Regex>)>;

impl Regexes {
    pub(super) fn new(limits: &Limits) -> Self {
        Regexes { compiled: AHashMap::new(), limits: *limits, memory: Arena::new(limits) }
    }

    /// Reads `key=pattern,key=pattern`. `to_regex` gives the regex that a pattern stands for.
    pub(super) fn patterns(
        &mut self,
        text: &str,
        span: Span,
        to_regex: fn(&str) -> String,
    ) -> Result<Patterns, Diagnostic> {
        let mut pairs = literal::pairs(text).map_err(|flaw| Diagnostic::error(span, flaw))?;
        pairs.sort_unstable();
        let compile =
            |(key, pattern): (&str, &str)| Ok((key.into(), self.get(to_regex(pattern), span)?));
        pairs.into_iter().map(compile).collect()
    }

    fn get(&mut self, source: String, span: Span) -> Result<Arc<Regex>, Diagnostic> {
        if let Some(regex) = self.compiled.get(&source) {
            return Ok(regex.clone());
        }
        let regex = Regex::new(&source, &self.limits)
            .map_err(|error| Diagnostic::error(span, format!("bad regex: {error}")))?;
        self.memory.charge(regex.size()).map_err(refusal(span))?;
        Ok(self.compiled.entry(source).or_insert(Arc::new(regex)).clone())
    }
}

/// Lines that each silence the groups which match all of its patterns.
#[derive(Clone, Debug, Default)]
pub(super) struct Squelch(pub(super) Vec<Patterns>);

impl Squelch {
    pub(super) fn silences(&self, tags: &Tags) -> bool {
        let matches = |(key, regex): &(String, Arc<Regex>)| {
            tags.get(key).is_some_and(|it| regex.is_match(it))
        };
        self.0.iter().any(|line| line.iter().all(matches))
    }
}

/// A table of values by group.
#[derive(Debug)]
pub(crate) struct Lookup {
    name: String,
    /// All have the same keys.
    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    patterns: Patterns,
    values: AHashMap<String, String>,
}

impl Lookup {
    pub(super) fn load(section: &Section<'_>, regexes: &mut Regexes) -> Result<Lookup, Diagnostic> {
        let strays = section.body.pairs.iter().map(|pair| pair.key);
        let mut words = strays
            .chain(section.body.sections.iter().map(|it| it.kind).filter(|it| it.text != "entry"));
        if let Some(word) = words.next() {
            return Err(word.error("a lookup holds only `entry` sections"));
        }
        let mut lookup = Lookup { name: section.name.text.into(), entries: Vec::new() };
        let mut seen = AHashSet::new();
        for entry in &section.body.sections {
            let patterns = regexes.patterns(entry.name.text, entry.name.span, whole_match)?;
            if !lookup.entries.is_empty() && !lookup.keys().eq(patterns.iter().map(|it| &it.0)) {
                let error = entry.name.error("the entries of a lookup must have the same keys");
                return Err(error.label(section.body.sections[0].name.span, "the first entry"));
            }
            if !seen.insert(patterns.iter().map(|it| it.1.source().to_owned()).collect::<Vec<_>>())
            {
                return Err(entry.name.error("an earlier entry has the same patterns"));
            }
            let values =
                entry.body.pairs.iter().map(|it| (it.key.text.into(), it.value.as_str().into()));
            lookup.entries.push(Entry { patterns, values: values.collect() });
        }
        Ok(lookup)
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().take(1).flat_map(|entry| &entry.patterns).map(|(key, _)| key.as_str())
    }

    /// The number under `key` in the first entry that has one and matches the group.
    pub(crate) fn number(
        &self,
        tags: &Tags,
        key: &str,
        arena: &Arena,
    ) -> Result<Option<f64>, Fault> {
        let matches =
            |(key, regex): &(String, Arc<Regex>)| regex.is_match(tags.get(key).unwrap_or(""));
        for entry in &self.entries {
            arena.spend(entry.patterns.len())?;
            let Some(text) = entry.values.get(key).filter(|_| entry.patterns.iter().all(matches))
            else {
                continue;
            };
            return parse_float(text).map(Some).ok_or_else(|| {
                let name = &self.name;
                Fault::described(format_args!(
                    "lookup `{name}` gives {tags} {text:?}, which is no number"
                ))
            });
        }
        Ok(None)
    }
}

/// Bosun puts no brackets around a pattern, so in `a|b` each alternative has one anchor.
fn whole_match(pattern: &str) -> String {
    format!("^{}$", pattern.replace('.', r"\.").replace('*', ".*"))
}
