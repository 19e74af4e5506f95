//! What the engine tells its caller.

use telexpr_core::{Failure, Program, Value};

use crate::{Event, Interval, Level, Members};

/// Hears of all that happens to a message, in the order of the rules.
pub trait Observer {
    fn event(&mut self, event: &Event<'_>);

    fn interval(&mut self, interval: &Interval<'_>);

    /// An evaluation failed. That includes the routine lack of a field, which
    /// [`Fault::is_absence`](telexpr_core::Fault::is_absence) tells.
    fn mishap(&mut self, mishap: &Mishap<'_>);

    /// Something that the user should hear of, though nothing failed.
    fn notice(&mut self, _notice: &'static str) {}

    /// Whether to call [`Observer::sample`], which makes a quiet rule many times dearer.
    fn wants_samples(&self) -> bool {
        false
    }

    /// A rule has seen a message, whether or not its level changed.
    fn sample(&mut self, _sample: &Sample<'_>) {}
}

/// A failed evaluation. [`Program::diagnose`] puts it into words.
#[derive(Clone, Copy, Debug)]
pub struct Mishap<'a> {
    pub rule: &'a str,
    pub program: &'a Program,
    pub failure: &'a Failure,
    /// What the program was given, which an `eval` node may have changed.
    pub slots: &'a [Value<'a>],
}

/// Where a rule stands after a message.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    /// The rule's position in [`Rules::names`](crate::Rules::names).
    pub rule: usize,
    pub time: Option<i64>,
    pub key: Members<'a>,
    /// For a calculator, `info` while an interval is open and `ok` otherwise.
    pub level: Level,
    /// Those fields of its conditions, or of its selector, that the message has.
    pub fields: Members<'a>,
}
