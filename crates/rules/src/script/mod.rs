//! Kapacitor's stream scripts, point by point.
//!
//! A script is a tree of [`Stage`]s, listed with each after its parent. A point is a slice of
//! slots, and a stage that changes one hands its children a copy.

mod alert;
mod calls;
mod load;
mod point;
mod reshape;
mod template;

use telexpr_core::{Failure, Fault, Slot, Value};

use alert::{Alert, Raised};
pub(crate) use load::{check, load};
use point::{Grouping, Places, Point};
use reshape::{Defaults, Eval};

use crate::engine::{Expression, Logic, Memory, Turn};
use crate::table::Row;

#[derive(Debug)]
struct Script {
    stages: Vec<Stage>,
    places: Places,
}

#[derive(Debug)]
struct Stage {
    /// With none, it takes the message itself.
    parent: Option<usize>,
    action: Action,
    /// Under which keys it keeps what it remembers.
    grouping: Grouping,
    /// Whether its failures go unreported.
    is_quiet: bool,
    /// The first alert that it feeds, in whose name its failures are reported.
    rule: usize,
}

#[derive(Debug)]
enum Action {
    Measurement(Slot, String),
    Where(Box<Expression>),
    /// Moves the time down to a multiple of `step`, after adding `lift`.
    Align {
        step: i64,
        lift: i64,
    },
    Eval(Eval),
    Default(Defaults),
    Alert(Box<Alert>),
}

/// What a stage has at hand.
struct Work<'w, 'a, 'o> {
    stage: &'a Stage,
    places: &'a Places,
    turn: &'w mut Turn<'a, 'o>,
}

/// The point that a stage passes on, if any.
type Passed<'a> = Result<Option<&'a [Value<'a>]>, Fault>;

impl Logic for Script {
    type Record = Raised;

    fn take<'a>(&'a self, memory: &mut Memory<Raised>, turn: &mut Turn<'a, '_>) {
        let (message, mut points) = (turn.slots, turn.arena.list());
        for stage in &self.stages {
            let point = stage.parent.map_or(Some(message), |parent| points.as_mut_slice()[parent]);
            let passed = point.map_or(Ok(None), |point| {
                turn.slots = point;
                Work { stage, places: &self.places, turn }.run(memory)
            });
            if let Err(fault) = points.push(passed.as_ref().ok().copied().flatten()) {
                return stage.blame(fault, turn);
            }
            passed.map_or_else(|fault| stage.blame(fault, turn), drop);
        }
    }
}

impl Stage {
    /// Reports a fault that is no lambda's own, such as a limit.
    fn blame(&self, fault: Fault, turn: &mut Turn<'_, '_>) {
        let expression = match &self.action {
            Action::Where(expression) => Some(&**expression),
            Action::Eval(eval) => eval.results.first().map(|(_, expression)| expression),
            Action::Alert(alert) => alert.expressions().next(),
            _ => None,
        };
        match expression {
            Some(Expression { program, .. }) => {
                turn.report(self.rule, program, &program.failure(fault))
            }
            None => turn.observer.notice("a point was dropped for going over a limit"),
        }
    }
}

impl<'a> Work<'_, 'a, '_> {
    fn run(&mut self, memory: &mut Memory<Raised>) -> Passed<'a> {
        let point = self.turn.slots;
        match &self.stage.action {
            Action::Measurement(slot, name) => {
                Ok((point[slot.index()] == Value::Str(name)).then_some(point))
            }
            Action::Where(condition) => {
                let mut row = condition.state.map(|_| self.row(memory)).transpose()?;
                let passes = condition.test(row.as_mut(), self.turn);
                Ok((self.or_report(condition, passes) == Some(true)).then_some(point))
            }
            Action::Align { step, lift } => self.align(*step, *lift),
            Action::Eval(eval) => eval.run(memory, self),
            Action::Default(defaults) => defaults.run(self),
            Action::Alert(alert) => alert.run(&mut self.row(memory)?, self),
        }
    }

    /// The row of the point's group.
    fn row<'m>(&self, memory: &'m mut Memory<Raised>) -> Result<Row<'m, Raised>, Fault> {
        let grouping = &self.stage.grouping;
        let slots = grouping.key_slots(self)?;
        memory.find(grouping.table, slots, self.turn.time(), self.turn.arena, |_| {})
    }

    /// A copy of the point, to be changed.
    fn point(&self) -> Result<Point<'a>, Fault> {
        Point::copy(self.turn.slots, self.places, self.turn.arena)
    }

    fn or_report<T>(&mut self, of: &Expression, result: Result<T, Failure>) -> Option<T> {
        match self.stage.is_quiet {
            true => result.ok(),
            false => self.turn.or_report(self.stage.rule, &of.program, result),
        }
    }

    fn align(&self, step: i64, lift: i64) -> Passed<'a> {
        /// Go counts the multiples from the year 1, which is this long before 1970.
        const EPOCH: i128 = 62_135_596_800_000_000_000;
        let Some(time) = self.turn.time() else { return Ok(Some(self.turn.slots)) };
        let lifted = i128::from(time) + i128::from(lift);
        let aligned = lifted - (lifted + EPOCH) % i128::from(step);
        let point = self.point()?;
        point.slots[self.places.time.index()] = Value::Time(aligned.try_into().unwrap_or(time));
        Ok(Some(point.slots))
    }
}
