//! Takes a rule file's pairs and sections, and defines what they name.
//!
//! Order matters, since variables are replaced as each pair is read: first the top-level pairs, then
//! the sections kind by kind, each kind in the order of the file.

use std::cell::Cell;
use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use telexpr_core::{Diagnostic, Fault, Limit, Limits, Span};
use telexpr_library::language::Options;

use super::lookup::{Regexes, Squelch};
use super::parse::{self, Pair, Section, Word};
use super::{Alert, Lookup, RuleFile, Test};
use crate::text::{Expander, Reach, Text, Variables};
use crate::types::{Keys, Type};

/// In the order in which they are defined.
const KINDS: [&str; 5] = ["template", "macro", "notification", "lookup", "alert"];

/// The keys that may stand more than once in one place.
const REPEATABLE: [&str; 4] = ["squelch", "warnNotification", "critNotification", "graphiteHeader"];

/// What Bosun 0.5 read from the top of the file, before it had a file of settings.
const SERVER_SETTINGS: &str = "annotateElasticHosts annotationIndex checkFrequency defaultRunEvery \
    elasticHosts emailFrom graphiteHeader graphiteHost hostname httpListen influxHost influxPassword \
    influxTLS influxTimeout influxUsername internetProxy ledisBindAddr ledisDir logstashElasticHosts \
    minGroupSize noSleep ping pingDuration redisDb redisHost redisPassword relayListen responseLimit \
    searchSince shortURLKey smtpHost smtpPassword smtpUsername stateFile timeAndDate tsdbHost \
    tsdbVersion unknownThreshold";

/// What an expression may name.
#[derive(Default)]
pub(crate) struct Definitions {
    pub(crate) lookups: AHashMap<String, Arc<Lookup>>,
    /// Of the alerts so far, by name.
    pub(crate) positions: AHashMap<String, usize>,
    alerts: Vec<Alert>,
    /// For each alert, how many calls of `alert` deep it goes.
    depths: Vec<usize>,
    /// The same for the one being compiled.
    depth: Cell<usize>,
}

impl Definitions {
    /// The test called `name` of an earlier alert, which the present one is about to call.
    pub(crate) fn callable(
        &self,
        position: usize,
        name: &str,
        limits: &Limits,
    ) -> Result<Test, String> {
        let test = [Test::Warn, Test::Crit].into_iter().find(|test| test.name() == name);
        let test = test.ok_or("expected \"warn\" or \"crit\"")?;
        let alert = &self.alerts[position];
        alert.condition(test).ok_or_else(|| format!("`{}` has no `{name}`", alert.name()))?;
        self.depth.update(|depth| depth.max(self.depths[position] + 1));
        if self.depth.get() > limits[Limit::Nesting] {
            return Err(Fault::Limit(Limit::Nesting, limits[Limit::Nesting]).to_string());
        }
        Ok(test)
    }

    /// The static keys of an earlier alert's test, if it gives a numberSet.
    pub(crate) fn keys(&self, position: usize, test: Test) -> Option<Keys> {
        let compiled = &self.alerts[position].condition(test)?.compiled;
        (compiled.kind == Type::Numbers).then(|| compiled.keys.clone())
    }

    fn add(&mut self, alert: Alert) {
        self.positions.insert(alert.name().into(), self.alerts.len());
        self.depths.push(self.depth.take());
        self.alerts.push(alert);
    }
}

pub(super) struct Loader<'f> {
    pub(super) options: &'f Options,
    pub(super) definitions: Definitions,
    pub(super) regexes: Regexes,
    pub(super) squelch: Arc<Squelch>,
    /// For each template, whether it has a subject and whether it has a body.
    pub(super) templates: AHashMap<&'f str, [bool; 2]>,
    pub(super) notifications: AHashSet<&'f str>,
    macros: AHashMap<&'f str, Vec<Pair<'f>>>,
    expander: Expander,
    diagnostics: Vec<Diagnostic>,
}

pub(super) fn load(text: &str, options: &Options) -> Result<RuleFile, Diagnostic> {
    let limits = options.limits;
    if text.len() > limits[Limit::Source] {
        return Err(Diagnostic::over_limit(Span::default(), Limit::Source, &limits));
    }
    let file = parse::file(text, &limits)?;
    if let Some(Section { kind, .. }) =
        file.sections.iter().find(|it| !KINDS.contains(&it.kind.text))
    {
        return Err(kind
            .error(format!("unknown kind of section `{}`", kind.text))
            .suggest(kind.text, KINDS));
    }
    let mut loader = Loader {
        options,
        definitions: Definitions::default(),
        regexes: Regexes::new(&limits),
        squelch: Arc::default(),
        templates: AHashMap::new(),
        notifications: AHashSet::new(),
        macros: AHashMap::new(),
        expander: Expander::new(options)?,
        diagnostics: Vec::new(),
    };
    loader.top_level(&file.pairs)?;
    for kind in KINDS {
        let mut names = Seen::default();
        for section in file.sections.iter().filter(|section| section.kind.text == kind) {
            names.add(section.name)?;
            loader.section(section)?;
        }
    }
    Ok(RuleFile {
        alerts: loader.definitions.alerts.into(),
        diagnostics: loader.diagnostics,
        limits,
    })
}

