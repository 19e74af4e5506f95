//! Takes the expanded pairs of an `alert` section, and gives the alert with its tests compiled.

use std::sync::Arc;

use telexpr_core::{Diagnostic, Failure, Program, Schema, Span};
use telexpr_library::duration::{MINUTE, SECOND};
use telexpr_library::syntax::refusal;
use telexpr_sources::Tags;

use super::Level;
use super::load::{Loader, undefined, unknown_key};
use super::lookup::Squelch;
use super::parse::{Pair, Word};
use crate::lower::{self, Compiled, Setting};
use crate::text::Text;
use crate::time;

const KEYS: &str = "crit warn depends squelch macro template warnNotification critNotification \
    runEvery unknown maxLogFrequency unjoinedOk ignoreUnknown unknownIsNormal log";

/// How often Bosun checks by default.
pub const CHECK_PERIOD: i64 = 5 * MINUTE;

/// One of an alert's expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Depends,
    Crit,
    Warn,
}

impl Test {
    /// In the order in which they are evaluated.
    pub const ALL: [Test; 3] = [Test::Depends, Test::Crit, Test::Warn];

    pub fn name(self) -> &'static str {
        ["depends", "crit", "warn"][self as usize]
    }
}

/// A compiled test.
#[derive(Debug)]
pub struct Condition {
    pub(super) compiled: Compiled,
    text: Text,
}

impl Condition {
    /// Its source is the test with its variables replaced.
    pub fn program(&self) -> &Program {
        &self.compiled.program
    }

    /// Says what failed, and where in the file.
    pub fn diagnose(&self, failure: &Failure) -> Diagnostic {
        self.text.locate(self.program().diagnose(failure))
    }

    fn load(text: Text, loader: &mut Loader<'_>) -> Result<Condition, Diagnostic> {
        let setting = Setting::InRules(&loader.definitions);
        let compiled =
            lower::compile(text.as_str(), loader.options, setting, &mut Schema::default())
                .and_then(|compiled| compiled.keys.told().map(drop).map(|()| compiled))
                .map_err(|error| text.locate(error))?;
        if !compiled.kind.is_numeric() {
            let error = Diagnostic::error(text.span, "a test must give a scalar or a numberSet");
            return Err(error.hint(format!("this is {}", compiled.kind.with_article())));
        }
        for diagnostic in compiled.program.diagnostics() {
            loader.report(text.locate(diagnostic.clone()));
        }
        Ok(Condition { compiled, text })
    }

    /// The error for two tests that do not suit each other.
    fn clash(&self, other: &Condition, message: &str) -> Diagnostic {
        let describe = |it: &Condition| match it.compiled.kind {
            kind if kind.is_set() => format!("this has the keys {}", it.compiled.keys),
            kind => format!("this is {}", kind.with_article()),
        };
        let error = Diagnostic::error(self.text.span, message).hint(describe(self));
        error.label(other.text.span, describe(other))
    }
}

#[derive(Debug)]
pub struct Alert {
    name: String,
    /// Where its name stands.
    pub(super) span: Span,
    conditions: [Option<Condition>; Test::ALL.len()],
    /// The file's, and its own.
    squelches: [Arc<Squelch>; 2],
    pub(super) unjoined_ok: bool,
    /// How many nanoseconds a group may be absent.
    pub(super) patience: i64,
    /// The level of a group that has been absent for longer, if it gets one.
    pub(super) when_absent: Option<Level>,
}

impl Alert {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn condition(&self, test: Test) -> Option<&Condition> {
        self.conditions[test as usize].as_ref()
    }

    pub(super) fn squelches(&self, tags: &Tags) -> bool {
        self.squelches.iter().any(|squelch| squelch.silences(tags))
    }

    pub(super) fn squelch_lines(&self) -> usize {
        self.squelches.iter().map(|squelch| squelch.0.len()).sum()
    }

    pub(super) fn load(
        name: Word<'_>,
        pairs: Vec<Pair<'_>>,
        loader: &mut Loader<'_>,
    ) -> Result<Alert, Diagnostic> {
        let mut draft = Draft::default();
        for pair in pairs {
            draft.read(pair, loader)?;
        }
        draft.check(name)?;
        let periods = draft.run_every.filter(|&periods| periods != 0).unwrap_or(1);
        let when_absent = match draft {
            Draft { unknown_is_normal: true, .. } => Some(Level::Normal),
            Draft { ignores_unknown: true, .. } => None,
            _ => Some(Level::Unknown),
        };
        Ok(Alert {
            name: name.text.into(),
            span: name.span,
            conditions: draft.conditions,
            squelches: [loader.squelch.clone(), Arc::new(draft.squelch)],
            unjoined_ok: draft.unjoined_ok,
            patience: draft.patience.unwrap_or(periods.saturating_mul(2 * CHECK_PERIOD)),
            when_absent,
        })
    }
}

