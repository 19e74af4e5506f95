//! An ended interval goes in, and gets its counters; it comes out if `validate_interval` lets it.
//!
//! To the expressions here, each interval is a message. One that is dropped leaves no trace in
//! their state, so `previous('x')` is of the interval that was last reported.

use telexpr_core::{Arena, Fault, Schema, Selector, Value};
use telexpr_library::duration::SECOND;

use super::Source;
use super::tracker::{Ended, Tracker};
use crate::engine::{Expression, Turn};
use crate::table::Row;
use crate::{Interval, Members};

/// The fields that every interval has.
pub(super) const BOUNDS: [&str; 3] = ["begin", "end", "duration"];

#[derive(Debug, Default)]
pub(super) struct Closing {
    /// What the expressions want of an interval. Its first slots are the bounds, then the counters.
    pub(super) schema: Schema,
    pub(super) counters: Vec<(String, Source)>,
    pub(super) validator: Option<Expression>,
}

impl Closing {
    pub(super) fn report<'a>(
        &'a self,
        rule: usize,
        ended: &Ended,
        open: bool,
        row: &mut Row<'_, Tracker>,
        turn: &mut Turn<'a, '_>,
    ) {
        let states = self.expressions().filter_map(|expression| expression.state);
        let before: Vec<_> = states.map(|state| (state, row.states.made[state].clone())).collect();
        // An arena of its own, as a sweep may end any number of intervals on one message.
        let arena = Arena::default();
        let mut turn = turn.aside(&arena);
        match self.counters(rule, ended, row, &mut turn) {
            Ok(Some(counters)) => {
                let Ended { begin, end, .. } = *ended;
                turn.tallies[rule].record_interval(end.abs_diff(begin));
                let (rule, key) = (turn.name(rule), row.key_members(&arena));
                turn.observer.interval(&Interval { rule, key, begin, end, counters, open });
            }
            Ok(None) => before.into_iter().for_each(|(at, state)| row.states.made[at] = state),
            Err(_) => turn.observer.notice("an interval was too large to report"),
        }
    }

    fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let counters = self.counters.iter().filter_map(|(_, source)| match source {
            Source::Interval(expression) => Some(&**expression),
            Source::Fold(_) => None,
        });
        counters.chain(&self.validator)
    }

    /// The counters of a valid interval. One that has no value is null.
    fn counters<'a>(
        &'a self,
        rule: usize,
        ended: &Ended,
        row: &mut Row<'_, Tracker>,
        turn: &mut Turn<'a, '_>,
    ) -> Result<Option<Members<'a>>, Fault> {
        let Ended { begin, end, .. } = *ended;
        let bounds = [i128::from(begin), end.into(), i128::from(end) - i128::from(begin)];
        let mut members: Vec<_> = BOUNDS.into_iter().zip(bounds.map(seconds)).collect();
        let mut folds = ended.folds.iter();
        for (name, source) in &self.counters {
            members.push(match source {
                Source::Fold(method) if let Some(fold) = folds.next() => {
                    (name, fold.result(*method, turn.arena)?)
                }
                _ => (name, Value::Missing),
            });
        }
        for (index, (_, source)) in self.counters.iter().enumerate() {
            if let Source::Interval(expression) = source {
                turn.slots = self.slots(&members, end, turn.arena)?;
                let value = expression.eval(Some(row), turn);
                let value = turn.or_report(rule, &expression.program, value);
                members[BOUNDS.len() + index].1 = value.unwrap_or_default();
            }
        }
        if let Some(validator) = &self.validator {
            turn.slots = self.slots(&members, end, turn.arena)?;
            let is_valid = validator.test(Some(row), turn);
            if turn.or_report(rule, &validator.program, is_valid) != Some(true) {
                return Ok(None);
            }
        }
        let printed = members[BOUNDS.len()..].iter().map(|&(name, value)| match value {
            Value::Missing => Ok((name, Value::Null)),
            _ => Ok((name, value)),
        });
        Ok(Some(turn.arena.collect(printed)?))
    }

    fn slots<'a>(
        &self,
        members: &[(&'a str, Value<'a>)],
        end: i64,
        arena: &'a Arena,
    ) -> Result<&'a [Value<'a>], Fault> {
        let present = || members.iter().filter(|(_, value)| *value != Value::Missing);
        let slots = self.schema.iter().map(|(slot, selector)| match selector {
            Selector::Time => Ok(Value::Time(end)),
            Selector::Whole => Ok(Value::Record(arena.collect(present().copied().map(Ok))?)),
            _ => Ok(members.get(slot.index()).map_or(Value::Missing, |&(_, value)| value)),
        });
        Ok(arena.collect(slots)?)
    }
}

/// Whole seconds stay exact, which dividing one float by another would not promise.
fn seconds<'a>(nanos: i128) -> Value<'a> {
    let second = i128::from(SECOND);
    Value::Float((nanos / second) as f64 + (nanos % second) as f64 / SECOND as f64)
}