impl<'f> Loader<'f> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        // Nobody reads more, and printing each costs a pass over the file.
        const MOST: usize = 100;
        // A macro would repeat its own in every alert.
        if self.diagnostics.len() < MOST && !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn top_level(&mut self, pairs: &[Pair<'f>]) -> Result<(), Diagnostic> {
        let (mut seen, mut settings) = (Seen::default(), Vec::new());
        for &Pair { key, ref value } in pairs {
            seen.add_key(key)?;
            if SERVER_SETTINGS.split(' ').any(|setting| setting == key.text) {
                settings.push(key.text);
                continue;
            }
            let value = self.expander.expand(value, Reach::All(&Variables::new()))?;
            match key.text {
                "unknownTemplate" => {}
                "squelch" => {
                    let line = self.regexes.patterns(value.as_str(), value.span, str::to_owned)?;
                    Arc::make_mut(&mut self.squelch).0.push(line);
                }
                _ => {
                    let known = SERVER_SETTINGS.split(' ').chain(["squelch", "unknownTemplate"]);
                    let name = key.text.strip_prefix('$').ok_or_else(|| unknown_key(key, known))?;
                    self.expander.globals.insert(name.into(), value);
                }
            }
        }
        if !settings.is_empty() {
            settings.dedup();
            // A note shows the line that it points at, and a setting's may hold a password.
            let mut note = Diagnostic::note(Span::default(), "");
            note.message = format!("server settings are ignored: {}", settings.join(", "));
            note.labels.clear();
            self.report(note.help("flags such as `--opentsdb` say where queries go"));
        }
        Ok(())
    }

    fn section(&mut self, section: &Section<'f>) -> Result<(), Diagnostic> {
        let name = section.name.text;
        match section.kind.text {
            "template" => {
                let parts = self.template(section.pairs()?)?;
                self.templates.insert(name, parts);
            }
            "macro" => {
                let pairs = self.spliced(section, None)?;
                self.macros.insert(name, pairs);
            }
            "notification" => {
                let mut seen = Seen::default();
                let mut keys = section.pairs()?.iter().map(|pair| pair.key);
                keys.try_for_each(
                    |key| if key.text == "macro" { Ok(()) } else { seen.add_key(key) },
                )?;
                self.notifications.insert(name);
            }
            "lookup" => {
                let lookup = Lookup::load(section, &mut self.regexes)?;
                self.definitions.lookups.insert(name.into(), Arc::new(lookup));
            }
            _ => {
                let pairs = self.spliced(section, Some(Variables::new()))?;
                let alert = Alert::load(section.name, pairs, self)?;
                self.definitions.add(alert);
            }
        }
        Ok(())
    }

    /// Whether a template has a subject and whether it has a body, of its own or inherited.
    fn template(&self, pairs: &[Pair<'f>]) -> Result<[bool; 2], Diagnostic> {
        let (mut seen, mut parts) = (Seen::default(), [false; 2]);
        for &Pair { key, ref value } in pairs {
            let more = match key.text {
                "inherit" => self.templates.get(value.as_str()).copied().unwrap_or_default(),
                _ => seen.add_key(key).map(|()| [key.text == "subject", key.text == "body"])?,
            };
            parts = [parts[0] || more[0], parts[1] || more[1]];
        }
        Ok(parts)
    }

    /// A section's pairs, expanded, with each `macro` replaced by its pairs. An alert has `locals`,
    /// and its variables go there. A macro has none, and keeps them as pairs.
    fn spliced(
        &self,
        section: &Section<'f>,
        mut locals: Option<Variables>,
    ) -> Result<Vec<Pair<'f>>, Diagnostic> {
        let expand = |text: &Text, locals: &Option<Variables>| {
            self.expander.expand(text, locals.as_ref().map_or(Reach::Known, Reach::All))
        };
        let (mut seen, mut pairs) = (Seen::default(), Vec::new());
        for pair in section.pairs()? {
            let spliced = match pair.key.text {
                "macro" => self.macro_pairs(&expand(&pair.value, &locals)?)?,
                _ => std::slice::from_ref(pair),
            };
            let from_macro = |error: Diagnostic| match pair.key.text {
                "macro" => error.label(pair.value.span, "through this macro"),
                _ => error,
            };
            for &Pair { key, ref value } in spliced {
                let value = expand(value, &locals).map_err(from_macro)?;
                seen.add_key(key).map_err(from_macro)?;
                match (&mut locals, key.text.strip_prefix('$')) {
                    (Some(locals), Some(name)) => drop(locals.insert(name.into(), value)),
                    _ => pairs.push(Pair { key, value }),
                }
            }
        }
        Ok(pairs)
    }

    fn macro_pairs(&self, name: &Text) -> Result<&[Pair<'f>], Diagnostic> {
        let pairs = self.macros.get(name.as_str()).map(Vec::as_slice);
        pairs.ok_or_else(|| {
            undefined("macro", name.as_str(), name.span, self.macros.keys().copied())
        })
    }
}

pub(super) fn unknown_key<'k>(
    key: Word<'_>,
    known: impl IntoIterator<Item = &'k str>,
) -> Diagnostic {
    key.error(format!("unknown key `{}`", key.text)).suggest(key.text, known)
}

/// The error for a name that no section of this `kind` has.
pub(super) fn undefined<'k>(
    kind: &str,
    name: &str,
    span: Span,
    known: impl IntoIterator<Item = &'k str>,
) -> Diagnostic {
    let error = Diagnostic::error(span, format!("unknown {kind} `{name}`"));
    if name.ends_with([' ', '\t']) {
        return error.hint("blanks at the end of a line belong to the value");
    }
    error.suggest(name, known)
}

/// Refuses a word that comes twice.
#[derive(Default)]
struct Seen<'f>(AHashMap<&'f str, Span>);

impl<'f> Seen<'f> {
    fn add(&mut self, word: Word<'f>) -> Result<(), Diagnostic> {
        let Some(first) = self.0.insert(word.text, word.span) else { return Ok(()) };
        Err(word.error(format!("`{}` is defined twice", word.text)).label(first, "first here"))
    }

    fn add_key(&mut self, key: Word<'f>) -> Result<(), Diagnostic> {
        if REPEATABLE.contains(&key.text) { Ok(()) } else { self.add(key) }
    }
}
