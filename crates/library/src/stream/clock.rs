//! The clock of a call, which never runs back.
//!
//! A [`Clocked`] memory may rely on that. [`Timed`] drives one by the messages' own times, and
//! [`Counted`] by one tick a sample, which makes a window of `n` samples one of `n` ticks.

use std::fmt::Debug;

use telexpr_core::{Call, Corrupt, Decoder, Encoder, Outcome};

use super::cell::{Memory, Sample};
use super::saved::{Saved, saved};
use crate::duration::DAY;

/// A memory whose samples come with a time that is never below the one before.
pub(super) trait Clocked: Saved + Clone + Debug + Send + Sync + 'static {
    type Sample: for<'a> Sample<'a>;

    fn take<'a>(&mut self, sample: Self::Sample, now: i64, call: &Call<'_, 'a>) -> Outcome<'a>;

    /// Drops every sample and keeps the settings.
    fn forget(&mut self);
}

/// After this many samples in a row over a day behind it, it is the clock that is taken as wrong.
const MOST_STRAGGLERS: u64 = 10;
const RESTARTED: &str = "ten samples in a row were over a day behind the latest timestamp, \
                         so a streaming function dropped its history and started afresh";

/// The latest time seen, as long as that is believable.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    latest: i64,
    stragglers: u64,
}
saved!(Clock { latest, stragglers });

impl Default for Clock {
    fn default() -> Self {
        Clock { latest: i64::MIN, stragglers: 0 }
    }
}

impl Clock {
    pub fn now(&self) -> i64 {
        self.latest
    }

    /// Takes a sample's time, and says whether the clock has had to start again from it.
    #[inline]
    pub fn advance(&mut self, time: i64) -> bool {
        if time >= self.latest.saturating_sub(DAY) {
            *self = Clock { latest: self.latest.max(time), stragglers: 0 };
        } else if self.stragglers < MOST_STRAGGLERS - 1 {
            self.stragglers += 1;
        } else {
            *self = Clock { latest: time, stragglers: 0 };
            return true;
        }
        false
    }

    pub fn save(&self, out: &mut Encoder<'_>) {
        self.write(out);
    }

    pub fn restore(&mut self, from: &mut Decoder<'_>) -> Result<(), Corrupt> {
        self.read(from)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Timed<M> {
    clock: Clock,
    memory: M,
}
saved!(Timed<M: Saved> { clock, memory });

impl<M> Timed<M> {
    pub(super) fn new(memory: M) -> Self {
        Timed { clock: Clock::default(), memory }
    }
}

impl<M: Clocked> Memory for Timed<M> {
    type Sample<'a> = (M::Sample, i64);

    #[inline]
    fn take<'a>(&mut self, (sample, time): Self::Sample<'a>, call: &Call<'_, 'a>) -> Outcome<'a> {
        if self.clock.advance(time) {
            self.memory.forget();
            call.arena().notify(RESTARTED);
        }
        self.memory.take(sample, self.clock.now(), call)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Counted<M> {
    ticks: i64,
    memory: M,
}
saved!(Counted<M: Saved> { ticks, memory });

impl<M> Counted<M> {
    pub(super) fn new(memory: M) -> Self {
        Counted { ticks: 0, memory }
    }
}

impl<M: Clocked> Memory for Counted<M> {
    type Sample<'a> = M::Sample;

    #[inline]
    fn take<'a>(&mut self, sample: M::Sample, call: &Call<'_, 'a>) -> Outcome<'a> {
        self.ticks = self.ticks.wrapping_add(1);
        self.memory.take(sample, self.ticks, call)
    }
}
