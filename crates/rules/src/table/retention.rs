//! Forgetting idle keys.
//!
//! Invariant: what is forgotten, and when, depends on the messages alone: not on the real clock,
//! and not on where a run was cut. Whatever decides the moment of a sweep is therefore saved.

use smallvec::SmallVec;
use telexpr_core::{Corrupt, Decoder, Encoder, Limit, Limits};

use super::{Record, Row, Table};

/// The latest time of a key whose messages have had none. Such a key is never idle.
pub(super) const NEVER: i64 = i64::MIN;

/// A full table is swept to make room, but at no more than this many rows for each message.
const MOST_ROWS_A_MESSAGE: u64 = 64;

/// How many keys are kept, and for how long.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Retention {
    /// A message that brings one key more fails.
    pub max_keys: usize,
    /// Nanoseconds of message time. A key that is idle for longer is forgotten.
    pub ttl: Option<u64>,
}

impl Default for Retention {
    fn default() -> Self {
        Retention { max_keys: Limits::default()[Limit::Keys], ttl: None }
    }
}

/// Decides when to look through the whole table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sweeper {
    /// Messages since the last sweep.
    messages: u64,
    /// The keys that outlived it. As many messages pay for the next.
    survivors: u64,
    previous_time: i64,
}

impl Default for Sweeper {
    fn default() -> Self {
        Sweeper { messages: 0, survivors: 0, previous_time: NEVER }
    }
}

impl Sweeper {
    pub(super) fn save(&self, out: &mut Encoder<'_>) {
        out.u64(self.messages);
        out.u64(self.survivors);
        out.i64(self.previous_time);
    }

    pub(super) fn restore(from: &mut Decoder<'_>) -> Result<Self, Corrupt> {
        Ok(Sweeper { messages: from.u64()?, survivors: from.u64()?, previous_time: from.i64()? })
    }
}

fn is_idle(latest: i64, now: i64, ttl: u64) -> bool {
    latest != NEVER && now > latest && now.abs_diff(latest) > ttl
}

type Farewell<'f, R> = &'f mut dyn FnMut(Row<'_, R>);

impl<R: Record> Table<R> {
    pub(super) fn forget_idle(&mut self, key: &[u8], time: i64, ttl: u64, farewell: Farewell<R>) {
        let Sweeper { messages, survivors, previous_time } = self.sweeper;
        let messages = messages.saturating_add(1);
        self.sweeper = Sweeper { messages, survivors, previous_time: time };
        let needs_room = match self.keys.position(key) {
            Some(row) => {
                if is_idle(*self.keys.at(row).1, time, ttl) {
                    self.clear(row, farewell);
                }
                false
            }
            None => self.len() >= self.retention.max_keys,
        };
        if needs_room && messages.saturating_mul(MOST_ROWS_A_MESSAGE) >= self.len() as u64 {
            self.sweep(time, ttl, farewell);
        } else if messages >= survivors {
            // Two messages must agree on the time, so one wild timestamp cannot empty the table.
            self.sweep(time.min(previous_time), ttl, farewell);
        }
    }

    fn clear(&mut self, row: usize, farewell: Farewell<R>) {
        farewell(self.row(row));
        let Row { states, records, .. } = self.row(row);
        states.made.fill(None);
        records.made.fill(None);
        *self.keys.at(row).1 = NEVER;
        self.forgotten += 1;
    }

    fn sweep(&mut self, now: i64, ttl: u64, farewell: Farewell<R>) {
        let before = self.len();
        self.retain(|row, latest| {
            let is_idle = is_idle(latest, now, ttl);
            if is_idle {
                farewell(row);
            }
            !is_idle
        });
        self.forgotten += (before - self.len()) as u64;
        (self.sweeper.messages, self.sweeper.survivors) = (0, self.len() as u64);
    }

    /// Drops the rows that `keep` refuses, which is given each with its latest time.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(Row<'_, R>, i64) -> bool) {
        let (mut verdicts, mut kept) = (SmallVec::<[bool; 64]>::new(), 0);
        for row in 0..self.len() {
            let latest = *self.keys.at(row).1;
            verdicts.push(keep(self.row(row), latest));
            if verdicts[row] {
                move_row(&mut self.states, self.layout.states.fresh.len(), row, kept);
                move_row(&mut self.records, self.layout.records.fresh.len(), row, kept);
                kept += 1;
            }
        }
        let mut verdicts = verdicts.into_iter();
        self.keys.retain(|_, _| verdicts.next() == Some(true));
        self.resize();
    }
}

fn move_row<T>(items: &mut [T], width: usize, from: usize, to: usize) {
    if from != to {
        let (before, rest) = items.split_at_mut(from * width);
        before[to * width..][..width].swap_with_slice(&mut rest[..width]);
    }
}
