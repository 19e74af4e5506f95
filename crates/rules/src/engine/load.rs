//! Takes the text of a rule file, and gives rules that are ready to run. Every diagnostic points
//! into that text.

use std::sync::Arc;

use telexpr_core::{Diagnostic, Limit, Limits, Program, Schema, Selector, Slot, Span};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_library::language::Options;

use super::{Layouts, Logic, Plan, Start};
use crate::document::Node;
use crate::key::SERIES;
use crate::{KeyFields, alerts, calculator, script};

/// Nobody reads more, and printing each costs a pass over the source.
const MOST_DIAGNOSTICS: usize = 100;

/// The kinds of rule file that run on messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Our own alerts, in TOML.
    Alerts,
    /// A Kapacitor stream script.
    Script,
    /// flespi calculators, in JSON.
    Calculators,
}

impl Kind {
    pub fn of_extension(extension: &str) -> Option<Kind> {
        match &*extension.to_ascii_lowercase() {
            "toml" => Some(Kind::Alerts),
            "tick" => Some(Kind::Script),
            "json" => Some(Kind::Calculators),
            _ => None,
        }
    }

    /// Whether tick source is a whole script, and not one expression.
    pub fn is_script(text: &str, options: &Options) -> bool {
        telexpr_tick::script::is_script(text, options)
    }
}

/// A rule file, and what was said beside it. What was said there overrides what the file sets at
/// its top, and yields to what a rule sets for itself.
#[derive(Clone, Copy, Debug)]
pub struct RuleFile<'f> {
    pub kind: Kind,
    /// The file's name without its extension, for rules that have no name of their own.
    pub stem: &'f str,
    pub text: &'f str,
    pub options: &'f Options,
    pub dialect: Option<Dialect>,
    pub key: Option<&'f [String]>,
}

impl RuleFile<'_> {
    pub fn load(&self) -> Result<Rules, Vec<Diagnostic>> {
        let limits = &self.options.limits;
        if self.text.len() > limits[Limit::Source] {
            return Err(vec![Diagnostic::over_limit(Span::default(), Limit::Source, limits)]);
        }
        match self.kind {
            Kind::Alerts => alerts::load(Loader::new(*self)).map_err(|error| vec![error]),
            Kind::Script => script::load(Loader::new(*self)),
            Kind::Calculators => calculator::load(Loader::new(*self)).map_err(|error| vec![error]),
        }
    }

    /// The warnings and notes of a file without errors. A script may have any nodes, and a
    /// template needs no values.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        match self.kind {
            Kind::Script => script::check(Loader::new(*self)),
            _ => self.load().map(|rules| rules.diagnostics),
        }
    }
}

/// Compiled rules. They never change, so threads and engines can share them.
#[derive(Debug)]
pub struct Rules {
    pub(super) plan: Arc<dyn Start>,
    pub(super) time: Slot,
    pub(super) limits: Limits,
    kind: Kind,
    names: Vec<String>,
    keys: Vec<KeyFields>,
    counters: Vec<String>,
    schema: Schema,
    expected: Vec<Slot>,
    reading: telexpr_formats::Options,
    diagnostics: Vec<Diagnostic>,
    remarks: Vec<String>,
    mixes_devices: bool,
}

impl Rules {
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The name of each rule, as written.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The names of the fields in each key that the rules remember something by.
    pub fn keys(&self) -> impl Iterator<Item = &[String]> {
        self.keys.iter().map(KeyFields::names)
    }

    /// The fields that every key has, and that no rule changes. Messages that differ in one of them
    /// share no memory, so separate engines may take them.
    pub fn shared_key(&self) -> impl Iterator<Item = &str> {
        let fields = self.keys.first().into_iter().flat_map(|it| it.names().iter().zip(it.slots()));
        let is_shared = |(name, slot): &(&String, &Slot)| {
            *name != SERIES
                && self.expected.binary_search(slot).is_ok()
                && self.keys.iter().all(|key| key.slots().contains(slot))
        };
        fields.filter(is_shared).map(|(name, _)| name.as_str())
    }

    /// The names of the counters of each calculator in turn.
    pub fn counters(&self) -> &[String] {
        &self.counters
    }

    /// All that the rules want of a message.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Whether some message should fill `slot`. If none does, its name is probably misspelt.
    pub fn expects(&self, slot: Slot) -> bool {
        self.expected.binary_search(&slot).is_ok()
    }

    /// How the rules' dialect reads messages, unless told otherwise.
    pub fn reading(&self) -> &telexpr_formats::Options {
        &self.reading
    }

    /// Warnings and notes about places in the file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// What to say before a run, such as which handlers will not be called.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// Whether a flespi expression remembers earlier messages with no key to keep devices apart.
    pub fn mixes_devices(&self) -> bool {
        self.mixes_devices
    }
}

