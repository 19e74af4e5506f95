//! What the windowed functions compute, in terms of summaries that join.

use std::fmt::Debug;

use super::saved::{Saved, saved};

/// All that a statistic needs to know of a run of one or more samples.
pub(super) trait Summary: Saved + Copy + Default + Debug + Send + Sync {
    fn of(x: f64) -> Self;
    fn join(self, later: Self) -> Self;
}

/// A windowed function.
pub(super) trait Statistic: Clone + Debug + Send + Sync + 'static {
    type Summary: Summary;

    /// Whether the newest sample is one of the `n` in a window of `n`.
    const COUNTS_NEWEST: bool = true;

    /// The result for the newest sample `x`, given the `count` others in the window.
    fn of(x: f64, others: Option<Self::Summary>, count: usize) -> f64;
}

#[inline]
fn including<S: Summary>(x: f64, others: Option<S>) -> S {
    others.map_or(S::of(x), |others| others.join(S::of(x)))
}

/// Declares a summary of one number, which is also the statistic that gives that number.
macro_rules! folds {
    ($($type:ident: $join:expr;)*) => {$(
        #[derive(Clone, Copy, Debug, Default)]
        pub(super) struct $type(f64);
        saved!($type { 0 });

        impl Summary for $type {
            #[inline]
            fn of(x: f64) -> Self {
                $type(x)
            }

            #[inline]
            fn join(self, later: Self) -> Self {
                $type($join(self.0, later.0))
            }
        }

        impl Statistic for $type {
            type Summary = Self;

            #[inline]
            fn of(x: f64, others: Option<Self>, _: usize) -> f64 {
                including(x, others).0
            }
        }
    )*};
}

folds! {
    Sum: std::ops::Add::add;
    Lowest: f64::min;
    Highest: f64::max;
}

#[derive(Clone, Debug)]
pub(super) struct Average;

impl Statistic for Average {
    type Summary = Sum;

    #[inline]
    fn of(x: f64, others: Option<Sum>, count: usize) -> f64 {
        including(x, others).0 / (count + 1) as f64
    }
}

/// The mean of some samples and their squared distances from it.
///
/// The mean is held as an offset from one of the samples. Small changes in a large reading thus
/// keep their digits, and equal samples give exactly zero.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    count: f64,
    anchor: f64,
    offset: f64,
    squares: f64,
}
saved!(Moments { count, anchor, offset, squares });

impl Moments {
    fn deviation(self) -> f64 {
        if self.count < 2.0 { 0.0 } else { (self.squares / (self.count - 1.0)).sqrt() }
    }
}

impl Summary for Moments {
    #[inline]
    fn of(x: f64) -> Self {
        Moments { count: 1.0, anchor: x, offset: 0.0, squares: 0.0 }
    }

    #[inline]
    fn join(self, later: Self) -> Self {
        let count = self.count + later.count;
        let gap = (later.anchor - self.anchor) + (later.offset - self.offset);
        let shift = gap * (later.count / count);
        let squares = self.squares + later.squares + gap * shift * self.count;
        Moments { count, anchor: self.anchor, offset: self.offset + shift, squares }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Deviation;

impl Statistic for Deviation {
    type Summary = Moments;

    #[inline]
    fn of(x: f64, others: Option<Moments>, _: usize) -> f64 {
        including(x, others).deviation()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Zscore;

impl Statistic for Zscore {
    type Summary = Moments;
    const COUNTS_NEWEST: bool = false;

    #[inline]
    fn of(x: f64, others: Option<Moments>, _: usize) -> f64 {
        let others = others.unwrap_or_default();
        match others.deviation() {
            0.0 => 0.0,
            deviation => (x - others.anchor - others.offset) / deviation,
        }
    }
}
