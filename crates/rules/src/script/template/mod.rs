//! The templates of `id` and `message`: the part of Go's template language that alerts use.
//!
//! A template is a flat list of [`Piece`]s in which an `if` is a jump, so rendering never recurses
//! on them. Tags and fields are resolved to slots when the template is parsed.

mod parse;
mod print;

use telexpr_core::{Arena, Comparison, Fault, Outcome, Slot, Value};

use crate::key::MEASUREMENT;
use crate::{Level, Members};

#[derive(Debug, Default)]
pub(super) struct Template(Vec<Piece>);

#[derive(Debug)]
enum Piece {
    Text(String),
    Print(Term),
    /// Goes on at the given piece unless the term is true.
    Unless(Term, usize),
    Jump(usize),
}

#[derive(Debug)]
enum Term {
    Text(String),
    Number(f64),
    Id,
    Name,
    TaskName,
    Group,
    Level,
    Time,
    Duration,
    Tag(Slot),
    Field(Slot),
    Printf(Vec<Term>),
    Compare(Comparison, Box<[Term; 2]>),
}

/// What a template can speak of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scene<'s> {
    pub(super) id: &'s str,
    pub(super) task: &'s str,
    pub(super) measurement: Value<'s>,
    pub(super) key: Members<'s>,
    pub(super) slots: &'s [Value<'s>],
    pub(super) time: Option<i64>,
    pub(super) level: Level,
    /// Nanoseconds since the level left `ok`.
    pub(super) duration: i64,
}

pub(super) fn level_name(level: Level) -> &'static str {
    ["OK", "INFO", "WARNING", "CRITICAL", "UNKNOWN"][level as usize]
}

impl Template {
    pub(super) fn render<'a>(&self, scene: &Scene<'_>, arena: &'a Arena) -> Result<&'a str, Fault> {
        let (mut out, mut next) = (arena.text(), 0);
        while let Some(piece) = self.0.get(next) {
            next += 1;
            match piece {
                Piece::Text(text) => out.push_str(text)?,
                Piece::Print(term) => print::value(&mut out, term.value(scene, arena)?)?,
                Piece::Unless(term, _) if is_true(term.value(scene, arena)?) => {}
                Piece::Unless(_, target) | Piece::Jump(target) => next = *target,
            }
        }
        Ok(out.finish())
    }
}

fn is_true(value: Value<'_>) -> bool {
    !matches!(value, Value::Missing | Value::Bool(false) | Value::Str(""))
        && value.number() != Some(0.0)
}

impl Term {
    fn value<'s>(&'s self, scene: &Scene<'s>, arena: &'s Arena) -> Outcome<'s> {
        let or_empty = |value| if value == Value::Missing { Value::Str("") } else { value };
        Ok(match self {
            Term::Text(text) => Value::Str(text),
            Term::Number(number) => Value::Float(*number),
            Term::Id => scene.id.into(),
            Term::Name => or_empty(scene.measurement),
            Term::TaskName => scene.task.into(),
            Term::Group => group(scene.key, arena)?.into(),
            Term::Level => level_name(scene.level).into(),
            Term::Time => scene.time.map_or(Value::Missing, Value::Time),
            Term::Duration => Value::nanos(scene.duration),
            Term::Tag(slot) => or_empty(scene.slots[slot.index()]),
            Term::Field(slot) => scene.slots[slot.index()],
            Term::Printf(terms) => {
                let values = arena.collect(terms.iter().map(|term| term.value(scene, arena)))?;
                print::formatted(values, arena)?.into()
            }
            Term::Compare(operator, terms) => {
                match (terms[0].value(scene, arena)?, terms[1].value(scene, arena)?) {
                    (Value::Str(left), Value::Str(right)) => operator.holds(left, right),
                    (left, right) => operator.holds(left.number(), right.number()),
                }
                .into()
            }
        })
    }
}

/// A group as Kapacitor spells it: `host=a,rack=b`, after the measurement and a newline if that
/// counts too.
fn group<'a>(key: Members<'_>, arena: &'a Arena) -> Result<&'a str, Fault> {
    let (mut text, mut separator) = (arena.text(), "");
    for &(name, value) in key {
        let value = if let Value::Str(value) = value { value } else { "" };
        match name {
            MEASUREMENT => text.push_fmt(format_args!("{separator}{value}"))?,
            _ => text.push_fmt(format_args!("{separator}{name}={value}"))?,
        }
        separator = if name == MEASUREMENT { "\n" } else { "," };
    }
    Ok(if key.is_empty() { "nil" } else { text.finish() })
}
