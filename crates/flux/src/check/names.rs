//! Scopes, the statements that add to them, and what each name stands for.
//!
//! From the inside out: functions, the top level, imports, `r`, vars, host functions, the prelude.

use ahash::AHashMap;
use telexpr_core::{Diagnostic, Span};

use super::{Checker, Typed, Verdict};
use crate::ast::{Form, Import, Name, ROW, Statement};
use crate::functions::{self, Callable, Member, PRELUDE, Package};
use crate::types::{Model, Scheme, Shape, Signature};

#[derive(Clone, Copy)]
pub(crate) enum Target<'t> {
    /// The assignment or parameter whose name stands at this place.
    Defined(Span),
    Package(&'static Package),
    Row,
    Var,
    Member(Member<'t>),
    /// The option `location`, as it is when the name is evaluated.
    Location,
}

#[derive(Default)]
pub(super) struct Scopes<'t> {
    imports: AHashMap<&'t str, &'static Package>,
    /// Every definition of each name, innermost last.
    definitions: AHashMap<&'t str, Vec<Definition>>,
    /// The names that each open scope has defined.
    open: Vec<Vec<&'t str>>,
}

#[derive(Clone, Copy)]
struct Definition {
    place: Span,
    scheme: Scheme,
    depth: usize,
}

impl<'t> Scopes<'t> {
    pub(super) fn open(&mut self) {
        self.open.push(Vec::new());
    }

    pub(super) fn close(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.definitions.get_mut(name).and_then(Vec::pop);
        }
    }

    pub(super) fn define(&mut self, name: Name<'t>, scheme: Scheme) -> Verdict<()> {
        let (depth, definitions) =
            (self.open.len(), self.definitions.entry(name.text).or_default());
        if let Some(earlier) = definitions.last().filter(|it| it.depth == depth) {
            return Err(Diagnostic::error(name.span, format!("`{}` is defined twice", name.text))
                .hint("a name keeps its first value")
                .label(earlier.place, "first here"));
        }
        definitions.push(Definition { place: name.span, scheme, depth });
        self.open[depth - 1].push(name.text);
        Ok(())
    }
}

impl<'t> Checker<'t> {
    /// Gives a note if Flux itself lacks the package.
    pub(super) fn import(&mut self, import: &Import<'t>) -> Verdict<Option<Diagnostic>> {
        let Name { text, span } = import.path;
        let package = functions::package(text).ok_or_else(|| {
            let names = Vec::from_iter(functions::PACKAGES.iter().map(|it| it.name));
            Diagnostic::error(span, format!("unknown package {text:?}"))
                .suggest(text, names.iter().copied())
                .help(format!("the packages are {}", names.join(", ")))
        })?;
        self.scopes.imports.insert(import.alias.map_or(text, |alias| alias.text), package);
        Ok(package.is_stream().then(|| Diagnostic::note(span, "Flux has no package `stream`")))
    }

    pub(super) fn statement(&mut self, statement: &'t Statement<'t>) -> Verdict<Typed> {
        let Some(name) = statement.name else { return self.node(&statement.value) };
        self.types.enter();
        let value = self.node(&statement.value)?;
        if let Some(model) = option_model(name.text).filter(|_| statement.is_option) {
            let wanted = self.types.of_model(&model, name.span);
            self.expect(value, wanted, &format!("the option `{}`", name.text))?;
        }
        let scheme = self.types.leave(value.is);
        let scheme = self.within_limits(scheme, value.span)?;
        self.scopes.define(name, scheme)?;
        if matches!(statement.value.form, Form::Function(_)) {
            self.checked.functions.push((name.span, value.span));
        }
        Ok(value)
    }

    pub(super) fn name(&mut self, name: Name<'t>) -> Verdict {
        let Name { text, span } = name;
        let host =
            || self.settings.options.function(text).map(Callable::Host).map(Member::Function);
        let (target, is) =
            if let Some(&it) = self.scopes.definitions.get(text).and_then(|it| it.last()) {
                let instance = self.types.instance(it.scheme);
                (Target::Defined(it.place), self.within_limits(instance, span)?)
            } else if let Some(&package) = self.scopes.imports.get(text) {
                (Target::Package(package), self.types.add(Shape::Package(package), span))
            } else if text == ROW && self.sees_row {
                (Target::Row, self.row)
            } else if let Some(value) = self.settings.var(text) {
                (Target::Var, self.types.of_value(value, span))
            } else if let Some(member) = host().or_else(|| PRELUDE.member(text)) {
                (Target::Member(member), self.types.of_member(member, span))
            } else if text == "location" {
                (Target::Location, self.types.of_model(&Model::location(), span))
            } else {
                return Err(self.unknown_name(name));
            };
        self.checked.targets.insert(span, target);
        Ok(is)
    }

