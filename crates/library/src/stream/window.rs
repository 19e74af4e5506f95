//! A sliding window that gives a [`Summary`] of its samples in amortised constant time.
//!
//! Nothing is ever subtracted, so a sample that has left the window leaves no rounding behind.
//! Instead the queue has two parts:
//!
//! ```text
//! oldest  [ abc  bc  c | d  e ]  newest        whole window = abc + de
//!           settled      recent = de
//! ```
//!
//! A settled entry sums up itself and the settled ones after it. When the last of them leaves, one
//! pass settles all the recent ones.

use std::collections::VecDeque;

use telexpr_core::{Call, Fault, Limit, Outcome};

use super::clock::Clocked;
use super::saved::saved;
use super::statistic::{Statistic, Summary};

#[derive(Clone, Debug)]
pub(super) struct Window<S: Statistic> {
    /// An entry leaves once it is this old.
    span: u64,
    max_entries: usize,
    entries: VecDeque<(i64, S::Summary)>,
    settled: u64,
    recent: Option<S::Summary>,
}
saved!(Window<S: Statistic> { entries, settled, recent });

impl<S: Statistic> Window<S> {
    pub(super) fn new(span: u64, max_entries: usize) -> Self {
        Window { span, max_entries, entries: VecDeque::new(), settled: 0, recent: None }
    }

    #[inline]
    fn expire(&mut self, now: i64) {
        while self.entries.front().is_some_and(|&(time, _)| now.abs_diff(time) >= self.span) {
            if self.settled == 0 {
                self.settle();
            }
            self.entries.pop_front();
            self.settled -= 1;
        }
    }

    fn settle(&mut self) {
        let newest_first = self.entries.iter_mut().rev().map(|(_, summary)| summary);
        newest_first.reduce(|later, summary| {
            *summary = summary.join(*later);
            summary
        });
        (self.settled, self.recent) = (self.entries.len() as u64, None);
    }

    #[inline]
    fn summary(&self) -> Option<S::Summary> {
        let settled = self.entries.front().filter(|_| self.settled > 0);
        join(settled.map(|&(_, summary)| summary), self.recent)
    }
}

#[inline]
fn join<S: Summary>(earlier: Option<S>, later: Option<S>) -> Option<S> {
    match (earlier, later) {
        (Some(earlier), Some(later)) => Some(earlier.join(later)),
        _ => earlier.or(later),
    }
}

impl<S: Statistic> Clocked for Window<S> {
    type Sample = f64;

    #[inline]
    fn take<'a>(&mut self, x: f64, now: i64, _: &Call<'_, 'a>) -> Outcome<'a> {
        self.expire(now);
        if self.entries.len() >= self.max_entries {
            return Err(Fault::Limit(Limit::Window, self.max_entries));
        }
        let result = S::of(x, self.summary(), self.entries.len());
        let alone = S::Summary::of(x);
        self.entries.push_back((now, alone));
        self.recent = join(self.recent, Some(alone));
        Ok(result.into())
    }

    fn forget(&mut self) {
        *self = Window::new(self.span, self.max_entries);
    }
}
