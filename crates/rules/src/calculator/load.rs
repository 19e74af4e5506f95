//! Takes calculators as flespi exports them, in JSON: one, a list, or a REST reply.

use telexpr_core::{Diagnostic, Schema, Selector, Span, nearest};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_library::duration::SECOND;
use telexpr_library::language::Options;

use super::closing::BOUNDS;
use super::{Calculator, Calculators, Closing, Guarded, Method, Shaping, Source, Tracker};
use crate::document::{self, Item, Node, Section};
use crate::engine::{Expression, Fields, Layouts, Loader};
use crate::table::Column;
use crate::{KeyFields, Rules};

const CALCULATOR_KEYS: &[&str] =
    &["name", "selectors", "counters", "validate_message", "validate_interval", "timezone"];
/// What only the service has a use for.
const SERVICE_KEYS: &[&str] = &[
    "id",
    "cid",
    "version",
    "enabled",
    "metadata",
    "messages_source",
    "intervals_ttl",
    "intervals_rotate",
    "update_delay",
    "update_period",
    "update_onchange",
];
const SELECTOR_KEYS: &[&str] = &[
    "type",
    "name",
    "expression",
    "method",
    "invert",
    "validate_message",
    "merge_message_before",
    "merge_message_after",
    "merge_unknown",
    "max_inactive",
    "max_messages_time_diff",
    "min_duration",
    "min_active",
    "max_active",
];
const COUNTER_KEYS: &[&str] =
    &["type", "name", "expression", "parameter", "method", "validate_message"];
/// The other members of an interval's line.
const RESERVED: [&str; 3] = ["rule", "key", "open"];

#[derive(Clone, Copy, PartialEq)]
enum CounterType {
    Expression,
    Parameter,
    Interval,
}

const COUNTER_TYPES: &[(&str, CounterType)] = &[
    ("expression", CounterType::Expression),
    ("parameter", CounterType::Parameter),
    ("interval", CounterType::Interval),
];

pub(crate) fn load(mut loader: Loader<'_>) -> Result<Rules, Diagnostic> {
    let file = loader.file;
    let root = document::parse_json(file.text)?;
    let reply = root.section("a reply").ok().and_then(|reply| reply.get("result"));
    let nodes = reply.unwrap_or(&root).items();
    if nodes.is_empty() {
        return Err(Diagnostic::error(root.span, "the file has no calculator"));
    }
    let key =
        KeyFields::new(file.key.unwrap_or(&[dialects::flespi::IDENT.into()]), &mut loader.schema);
    loader.expected.extend(key.slots().iter().chain([&loader.schema.add(Selector::Time)]));
    loader.keeps_nulls = true;
    let mut layouts = Layouts::new();
    layouts.table(key);
    let mut reader = Reader { loader, layouts, options: file.options.clone(), name: String::new() };
    let calculators = nodes.iter().map(|node| reader.calculator(node)).collect::<Result<_, _>>()?;
    Ok(reader.loader.finish(Calculators(calculators), reader.layouts, Dialect::Flespi))
}

struct Reader<'f> {
    loader: Loader<'f>,
    layouts: Layouts<Tracker>,
    /// These two are of the calculator at hand.
    options: Options,
    name: String,
}