/// What the pairs so far have said.
#[derive(Default)]
struct Draft {
    conditions: [Option<Condition>; Test::ALL.len()],
    squelch: Squelch,
    run_every: Option<i64>,
    patience: Option<i64>,
    unjoined_ok: bool,
    ignores_unknown: bool,
    unknown_is_normal: bool,
    notifies: bool,
    /// Whether it names a template with a subject and a body.
    has_template: bool,
}

impl Draft {
    fn read(
        &mut self,
        Pair { key, value }: Pair<'_>,
        loader: &mut Loader<'_>,
    ) -> Result<(), Diagnostic> {
        if let Some(test) = Test::ALL.into_iter().find(|test| test.name() == key.text) {
            self.conditions[test as usize] = Some(Condition::load(value, loader)?);
            return Ok(());
        }
        let (text, span) = (value.as_str(), value.span);
        match key.text {
            "squelch" => self.squelch.0.push(loader.regexes.patterns(text, span, str::to_owned)?),
            "template" => {
                let missing =
                    || undefined("template", text, span, loader.templates.keys().copied());
                self.has_template = loader.templates.get(text).ok_or_else(missing)? == &[true; 2];
            }
            "warnNotification" | "critNotification" => self.notifies |= notifies(&value, loader)?,
            "runEvery" => {
                let refusal =
                    |_| Diagnostic::error(span, format!("{text:?} is not a whole number"));
                self.run_every = Some(text.parse().map_err(refusal)?);
            }
            "unknown" => self.patience = Some(duration(&value)?),
            "maxLogFrequency" => drop(duration(&value)?),
            "unjoinedOk" => self.unjoined_ok = flag(key, &value, loader),
            "ignoreUnknown" => self.ignores_unknown = flag(key, &value, loader),
            "unknownIsNormal" => self.unknown_is_normal = flag(key, &value, loader),
            "log" => drop(flag(key, &value, loader)),
            _ => return Err(unknown_key(key, KEYS.split(' '))),
        }
        Ok(())
    }

    fn check(&self, name: Word<'_>) -> Result<(), Diagnostic> {
        let [depends, crit, warn] = self.conditions.each_ref().map(Option::as_ref);
        let main =
            crit.or(warn).ok_or_else(|| name.error("an alert needs a `crit` or a `warn`"))?;
        let Compiled { kind, keys, .. } = &main.compiled;
        if let Some(warn) = warn
            && !(warn.compiled.kind == *kind && warn.compiled.keys.relate(keys, PartialEq::eq))
        {
            return Err(warn.clash(main, "`crit` and `warn` must have the same type and keys"));
        }
        if let Some(depends) = depends
            && !depends
                .compiled
                .keys
                .relate(keys, |own, other| own.is_empty() || !own.is_disjoint(other))
        {
            return Err(depends.clash(main, "`depends` must share a key with the alert's tests"));
        }
        if self.notifies && !self.has_template {
            return Err(name.error("notifications need a `template` with a `subject` and a `body`"));
        }
        Ok(())
    }
}

/// A flag is on whatever its value.
fn flag(key: Word<'_>, value: &Text, loader: &mut Loader<'_>) -> bool {
    let word = value.as_str().trim();
    if ["false", "no", "off", "0"].iter().any(|denial| word.eq_ignore_ascii_case(denial)) {
        let message = format!("`{} = {word}` turns `{0}` on", key.text);
        loader.report(
            Diagnostic::warning(value.span, message).hint("any value does; delete the line"),
        );
    }
    true
}

fn duration(value: &Text) -> Result<i64, Diagnostic> {
    match time::duration(value.as_str()).map_err(refusal(value.span))? {
        ..SECOND => Err(Diagnostic::error(value.span, "this must be at least `1s`")),
        nanos => Ok(nanos),
    }
}

/// Checks the names in `a,b` or `lookup("table", "key")`, and says whether they are notifications.
fn notifies(value: &Text, loader: &Loader<'_>) -> Result<bool, Diagnostic> {
    let (text, tables) = (value.as_str(), &loader.definitions.lookups);
    if let Some((table, _)) = text.strip_prefix("lookup(\"").and_then(|rest| rest.split_once('"')) {
        let missing = || undefined("lookup", table, value.span, tables.keys().map(String::as_str));
        return tables.get(table).map(|_| false).ok_or_else(missing);
    }
    let known = &loader.notifications;
    match text.split(',').map(str::trim).find(|name| !known.contains(name)) {
        Some(name) => Err(undefined("notification", name, value.span, known.iter().copied())),
        None => Ok(true),
    }
}
