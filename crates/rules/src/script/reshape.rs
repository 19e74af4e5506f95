//! The nodes that change a point: `eval` and `default`.

use telexpr_core::{Diagnostic, Fault, Kept, Schema, Selector, Slot, Value};
use telexpr_tick::script::{Call, Node};

use super::calls::{Arguments, unknown_property};
use super::load::Builder;
use super::point::Tag;
use super::{Passed, Raised, Work};
use crate::engine::{Expression, Memory};

#[derive(Debug)]
pub(super) struct Eval {
    /// Each lambda, with the slot that `as` names for it.
    pub(super) results: Vec<(Slot, Expression)>,
    tags: Vec<Tag>,
    keep: Keep,
}

/// Which fields go on.
#[derive(Debug)]
enum Keep {
    Results,
    All,
    Listed(Vec<Slot>),
}

impl Eval {
    pub(super) fn new(mut node: Node, builder: &mut Builder<'_>) -> Result<Self, Diagnostic> {
        let (mut names, mut tags, mut keep) = (Vec::new(), Vec::new(), Keep::Results);
        for property in &node.properties {
            match &*property.name {
                "as" => names = property.texts()?,
                "tags" => {
                    tags = property.texts()?.into_iter().map(|it| (it, property.span)).collect()
                }
                "keep" if property.arguments.is_empty() => keep = Keep::All,
                "keep" => {
                    let names = property.texts()?;
                    keep =
                        Keep::Listed(names.iter().map(|it| field(it, builder.schema())).collect());
                }
                _ => {
                    return Err(unknown_property(
                        "eval",
                        property,
                        &["as", "tags", "keep", "quiet"],
                    ));
                }
            }
        }
        let lambdas = node.call.lambdas()?;
        if lambdas.len() != names.len() {
            let (lambdas, names) = (lambdas.len(), names.len());
            let message = format!(
                "`eval` needs a name in `.as(…)` for each lambda, and has {names} for {lambdas}"
            );
            return Err(Diagnostic::error(node.call.span, message));
        }
        let named: ahash::AHashSet<_> = names.iter().collect();
        if let Some((tag, span)) = tags.iter().find(|(tag, _)| !named.contains(tag)) {
            return Err(Diagnostic::error(
                *span,
                format!("the tag `{tag}` is not named in `.as(…)`"),
            ));
        }
        if !matches!(keep, Keep::All) {
            builder.schema().add(Selector::Series);
        }
        let results = names.iter().zip(lambdas).map(|(name, lambda)| {
            (builder.made_field(name), builder.expression(lambda, &format!("eval {name}")))
        });
        let results = results.collect();
        Ok(Eval {
            results,
            tags: tags.iter().map(|(name, _)| builder.made_tag(name)).collect(),
            keep,
        })
    }

    pub(super) fn run<'a>(
        &'a self,
        memory: &mut Memory<Raised>,
        work: &mut Work<'_, 'a, '_>,
    ) -> Passed<'a> {
        let mut point = work.point()?;
        let Some(scope) = self.evaluate(memory, work)? else { return Ok(None) };
        if !matches!(self.keep, Keep::All) {
            point.drop_fields()?;
        }
        let mut carry = |slot: Slot| point.slots[slot.index()] = scope[slot.index()];
        match &self.keep {
            Keep::Results | Keep::All => self.results.iter().for_each(|&(slot, _)| carry(slot)),
            Keep::Listed(slots) if slots.iter().any(|it| scope[it.index()] == Value::Missing) => {
                return Ok(self.refuse(Fault::Absent("the point lacks a field to keep"), work));
            }
            Keep::Listed(slots) => slots.iter().copied().for_each(carry),
        }
        for tag in &self.tags {
            let Value::Str(text) = scope[tag.field.index()] else {
                return Ok(
                    self.refuse(Fault::Fixed("a result that becomes a tag must be a string"), work)
                );
            };
            point.set_tag(tag, text)?;
        }
        Ok(Some(point.slots))
    }

    /// The point's values with the results among them, unless a lambda fails.
    fn evaluate<'a>(
        &'a self,
        memory: &mut Memory<Raised>,
        work: &mut Work<'_, 'a, '_>,
    ) -> Passed<'a> {
        let (point, arena) = (work.turn.slots, work.turn.arena);
        let has_state = self.results.iter().any(|(_, expression)| expression.state.is_some());
        let mut row = has_state.then(|| work.row(memory)).transpose()?;
        let mut scope = arena.slice(point)?;
        for (result, expression) in &self.results {
            // As in Kapacitor, naming a field of the point undoes an earlier result of that name.
            for at in expression.program.fields().iter().map(|(slot, _)| slot.index()) {
                if point[at] != Value::Missing {
                    scope[at] = point[at];
                }
            }
            work.turn.slots = scope;
            let value = expression.eval(row.as_mut(), work.turn);
            let Some(value) = work.or_report(expression, value) else { return Ok(None) };
            scope = arena.slice(work.turn.slots)?;
            scope[result.index()] = value;
        }
        Ok(Some(scope))
    }

    fn refuse<T>(&self, fault: Fault, work: &mut Work<'_, '_, '_>) -> Option<T> {
        let (_, last) = self.results.last()?;
        work.or_report(last, Err(last.program.failure(fault)))
    }
}

fn field(name: &str, schema: &mut Schema) -> Slot {
    schema.add(Selector::field(name))
}

#[derive(Debug, Default)]
pub(super) struct Defaults {
    fields: Vec<(Slot, Kept)>,
    tags: Vec<(Tag, String)>,
}

impl Defaults {
    pub(super) fn new(node: &Node, builder: &mut Builder<'_>) -> Result<Self, Diagnostic> {
        node.call.exactly::<0>()?;
        let mut defaults = Defaults::default();
        // The last for a name counts, and the first to run fills the gap.
        node.properties.iter().rev().try_for_each(|property| defaults.add(property, builder))?;
        Ok(defaults)
    }

    fn add(&mut self, property: &Call, builder: &mut Builder<'_>) -> Result<(), Diagnostic> {
        use super::calls::Operand;
        match &*property.name {
            "field" => {
                let [name, value] = property.exactly()?;
                self.fields.push((builder.made_field(&name.text()?), value.constant()?.clone()));
            }
            "tag" => {
                let [name, value] = property.exactly()?;
                self.tags.push((builder.made_tag(&name.text()?), value.text()?));
            }
            _ => return Err(unknown_property("default", property, &["field", "tag", "quiet"])),
        }
        Ok(())
    }

    pub(super) fn run<'a>(&'a self, work: &Work<'_, 'a, '_>) -> Passed<'a> {
        let mut point = work.point()?;
        for (slot, value) in &self.fields {
            if point.slots[slot.index()] == Value::Missing {
                point.slots[slot.index()] = value.get(work.turn.arena)?;
            }
        }
        for (tag, value) in &self.tags {
            if matches!(point.slots[tag.field.index()], Value::Missing | Value::Str("")) {
                point.set_tag(tag, value)?;
            }
        }
        Ok(Some(point.slots))
    }
}