impl Reader<'_> {
    fn calculator(&mut self, node: &Node) -> Result<Calculator, Diagnostic> {
        let section = node.section("a calculator")?;
        self.vet(section, CALCULATOR_KEYS)?;
        let rule = self.name(section)?;
        let zone = given(section, "timezone").map(Node::parse).transpose()?;
        self.options.zone = self.loader.file.options.zone.or(zone);

        let validator = self.validator(section, "")?;
        let options = self.selector(section.require("selectors")?)?;
        let selector = self.guarded(options, options.require("expression")?, "selector")?;
        let methods = [("boolean", false), ("change", true)];
        let on_change =
            options.get("method").map(|it| it.choice("method", &methods)).transpose()?;
        let mut calculator = Calculator {
            rule,
            validator,
            fields: Fields::of([&selector.expression]),
            selector,
            on_change: on_change.unwrap_or(false),
            invert: flag(options, "invert")?,
            shaping: shaping(options)?,
            counters: Vec::new(),
            closing: Closing::default(),
        };
        let columns = self.counters(section, &mut calculator)?;
        self.layouts.of(0).add_record(Tracker::new(calculator.counters.len()), columns);
        Ok(calculator)
    }

    /// The service gains options, so a strange key is an error only if it looks like a slip.
    fn vet(&mut self, section: Section<'_>, known: &[&str]) -> Result<(), Diagnostic> {
        for entry in section.strangers(known).filter(|it| !SERVICE_KEYS.contains(&&*it.key)) {
            if nearest(&entry.key, known.iter().copied()).is_some() {
                return Err(section.unknown(entry, known));
            }
            self.loader
                .warn(Diagnostic::warning(entry.span, format!("`{}` is ignored", entry.key)));
        }
        Ok(())
    }

    fn name(&mut self, section: Section<'_>) -> Result<usize, Diagnostic> {
        let node = given(section, "name");
        self.name = match node.map(Node::text).transpose()? {
            None | Some("") => self.loader.nameless(),
            Some(name) => name.into(),
        };
        self.loader.add_rule(&self.name, node.map_or(section.span, |node| node.span))
    }

    fn selector<'n>(&mut self, selectors: &'n Node) -> Result<Section<'n>, Diagnostic> {
        let section = match selectors.items() {
            [] => return Err(Diagnostic::error(selectors.span, "a calculator needs a selector")),
            [only] => only.section("a selector")?,
            [_, second, ..] => {
                return Err(Diagnostic::error(second.span, "a second selector is not supported")
                    .help("join the conditions with `&&` in one selector"));
            }
        };
        section.require("type")?.choice("selector type", &[("expression", ())])?;
        self.vet(section, SELECTOR_KEYS)?;
        Ok(section)
    }

    /// Adds the counters, and gives the columns of the calculator's tracker.
    fn counters(
        &mut self,
        section: Section<'_>,
        calculator: &mut Calculator,
    ) -> Result<Vec<Column>, Diagnostic> {
        let nodes = section.get("counters").map(Node::items).unwrap_or_default();
        let counters: Vec<_> =
            nodes.iter().map(|it| it.section("a counter")).collect::<Result<_, _>>()?;
        let Calculator { closing, shaping, .. } = calculator;
        closing.schema = interval_schema(&counters)?;
        let mut columns = vec![Column::named(&self.name, "interval", "the open interval")];
        for counter in counters {
            let name = counter.require("name")?.text()?;
            let kind = counter.require("type")?.choice("counter type", COUNTER_TYPES)?;
            self.vet(counter, COUNTER_KEYS)?;
            let part = format!("counter {name}");
            let source = if kind == CounterType::Interval {
                let node = counter.require("expression")?;
                Source::Interval(self.on_intervals(node, &part, &mut closing.schema)?.into())
            } else {
                let method = counter.get("method").map(|it| it.choice("method", Method::NAMES));
                let method = method.transpose()?.unwrap_or(Method::First);
                let guarded = self.guarded(counter, value_of(counter, kind)?, &part)?;
                let meaning =
                    format!("{name} {} {}", method as u8, guarded.expression.program.source());
                columns.push(Column::named(&self.name, &meaning, format!("the counter `{name}`")));
                calculator.counters.push(guarded);
                shaping.methods.push(method);
                Source::Fold(method)
            };
            self.loader.counters.push(name.into());
            closing.counters.push((name.into(), source));
        }
        let validator = given(section, "validate_interval");
        let validator = validator.map(|it| self.on_intervals(it, "interval", &mut closing.schema));
        closing.validator = validator.transpose()?;
        Ok(columns)
    }

    fn guarded(
        &mut self,
        section: Section<'_>,
        node: &Node,
        part: &str,
    ) -> Result<Guarded, Diagnostic> {
        let validator = self.validator(section, part)?;
        Ok(Guarded { validator, expression: self.on_messages(node, part)? })
    }

    fn validator(
        &mut self,
        section: Section<'_>,
        of: &str,
    ) -> Result<Option<Expression>, Diagnostic> {
        let node = given(section, "validate_message");
        node.map(|node| self.on_messages(node, &format!("validate {of}"))).transpose()
    }

    fn on_messages(&mut self, node: &Node, part: &str) -> Result<Expression, Diagnostic> {
        let program = self.loader.compile(node, Dialect::Flespi, &self.options)?;
        Ok(self.expression(program, part))
    }

    fn on_intervals(
        &mut self,
        node: &Node,
        part: &str,
        schema: &mut Schema,
    ) -> Result<Expression, Diagnostic> {
        let known = schema.selectors().len();
        let program = self.loader.compile_against(schema, node, Dialect::Flespi, &self.options)?;
        let (fields, new) = schema.selectors().split_at(known);
        for name in new.iter().filter_map(field_name).take(1) {
            let warning =
                Diagnostic::warning(node.span, format!("an interval has no field `{name}`"));
            self.loader.warn(warning.suggest(name, fields.iter().filter_map(field_name)));
        }
        Ok(self.expression(program, part))
    }

    fn expression(&mut self, program: telexpr_core::Program, part: &str) -> Expression {
        let conventions = dialects::language(Dialect::Flespi).conventions();
        Expression::new(program, conventions, (&self.name, part), self.layouts.of(0))
    }
}