    fn unknown_name(&self, Name { text, span }: Name<'_>) -> Diagnostic {
        let error =
            Diagnostic::error(span, format!("unknown name `{}`", span.excerpt(self.source)));
        let before = &self.source[..span.start as usize];
        let is_called = self.source[span.end as usize..].trim_start().starts_with('(');
        let home = functions::PACKAGES.iter().find(|it| is_called && it.member(text).is_some());
        match text {
            _ if before.ends_with(|c: char| c.is_ascii_digit()) => match text
                .starts_with(['e', 'E'])
            {
                true => {
                    error.help("Flux has no exponents; write the digits, or `float(v: \"1e3\")`")
                }
                false => error.help("a number is decimal, and a duration is whole, as in `1h30m`"),
            },
            _ if is_called && TABLE_FUNCTIONS.split(' ').any(|it| it == text) => {
                table_function(text, span)
            }
            _ if functions::package(text).is_some() => {
                error.hint(format!("first `import \"{text}\"`"))
            }
            _ if let Some(Package { name, .. }) = home => {
                error.hint(format!("`import \"{name}\"` has `{name}.{text}`"))
            }
            ROW => error
                .hint("a top-level assignment does not see the message")
                .help("assign inside a row function: `(r) => { x = r.a  return x }`"),
            "null" => error.help("`exists r.a` tests whether a value is null"),
            "AND" | "OR" | "NOT" => error.hint(format!("write `{}`", text.to_lowercase())),
            _ => {
                let defined = self.scopes.open.iter().flatten().chain(self.scopes.imports.keys());
                let given = self.settings.options.vars.iter().map(|(name, _)| &**name);
                let hosts = self.settings.options.functions.iter().map(|it| &*it.name);
                let prelude = PRELUDE.members().map(|(name, _)| name);
                error.suggest(text, defined.copied().chain(given).chain(hosts).chain(prelude))
            }
        }
    }
}

/// The type of an option that the library reads.
fn option_model(name: &str) -> Option<Model<'static>> {
    match name {
        "now" => Some(Model::Function(Box::new(Signature::read("() => time")))),
        "location" => Some(Model::location()),
        _ => None,
    }
}

pub(super) fn unknown_member(package: &Package, Name { text, span }: Name<'_>) -> Diagnostic {
    let error =
        Diagnostic::error(span, format!("`{}` has no `{}`", package.name, text.escape_debug()));
    match (package.name, text) {
        ("array", "from") => table_function("array.from", span),
        ("math", "max") => error.hint("did you mean `mMax`?"),
        ("math", "min") => error.hint("did you mean `mMin`?"),
        _ => error.suggest(text, package.members().map(|(name, _)| name)),
    }
}

const TABLE_FUNCTIONS: &str = "aggregateWindow bottom buckets chandeMomentumOscillator columns \
    count cov covariance cumulativeSum derivative difference distinct doubleEMA drop duplicate \
    elapsed exponentialMovingAverage fill filter findColumn findRecord first from getColumn \
    getRecord group highestAverage highestCurrent highestMax histogram histogramQuantile \
    holtWinters hourSelection increase integral join kaufmansAMA kaufmansER keep keys keyValues \
    last limit lowestAverage lowestCurrent lowestMin map max mean median min mode movingAverage \
    pearsonr pivot quantile range reduce relativeStrengthIndex rename sample set skew sort spread \
    stateCount stateDuration stateTracking stddev sum tableFind tail timedMovingAverage timeShift \
    timeWeightedAvg to toBool toFloat toInt top toString toTime toUInt tripleEMA \
    tripleExponentialDerivative truncateTimeColumn union unique window yield";

fn table_function(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{name}` works on streams of tables, which telexpr does not have"))
        .help("pass only the function of a `filter` or a `map`, such as `(r) => r._value > 0.0`, and the rows as input")
        .help("for averages and rates over rows, `import \"stream\"`")
}
