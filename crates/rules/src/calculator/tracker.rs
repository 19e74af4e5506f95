//! One key's progress through one calculator: marked messages go in, and ended intervals come out.
//!
//! A message after an interval's last may yet turn out to lie inside it, as during a short stop.
//! Counters take it at once, and keep aside what they were before, in case it does not.

use telexpr_core::{Arena, Corrupt, Decoder, Encoder, Fault, Kept, Value};
use telexpr_library::stream::Clock;

use super::fold::{Fold, Method};
use crate::table::Record;

const RESTARTED: &str = "ten messages in a row were over a day behind the latest timestamp, \
                         so a calculator ended its interval and started afresh";

/// What the selector makes of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    On,
    /// On, and the start of another interval.
    New,
    Off,
    /// It could not be evaluated.
    Unknown,
    /// The selector's `validate_message` dropped it, so only counters see it.
    Hidden,
}

/// A selector's options, with times in nanoseconds, and the method of each fold.
#[derive(Debug, Default)]
pub(super) struct Shaping {
    pub(super) merge_before: bool,
    pub(super) merge_after: bool,
    pub(super) merge_unknown: bool,
    pub(super) max_inactive: Option<u64>,
    pub(super) max_gap: Option<u64>,
    pub(super) min_duration: Option<u64>,
    pub(super) min_active: Option<u64>,
    pub(super) max_active: Option<u64>,
    pub(super) methods: Vec<Method>,
}

/// An interval that has ended, with a fold for each method.
#[derive(Debug)]
pub(super) struct Ended {
    pub(super) begin: i64,
    pub(super) end: i64,
    pub(super) folds: Vec<Fold>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tracker {
    clock: Clock,
    /// The time of the selector's latest message.
    previous: Option<i64>,
    /// The selector's latest value, for the method `change`.
    value: Kept,
    open: Option<Open>,
    counters: Vec<Counter>,
}

#[derive(Clone, Copy, Debug)]
struct Open {
    begin: i64,
    end: i64,
    /// Nanoseconds on, up to the latest message that was.
    active: u64,
    last_on: i64,
    /// The time of the first message since then that was not.
    off_since: Option<i64>,
}

#[derive(Clone, Debug, Default)]
struct Counter {
    /// Its value on the selector's latest message, which the next interval may merge.
    previous: Kept,
    running: Fold,
    /// The fold up to the interval's end, once `running` has gone beyond that.
    settled: Option<Fold>,
}

/// A message, with each counter's value.
#[derive(Clone, Copy)]
struct Message<'m, 'a> {
    time: i64,
    values: &'m [Value<'a>],
    shaping: &'m Shaping,
}

impl Tracker {
    pub(super) fn new(counters: usize) -> Self {
        Tracker { counters: vec![Counter::default(); counters], ..Tracker::default() }
    }

    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// The mark of a message on which the selector, of the method `change`, has `value`.
    pub(super) fn compare(&mut self, value: Kept) -> Mark {
        if std::mem::replace(&mut self.value, value) == self.value { Mark::On } else { Mark::New }
    }