fn field_name(selector: &Selector) -> Option<&str> {
    if let Selector::Field(name) = selector { Some(name) } else { None }
}

/// The value of `key`, unless it is the empty string, which is how the service spells none.
fn given<'n>(section: Section<'n>, key: &str) -> Option<&'n Node> {
    section.get(key).filter(|node| !node.text().is_ok_and(|text| text.trim().is_empty()))
}

/// The expression that a counter folds. A parameter is one that is only a name.
fn value_of<'n>(counter: Section<'n>, kind: CounterType) -> Result<&'n Node, Diagnostic> {
    if kind == CounterType::Expression {
        return counter.require("expression");
    }
    let node = given(counter, "parameter").map_or_else(|| counter.require("name"), Ok)?;
    let is_in_name =
        |character: char| character.is_ascii_alphanumeric() || "_.".contains(character);
    match node.text()? {
        name if name.chars().all(is_in_name) => Ok(node),
        name => Err(Diagnostic::error(node.span, format!("`{name}` is no parameter's name"))),
    }
}

/// A slot for each bound and then for each counter.
fn interval_schema(counters: &[Section<'_>]) -> Result<Schema, Diagnostic> {
    let mut schema = Schema::default();
    BOUNDS.into_iter().for_each(|name| _ = schema.add(Selector::field(name)));
    for counter in counters {
        let node = counter.require("name")?;
        let (name, count) = (node.text()?, schema.selectors().len());
        if RESERVED.contains(&name) || schema.add(Selector::field(name)).index() < count {
            let message = format!("an interval already has a field `{name}`");
            return Err(Diagnostic::error(node.span, message).hint("give the counter another name"));
        }
    }
    Ok(schema)
}

fn shaping(selector: Section<'_>) -> Result<Shaping, Diagnostic> {
    Ok(Shaping {
        merge_before: flag(selector, "merge_message_before")?,
        merge_after: flag(selector, "merge_message_after")?,
        merge_unknown: flag(selector, "merge_unknown")?,
        max_inactive: seconds(selector, "max_inactive")?,
        max_gap: seconds(selector, "max_messages_time_diff")?,
        min_duration: seconds(selector, "min_duration")?,
        min_active: seconds(selector, "min_active")?,
        max_active: seconds(selector, "max_active")?,
        methods: Vec::new(),
    })
}

fn flag(section: Section<'_>, key: &str) -> Result<bool, Diagnostic> {
    section.get(key).map_or(Ok(false), Node::bool)
}

/// An option in seconds, as nanoseconds. Zero turns it off.
fn seconds(section: Section<'_>, key: &str) -> Result<Option<u64>, Diagnostic> {
    let Some(node) = section.get(key) else { return Ok(None) };
    let negative = |span: Span| Diagnostic::error(span, format!("`{key}` cannot be negative"));
    match node.item {
        Item::Float(seconds @ 0.0..) => {
            Ok((seconds > 0.0).then(|| (seconds * SECOND as f64).round() as u64))
        }
        Item::Float(_) => Err(negative(node.span)),
        _ => Err(node.expected("a number of seconds")),
    }
}
