//! Our own alerts: up to three conditions, of which the highest true one is the level.
//!
//! Most alerts do nothing on most messages, so that case is what is fast. Neighbours that see the
//! same messages form a [`Band`], which filters and finds its key once. An alert of plain thresholds
//! then costs a look at its [`Calm`], and any other that runs untagged touches no state.

mod calm;
mod held;
mod load;
mod vars;

use telexpr_core::{Failure, Scalar, Slot, Value};

use calm::Calm;
use held::Hold;
pub(crate) use load::{can_use, load};

use crate::engine::{Expression, Fields, Logic, Memory, Turn};
use crate::levels::Standing;
use crate::table::Row;
use crate::{Level, Tally};

#[derive(Debug)]
struct Alerts {
    bands: Vec<Band>,
}

/// Alerts in a row that see the same messages under the same keys.
#[derive(Debug)]
struct Band {
    table: usize,
    measurement: Option<(Slot, String)>,
    filter: Option<Expression>,
    /// Another rule's dialect has JSON nulls read as values, which to these are missing fields.
    hides_nulls: bool,
    /// The positions of the first alert among the rules, and of its record in a row.
    first_rule: usize,
    first_record: usize,
    alerts: Vec<Alert>,
}

#[derive(Debug)]
struct Alert {
    /// From the lowest level up.
    conditions: Box<[Condition]>,
    calm: Calm,
    fields: Fields,
}

#[derive(Debug)]
struct Condition {
    level: Level,
    expression: Expression,
    hold: Option<Box<Hold>>,
}

impl Logic for Alerts {
    type Record = Standing;

    fn take<'a>(&'a self, memory: &mut Memory<Standing>, turn: &mut Turn<'a, '_>) {
        let message = turn.slots;
        for band in &self.bands {
            turn.slots = if band.hides_nulls { without_nulls(message, turn) } else { message };
            if band.sees(memory, turn) {
                band.take(memory, turn);
            }
        }
    }
}

fn without_nulls<'a>(slots: &'a [Value<'a>], turn: &Turn<'a, '_>) -> &'a [Value<'a>] {
    let hide = |&value: &Value<'a>| Ok(if value == Value::Null { Value::Missing } else { value });
    turn.arena.collect(slots.iter().map(hide)).map_or(slots, |hidden| hidden)
}

impl Band {
    #[inline]
    fn sees<'a>(&'a self, memory: &mut Memory<Standing>, turn: &mut Turn<'a, '_>) -> bool {
        if let Some((slot, wanted)) = &self.measurement
            && !matches!(turn.slots[slot.index()], Value::Str(name) if name == wanted)
        {
            return false;
        }
        let Some(filter) = &self.filter else { return true };
        let row = filter.state.map(|_| memory.row(self.table, turn)).transpose();
        let row = row.map_err(|fault| filter.program.failure(fault));
        let passes = row.and_then(|mut row| filter.test(row.as_mut(), turn));
        turn.or_report(self.first_rule, &filter.program, passes) == Some(true)
    }

    fn take<'a>(&'a self, memory: &mut Memory<Standing>, turn: &mut Turn<'a, '_>) {
        let mut row = match memory.row(self.table, turn) {
            Ok(row) => row,
            Err(fault) => {
                let program = &self.alerts[0].conditions[0].expression.program;
                return turn.report(self.first_rule, program, &program.failure(fault));
            }
        };
        let elapsed = row.records.item(self.first_record).advance(turn.time());
        let (slots, is_routine) = (turn.slots, turn.clashes.is_empty() && !turn.wants_samples);
        let mut next = 0;
        loop {
            if is_routine {
                let standings = &row.records.made[self.first_record + next..];
                let tallies = &mut turn.tallies[self.first_rule + next..];
                next += pass_calm(&self.alerts[next..], standings, tallies, slots, elapsed);
            }
            let Some(alert) = self.alerts.get(next) else { return };
            let (rule, record) = (self.first_rule + next, self.first_record + next);
            let level = level_of(&row.records.made[record]);
            turn.tallies[rule].see(level, elapsed);
            if !(is_routine && alert.untagged_level(slots) == Some(level)) {
                alert.take(rule, record, &mut row, turn);
            }
            next += 1;
        }
    }
}

/// Tallies the alerts that a message is sure to leave alone, up to the first other, and counts them.
#[inline]
fn pass_calm(
    alerts: &[Alert],
    standings: &[Option<Standing>],
    tallies: &mut [Tally],
    slots: &[Value<'_>],
    elapsed: u64,
) -> usize {
    for (index, ((alert, standing), tally)) in alerts.iter().zip(standings).zip(tallies).enumerate()
    {
        let level = level_of(standing);
        if !alert.calm.keeps(level, slots) {
            return index;
        }
        tally.see(level, elapsed);
    }
    alerts.len()
}

#[inline(always)]
fn level_of(standing: &Option<Standing>) -> Level {
    standing.map_or(Level::Ok, |standing| standing.level)
}

impl Alert {
    /// The level, if it can be told without touching any state.
    #[inline(always)]
    fn untagged_level(&self, slots: &[Value<'_>]) -> Option<Level> {
        self.conditions.iter().try_fold(Level::Ok, |level, condition| {
            match (&condition.hold, condition.expression.program.eval_untagged(slots)?) {
                (None, Scalar::Bool(holds)) => Some(if holds { condition.level } else { level }),
                _ => None,
            }
        })
    }

    #[inline(never)]
    fn take<'a>(
        &'a self,
        rule: usize,
        record: usize,
        row: &mut Row<'_, Standing>,
        turn: &mut Turn<'a, '_>,
    ) {
        let (mut highest, mut has_failed) = (Level::Ok, false);
        // Each runs even after a failure, so that its streaming functions miss no sample.
        for condition in &self.conditions {
            let holds = condition.holds(row, turn);
            match turn.or_report(rule, &condition.expression.program, holds) {
                Some(true) => highest = condition.level,
                Some(false) => {}
                None => has_failed = true,
            }
        }
        let previous = row.records.item(record).level;
        let level = if has_failed { previous } else { highest };
        if level != previous {
            row.records.item(record).level = level;
            turn.event(rule, row, [previous, level], &[], &self.fields);
        }
        turn.sample(rule, row, level, &self.fields);
    }
}

impl Condition {
    #[inline]
    fn holds<'a>(
        &'a self,
        row: &mut Row<'_, Standing>,
        turn: &Turn<'a, '_>,
    ) -> Result<bool, Failure> {
        let is_true = self.expression.test(Some(row), turn)?;
        let Some(hold) = &self.hold else { return Ok(is_true) };
        hold.take(is_true, row, turn).map_err(|fault| self.expression.program.failure(fault))
    }
}
