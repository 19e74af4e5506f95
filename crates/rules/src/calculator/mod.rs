//! flespi's calculators: one key's messages go in, and intervals with their counters come out.
//!
//! History belongs to the device and not to the interval. So every counter is evaluated on every
//! message, in an interval or not, and only its [`fold`] starts again with each interval.

mod closing;
mod fold;
mod load;
mod tracker;

use telexpr_core::{Failure, Fault, Kept, Value};

use closing::Closing;
use fold::Method;
pub(crate) use load::load;
use tracker::{Mark, Shaping, Tracker};

use crate::Level;
use crate::engine::{Expression, Fields, Logic, Memory, Turn};
use crate::table::Row;

/// They share one table, in whose rows each has the record at its own position.
#[derive(Debug)]
struct Calculators(Vec<Calculator>);

#[derive(Debug)]
struct Calculator {
    rule: usize,
    validator: Option<Expression>,
    selector: Guarded,
    /// Whether each change of the selector's value starts an interval, and not its turning true.
    on_change: bool,
    invert: bool,
    shaping: Shaping,
    counters: Vec<Guarded>,
    closing: Closing,
    fields: Fields,
}

/// An expression that sees only the messages that pass its `validate_message`.
#[derive(Debug)]
struct Guarded {
    validator: Option<Expression>,
    expression: Expression,
}

impl Logic for Calculators {
    type Record = Tracker;

    fn take<'a>(&'a self, memory: &mut Memory<Tracker>, turn: &mut Turn<'a, '_>) {
        let (slots, time, arena) = (turn.slots, turn.time(), turn.arena);
        let row =
            memory.find(0, slots, time, arena, |mut idle| self.close_all(&mut idle, false, turn));
        let taken = row.and_then(|mut row| {
            let time =
                time.ok_or(Fault::Fixed("a calculator needs the time, and the message has none"))?;
            self.0.iter().try_for_each(|calculator| calculator.take(time, &mut row, turn))
        });
        if let Err(fault) = taken {
            let program = &self.0[0].selector.expression.program;
            turn.report(0, program, &program.failure(fault));
        }
    }

    fn finish<'a>(&'a self, memory: &mut Memory<Tracker>, row: usize, turn: &mut Turn<'a, '_>) {
        self.close_all(&mut memory.tables[0].row(row), true, turn);
    }
}

impl Calculators {
    fn close_all<'a>(&'a self, row: &mut Row<'_, Tracker>, open: bool, turn: &mut Turn<'a, '_>) {
        for Calculator { rule, shaping, closing, .. } in &self.0 {
            if let Some(ended) = row.records.item(*rule).close(shaping) {
                closing.report(*rule, &ended, open, row, turn);
            }
        }
    }
}

impl Calculator {
    fn take<'a>(
        &'a self,
        time: i64,
        row: &mut Row<'_, Tracker>,
        turn: &mut Turn<'a, '_>,
    ) -> Result<(), Fault> {
        if !self.passes(self.validator.as_ref(), row, turn) {
            return Ok(());
        }
        turn.tallies[self.rule].seen += 1;
        let mark = self.mark(row, turn)?;
        // A counter that fails outside every interval has lost nothing.
        let counts = matches!(mark, Mark::On | Mark::New) || row.records.item(self.rule).is_open();
        let mut values = turn.arena.list();
        for Guarded { validator, expression } in &self.counters {
            let value = match self.passes(validator.as_ref(), row, turn) {
                true => expression.eval(Some(row), turn),
                false => Ok(Value::Missing),
            };
            let value =
                value.or_else(|failure| if counts { Err(failure) } else { Ok(Value::Missing) });
            values
                .push(turn.or_report(self.rule, &expression.program, value).unwrap_or_default())?;
        }
        let tracker = row.records.item(self.rule);
        let ended = tracker.take(time, mark, values.finish(), &self.shaping, turn.arena)?;
        let level = if tracker.is_open() { Level::Info } else { Level::Ok };
        if let Some(ended) = ended {
            self.closing.report(self.rule, &ended, false, row, turn);
        }
        turn.sample(self.rule, row, level, &self.fields);
        Ok(())
    }

    /// To a validator, a failure means no.
    fn passes<'a>(
        &self,
        validator: Option<&'a Expression>,
        row: &mut Row<'_, Tracker>,
        turn: &mut Turn<'a, '_>,
    ) -> bool {
        validator.is_none_or(|validator| {
            let passes = validator.test(Some(row), turn);
            turn.or_report(self.rule, &validator.program, passes) == Some(true)
        })
    }

    fn mark<'a>(
        &'a self,
        row: &mut Row<'_, Tracker>,
        turn: &mut Turn<'a, '_>,
    ) -> Result<Mark, Fault> {
        let Guarded { validator, expression } = &self.selector;
        if !self.passes(validator.as_ref(), row, turn) {
            return Ok(Mark::Hidden);
        }
        let mark: Result<Mark, Failure> = if self.on_change {
            match expression.eval(Some(row), turn) {
                Ok(value) => {
                    turn.arena.charge_for(value)?;
                    Ok(row.records.item(self.rule).compare(Kept::of(value)?))
                }
                Err(failure) => Err(failure),
            }
        } else {
            let is_on = expression.test(Some(row), turn).map(|is_true| is_true != self.invert);
            is_on.map(|is_on| if is_on { Mark::On } else { Mark::Off })
        };
        Ok(turn.or_report(self.rule, &expression.program, mark).unwrap_or(Mark::Unknown))
    }
}

/// How a counter comes by its value.
#[derive(Debug)]
enum Source {
    /// The next of the folds over the interval's messages.
    Fold(Method),
    /// An expression over the interval's other fields.
    Interval(Box<Expression>),
}
