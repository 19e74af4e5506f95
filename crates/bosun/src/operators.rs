//! What the operators do to scalars and sets.
//!
//! Both sides are always evaluated, truth is 1 or 0, and NaN spreads even through a comparison. So
//! the VM's own instructions serve only for arithmetic on scalars; the rest are calls.

use std::convert::identity;
use std::sync::Arc;

use telexpr_core::{
    Arena, Arithmetic, Binary, Comparison, Fault, Native, Outcome, Place, Purity, Semantics, Slot,
    Unary, Value,
};

use telexpr_library::zone::Clock;
use telexpr_sources::Backends;

use crate::evaluation;
use crate::join::join;
use crate::set::{Marks, Member, NumberSet, SeriesSet, Set};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Power,
    And,
    Or,
}

impl Operator {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Operator::Arithmetic(it) => Binary::from(it).symbol(),
            Operator::Compare(it) => Binary::from(it).symbol(),
            Operator::Power => "**",
            Operator::And => "&&",
            Operator::Or => "||",
        }
    }

    #[inline]
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Operator::Arithmetic(it) => it.on_floats(a, b),
            Operator::Or if a != 0.0 => 1.0,
            Operator::And if a == 0.0 => 0.0,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Operator::Compare(it) => it.holds(a, b).into(),
            Operator::Power => a.powf(b),
            Operator::And | Operator::Or => (b != 0.0).into(),
        }
    }

    /// The operator where one side or both are scalars, which pair with every group.
    pub(crate) fn with_scalar(self) -> Native {
        Native::new(self.symbol(), Purity::Pure, move |call| match (call.get(0), call.get(1)) {
            (Value::Float(a), Value::Float(b)) => Ok(self.apply(a, b).into()),
            (Value::Float(a), set) => map_set(set, call.arena(), unfilled, |b| self.apply(a, b)),
            (set, _) => {
                let b = call.float(1)?;
                map_set(set, call.arena(), unfilled, |a| self.apply(a, b))
            }
        })
    }

    /// The operator on two sets.
    pub(crate) fn on_sets(self) -> Native {
        evaluation::native(self.symbol(), move |call, evaluation| {
            let (arena, ok) = (call.arena(), evaluation.unjoined_ok());
            let apply = |a, b| self.apply(a, b);
            let series = |index| call.get(index).object::<SeriesSet>();
            let numbers = |index| NumberSet::of(call.get(index), arena);
            match (series(0), series(1)) {
                (Some(a), Some(b)) => join(call, (a, b), ok, apply)?.into_value(arena),
                (Some(a), None) => join(call, (a, numbers(1)?), ok, apply)?.into_value(arena),
                (None, Some(b)) => join(call, (numbers(0)?, b), ok, apply)?.into_value(arena),
                (None, None) => {
                    join(call, (numbers(0)?, numbers(1)?), ok, apply)?.into_value(arena)
                }
            }
        })
    }
}

/// A unary operator, on a scalar or a set.
pub(crate) fn prefix(operator: Unary) -> Native {
    let not = |value: f64| f64::from(value == 0.0);
    let name = if operator == Unary::Not { "!" } else { "negate" };
    Native::new(name, Purity::Pure, move |call| match (operator, call.get(0)) {
        (Unary::Negate, Value::Float(value)) => Ok((-value).into()),
        (Unary::Negate, set) => map_set(set, call.arena(), identity, |value| -value),
        // Only a scalar NaN stays NaN.
        (Unary::Not, Value::Float(value)) if value.is_nan() => Ok(value.into()),
        (Unary::Not, Value::Float(value)) => Ok(not(value).into()),
        (Unary::Not, set) => map_set(set, call.arena(), identity, not),
    })
}

fn unfilled(marks: Marks) -> Marks {
    Marks { fill: None, ..marks }
}

/// Applies `change` to every value of a set of either kind.
pub(crate) fn map_set<'a>(
    set: Value<'a>,
    arena: &'a Arena,
    marks: fn(Marks) -> Marks,
    change: impl Fn(f64) -> f64,
) -> Outcome<'a> {
    fn keep<M: Member>(mut set: Set<M>, marks: fn(Marks) -> Marks, arena: &Arena) -> Outcome<'_> {
        set.marks = marks(set.marks);
        set.into_value(arena)
    }
    match set.object::<SeriesSet>() {
        Some(series) => keep(series.map_values(arena, change)?, marks, arena),
        None => keep(NumberSet::of(set, arena)?.map_values(arena, change)?, marks, arena),
    }
}

/// What a program knows at run time besides its code.
#[derive(Debug)]
pub(crate) struct Rules {
    pub(crate) clock: Clock,
    pub(crate) backends: Option<Arc<Backends>>,
    /// Whether sets keep their [strays](Set::strays).
    pub(crate) traces: bool,
}

// Types are checked before anything runs, so the VM asks only about arithmetic that is not finite.
impl Semantics for Rules {
    fn has_integers(&self) -> bool {
        false
    }

    fn admit<'a>(&self, slot: Slot, value: Value<'a>) -> Outcome<'a> {
        if value == Value::Missing { Err(Fault::Missing(slot)) } else { Ok(value) }
    }

    fn unary<'a>(&self, operator: Unary, operand: Value<'a>) -> Outcome<'a> {
        Err(Fault::Operand(operator, operand.kind()))
    }

    fn binary<'a>(
        &self,
        operator: Binary,
        left: Value<'a>,
        right: Value<'a>,
        _: &'a Arena,
    ) -> Outcome<'a> {
        match (operator, left, right) {
            (Binary::Arithmetic(it), Value::Float(a), Value::Float(b)) => {
                Ok(it.on_floats(a, b).into())
            }
            _ => Err(Fault::Operands(operator, left.kind(), right.kind())),
        }
    }

    /// As an alert would have it: true if any group's number is not 0.
    fn truth(&self, condition: Value<'_>) -> Result<Option<bool>, Fault> {
        match (condition, condition.object::<NumberSet>()) {
            (Value::Float(value), _) => Ok(Some(value != 0.0)),
            (_, Some(set)) => Ok(Some(set.members.iter().any(|member| member.value != 0.0))),
            _ => Err(Fault::Fixed("a condition must be a scalar or a numberSet")),
        }
    }

    fn advice(&self, _: &Fault, _: &Place<'_>) -> Option<String> {
        None
    }
}