    /// Takes a message, and gives the interval that it ends, if that is to be kept.
    pub(super) fn take(
        &mut self,
        time: i64,
        mark: Mark,
        values: &[Value<'_>],
        shaping: &Shaping,
        arena: &Arena,
    ) -> Result<Option<Ended>, Fault> {
        values.iter().try_for_each(|&value| arena.charge_for(value))?;
        let has_restarted = self.clock.advance(time);
        if has_restarted {
            arena.notify(RESTARTED);
        }
        let message = Message { time: self.clock.now(), values, shaping };
        let gap = self.previous.map(|previous| message.time.abs_diff(previous));
        let mut ended = None;
        if has_restarted || shaping.max_gap.is_some_and(|most| gap > Some(most)) {
            (ended, self.previous) = (self.close(shaping), None);
        }
        if let Some(open) = self.open
            && !self.goes_on(open, mark, message)?
        {
            ended = self.close(shaping);
        }
        if self.open.is_none() && matches!(mark, Mark::On | Mark::New) {
            self.start(message, arena)?;
        }
        if mark != Mark::Hidden {
            self.previous = Some(message.time);
            for (counter, &value) in self.counters.iter_mut().zip(values) {
                counter.previous.set(if shaping.merge_before { value } else { Value::Missing })?;
            }
        }
        Ok(ended)
    }

    /// Gives a message to the open interval, and says whether that stays open.
    fn goes_on(
        &mut self,
        mut open: Open,
        mark: Mark,
        message: Message<'_, '_>,
    ) -> Result<bool, Fault> {
        let Message { time, shaping, .. } = message;
        let off_for = open.off_since.map(|since| time.abs_diff(since));
        let is_tolerated = shaping.max_inactive.is_some_and(|most| off_for <= Some(most));
        let was_on = off_for.is_none();
        let is_on = match mark {
            Mark::Hidden => return self.count(message, false).map(|()| true),
            Mark::On => was_on || is_tolerated,
            Mark::Unknown => was_on && shaping.merge_unknown,
            Mark::New | Mark::Off => false,
        };
        if is_on {
            let on_until = open.off_since.take().unwrap_or(time);
            open.active = open.active.saturating_add(on_until.abs_diff(open.last_on));
            open.last_on = time;
        } else {
            open.off_since.get_or_insert(time);
        }
        let belongs = is_on || was_on && shaping.merge_after;
        self.open = Some(Open { end: if belongs { time } else { open.end }, ..open });
        self.count(message, belongs)?;
        let may_be_a_stop = mark == Mark::Off || mark == Mark::Unknown && shaping.merge_unknown;
        Ok(is_on || may_be_a_stop && is_tolerated)
    }

    fn start(&mut self, message: Message<'_, '_>, arena: &Arena) -> Result<(), Fault> {
        let Message { time, shaping, .. } = message;
        let before = self.previous.filter(|_| shaping.merge_before);
        if let Some(before) = before {
            for (counter, &method) in self.counters.iter_mut().zip(&shaping.methods) {
                counter.running.add(method, before, counter.previous.get(arena)?)?;
            }
        }
        let begin = before.unwrap_or(time);
        self.open = Some(Open { begin, end: time, active: 0, last_on: time, off_since: None });
        self.count(message, true)
    }

    fn count(&mut self, message: Message<'_, '_>, belongs: bool) -> Result<(), Fault> {
        let values = message.values.iter().zip(&message.shaping.methods);
        for (counter, (&value, &method)) in self.counters.iter_mut().zip(values) {
            match belongs {
                true => counter.settled = None,
                false => _ = counter.settled.get_or_insert_with(|| counter.running.clone()),
            }
            counter.running.add(method, message.time, value)?;
        }
        Ok(())
    }

    /// Ends the open interval, and gives it unless the selector's options drop it.
    pub(super) fn close(&mut self, shaping: &Shaping) -> Option<Ended> {
        let Open { begin, end, active, .. } = self.open.take()?;
        let folds = self.counters.iter_mut().map(|counter| {
            let running = std::mem::take(&mut counter.running);
            counter.settled.take().unwrap_or(running)
        });
        let ended = Ended { begin, end, folds: folds.collect() };
        let is_kept = Some(end.abs_diff(begin)) >= shaping.min_duration
            && Some(active) >= shaping.min_active
            && shaping.max_active.is_none_or(|most| active <= most);
        is_kept.then_some(ended)
    }
}

/// The first column is the interval, and each of the others is a counter.
impl Record for Tracker {
    fn save(&self, column: usize, out: &mut Encoder<'_>) {
        if let Some(counter) = column.checked_sub(1).map(|index| &self.counters[index]) {
            counter.previous.save(out);
            counter.running.save(out);
            return out.option(counter.settled.as_ref(), |out, fold| fold.save(out));
        }
        self.clock.save(out);
        out.option(self.previous, Encoder::i64);
        self.value.save(out);
        out.option(self.open, |out, open| {
            [open.begin, open.end, open.last_on].into_iter().for_each(|time| out.i64(time));
            out.u64(open.active);
            out.option(open.off_since, Encoder::i64);
        });
    }

    fn restore(&mut self, column: usize, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        if let Some(counter) = column.checked_sub(1).map(|index| &mut self.counters[index]) {
            counter.previous = Kept::restore(from)?;
            counter.running = Fold::restore(from)?;
            counter.settled = from.option(Fold::restore)?;
            return Ok(());
        }
        self.clock.restore(from)?;
        self.previous = from.option(Decoder::i64)?;
        self.value = Kept::restore(from)?;
        self.open = from.option(|from| {
            let (begin, end, last_on) = (from.i64()?, from.i64()?, from.i64()?);
            let (active, off_since) = (from.u64()?, from.option(Decoder::i64)?);
            Ok(Open { begin, end, active, last_on, off_since })
        })?;
        Ok(())
    }
}
