//! A program within a rule, which knows where its state lies in a key's row.

use telexpr_core::{Failure, Fault, Program, Selector, Slot, State, Value};
use telexpr_library::language::Conventions;

use super::Turn;
use crate::table::{Layout, Row};

#[derive(Debug)]
pub(crate) struct Expression {
    pub(crate) program: Program,
    /// Which of a row's states is its own, if it needs one.
    pub(crate) state: Option<usize>,
    conventions: Conventions,
}

impl Expression {
    /// Makes room for its state in `layout`. A checkpoint knows that by `rule` and `part`.
    pub(crate) fn new<R>(
        program: Program,
        conventions: Conventions,
        (rule, part): (&str, &str),
        layout: &mut Layout<R>,
    ) -> Self {
        let state = (!program.sites().is_empty()).then(|| layout.add_program(rule, part, &program));
        Expression { program, state, conventions }
    }

    /// Evaluates the message of `turn`. Only an expression with a state needs a row.
    #[inline]
    pub(crate) fn eval<'a, R>(
        &'a self,
        row: Option<&mut Row<'_, R>>,
        turn: &Turn<'a, '_>,
    ) -> Result<Value<'a>, Failure> {
        if self.conventions.refuses_clashes && !turn.clashes.is_empty() {
            self.program.refuse_clashes(turn.clashes)?;
        }
        let state = match self.state {
            Some(state) => row.expect("a row, as there is a state").states.item(state),
            None => &mut State::default(),
        };
        self.program.eval(turn.slots, state, turn.arena)
    }

    /// Evaluates a condition.
    #[inline]
    pub(crate) fn test<'a, R>(
        &'a self,
        row: Option<&mut Row<'_, R>>,
        turn: &Turn<'a, '_>,
    ) -> Result<bool, Failure> {
        match self.eval(row, turn)? {
            // Where a missing field reads as null, this is how an evaluation fails for lack of one.
            Value::Null if !self.conventions.keeps_nulls => {
                Err(self.program.failure(Fault::Absent("the condition is null")))
            }
            result => self.program.is_true(result),
        }
    }
}

/// The fields that some programs name, once each.
#[derive(Debug, Default)]
pub(crate) struct Fields(Vec<(Slot, Box<str>)>);

impl Fields {
    pub(crate) fn of<'p>(expressions: impl IntoIterator<Item = &'p Expression>) -> Self {
        let mut known = ahash::AHashSet::new();
        let all = expressions.into_iter().flat_map(|expression| expression.program.fields());
        let named = all.filter_map(|(slot, selector)| match selector {
            Selector::Field(name) if known.insert(*slot) => Some((*slot, name.clone())),
            _ => None,
        });
        Fields(named.collect())
    }

    /// Those that the message has, with their values.
    pub(super) fn present<'a>(&'a self, slots: &[Value<'a>]) -> Vec<(&'a str, Value<'a>)> {
        let members = self.0.iter().map(|(slot, name)| (&**name, slots[slot.index()]));
        members.filter(|(_, value)| !matches!(value, Value::Missing)).collect()
    }
}