/// [`Rules`] in the making.
#[derive(Debug)]
pub(crate) struct Loader<'f> {
    pub(crate) file: RuleFile<'f>,
    pub(crate) schema: Schema,
    pub(crate) names: Vec<String>,
    pub(crate) counters: Vec<String>,
    pub(crate) expected: Vec<Slot>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) remarks: Vec<String>,
    /// Whether any rule tells a null from a missing field.
    pub(crate) keeps_nulls: bool,
    pub(crate) mixes_devices: bool,
    places: ahash::AHashMap<String, Span>,
    /// The work done so far. The limit on a program is one on the whole file.
    parts: usize,
}

impl<'f> Loader<'f> {
    fn new(file: RuleFile<'f>) -> Self {
        Loader {
            file,
            schema: Schema::default(),
            names: Vec::new(),
            counters: Vec::new(),
            expected: Vec::new(),
            diagnostics: Vec::new(),
            remarks: Vec::new(),
            keeps_nulls: false,
            mixes_devices: false,
            places: ahash::AHashMap::new(),
            parts: 0,
        }
    }

    /// Adds a rule, and gives its position. Checkpoints know it by its name, so no other has that.
    pub(crate) fn add_rule(&mut self, name: &str, span: Span) -> Result<usize, Diagnostic> {
        if name.trim().is_empty() {
            return Err(Diagnostic::error(span, "the name of a rule cannot be empty"));
        }
        if let Some(first) = self.places.insert(name.into(), span) {
            return Err(Diagnostic::error(span, format!("two rules are named `{name}`"))
                .label(first, "the first is here"));
        }
        self.names.push(name.into());
        Ok(self.names.len() - 1)
    }

    /// The name of the next rule, if it has none of its own: `stem`, then `stem#2`.
    pub(crate) fn nameless(&self) -> String {
        match self.names.len() {
            0 => self.file.stem.into(),
            earlier => format!("{}#{}", self.file.stem, earlier + 1),
        }
    }

    pub(crate) fn warn(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() < MOST_DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        }
    }

    pub(crate) fn charge(&mut self, parts: usize, span: Span) -> Result<(), Diagnostic> {
        let limits = &self.file.options.limits;
        self.parts += parts;
        if self.parts > limits[Limit::Program] {
            return Err(Diagnostic::over_limit(span, Limit::Program, limits));
        }
        Ok(())
    }

    /// Compiles the string `node`, an expression on messages.
    pub(crate) fn compile(
        &mut self,
        node: &Node,
        dialect: Dialect,
        options: &Options,
    ) -> Result<Program, Diagnostic> {
        let mut schema = std::mem::take(&mut self.schema);
        let program = self.compile_against(&mut schema, node, dialect, options)?;
        self.schema = schema;
        self.expect(&program);
        Ok(program)
    }

    pub(crate) fn compile_against(
        &mut self,
        schema: &mut Schema,
        node: &Node,
        dialect: Dialect,
        options: &Options,
    ) -> Result<Program, Diagnostic> {
        let (source, text) = (node.text()?, self.file.text);
        let locate = |found: Diagnostic| found.map_spans(|span| node.locate(span, text));
        let compiled = dialects::language(dialect).compile(source, options, schema);
        let program =
            compiled.map_err(|error| match dialects::alternative(dialect, source, options) {
                Some(other) if self.file.kind == Kind::Alerts && alerts::can_use(other) => {
                    locate(error)
                        .help(format!("this compiles as {other}: try `dialect = \"{other}\"`"))
                }
                _ => locate(error),
            })?;
        self.charge(program.weight() + options.vars.len(), node.span)?;
        let found = program.diagnostics().iter().cloned().chain(program.skippable_sites());
        let room = MOST_DIAGNOSTICS.saturating_sub(self.diagnostics.len());
        self.diagnostics.extend(found.take(room).map(locate));
        Ok(program)
    }

    /// Notes that messages should have what `program` reads.
    pub(crate) fn expect(&mut self, program: &Program) {
        self.expected.extend(program.fields().iter().map(|&(slot, _)| slot));
    }

    /// `dialect` decides how messages are read.
    pub(crate) fn finish<L: Logic>(
        mut self,
        logic: L,
        layouts: Layouts<L::Record>,
        dialect: Dialect,
    ) -> Rules {
        let mut reading = dialects::reading(dialect, self.file.options);
        reading.null_is_value = self.keeps_nulls;
        self.expected.sort_unstable();
        let layouts = layouts.finish();
        Rules {
            keys: layouts.iter().filter(|it| !it.is_empty()).map(|it| it.key.clone()).collect(),
            counters: self.counters,
            plan: Arc::new(Plan { logic, layouts }),
            time: self.schema.add(Selector::Time),
            limits: self.file.options.limits,
            kind: self.file.kind,
            names: self.names,
            schema: self.schema,
            expected: self.expected,
            reading,
            diagnostics: self.diagnostics,
            remarks: self.remarks,
            mixes_devices: self.mixes_devices,
        }
    }
}
