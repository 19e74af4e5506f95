//! One message on its way through the rules, and the words for what comes of it.

use telexpr_core::{Arena, Failure, Program, Slot, Value};

use super::{Fields, Mishap, Observer, Rules, Sample};
use crate::table::Row;
use crate::{Event, Level, Members, Tally};

pub(crate) struct Turn<'a, 'o> {
    /// A rule may put a changed message here, for as long as it runs.
    pub(crate) slots: &'a [Value<'a>],
    pub(crate) clashes: &'a [Slot],
    pub(crate) arena: &'a Arena,
    pub(crate) tallies: &'o mut [Tally],
    pub(crate) observer: &'o mut dyn Observer,
    pub(crate) wants_samples: bool,
    rules: &'a Rules,
}

impl<'a, 'o> Turn<'a, 'o> {
    #[inline]
    pub(super) fn new(
        rules: &'a Rules,
        tallies: &'o mut [Tally],
        arena: &'a Arena,
        observer: &'o mut dyn Observer,
    ) -> Self {
        let wants_samples = observer.wants_samples();
        Turn { slots: &[], clashes: &[], arena, tallies, observer, wants_samples, rules }
    }

    #[inline]
    pub(super) fn read(&mut self, slots: &'a [Value<'a>], clashes: &'a [Slot]) {
        (self.slots, self.clashes) = (slots, clashes);
    }

    /// A turn with no message and another arena, which reports to the same observer.
    pub(crate) fn aside<'b>(&'b mut self, arena: &'b Arena) -> Turn<'b, 'b> {
        Turn::new(self.rules, self.tallies, arena, self.observer)
    }

    #[inline]
    pub(crate) fn time(&self) -> Option<i64> {
        match self.slots.get(self.rules.time.index()) {
            Some(&Value::Time(time)) => Some(time),
            _ => None,
        }
    }

    pub(crate) fn name(&self, rule: usize) -> &'a str {
        &self.rules.names()[rule]
    }

    /// The value of `result`, or else nothing, once its failure has been reported.
    #[inline]
    pub(crate) fn or_report<T>(
        &mut self,
        rule: usize,
        program: &Program,
        result: Result<T, Failure>,
    ) -> Option<T> {
        result.inspect_err(|failure| self.report(rule, program, failure)).ok()
    }

    #[cold]
    pub(crate) fn report(&mut self, rule: usize, program: &Program, failure: &Failure) {
        let mishap = Mishap { rule: self.name(rule), program, failure, slots: self.slots };
        self.observer.mishap(&mishap);
    }

    /// Reports a change of level. `details` come before the fields.
    pub(crate) fn event<R>(
        &mut self,
        rule: usize,
        row: &Row<'_, R>,
        [previous, level]: [Level; 2],
        details: Members<'_>,
        fields: &Fields,
    ) {
        self.tallies[rule].record(previous, 0, level);
        let fields = fields.present(self.slots);
        self.observer.event(&Event {
            time: self.time(),
            rule: self.name(rule),
            key: row.key_members(&Arena::default()),
            level,
            previous,
            details: &[details, &[("fields", Value::Record(&fields))]].concat(),
        });
    }

    #[inline]
    pub(crate) fn sample<R>(
        &mut self,
        rule: usize,
        row: &Row<'_, R>,
        level: Level,
        fields: &Fields,
    ) {
        if self.wants_samples {
            let (key, fields) = (row.key_members(self.arena), &fields.present(self.slots));
            self.observer.sample(&Sample { rule, time: self.time(), key, level, fields });
        }
    }
}
