//! The functions that need only the sample before, or their own last result.

use telexpr_core::{Call, Kept, Outcome, Value};

use super::cell::Memory;
use super::clock::Clocked;
use super::saved::saved;
use crate::duration::SECOND;

fn seconds_between(earlier: i64, later: i64) -> f64 {
    later.abs_diff(earlier) as f64 / SECOND as f64
}

#[derive(Clone, Debug, Default)]
pub(super) struct Prev {
    last: Kept,
}
saved!(Prev { last });

impl Memory for Prev {
    type Sample<'a> = Value<'a>;

    fn take<'a>(&mut self, value: Value<'a>, call: &Call<'_, 'a>) -> Outcome<'a> {
        let last = self.last.replace(value, call.arena())?;
        Ok(if last == Value::Missing { call.get(1) } else { last })
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Changed {
    last: Kept,
}
saved!(Changed { last });

impl Memory for Changed {
    type Sample<'a> = Value<'a>;

    fn take<'a>(&mut self, value: Value<'a>, call: &Call<'_, 'a>) -> Outcome<'a> {
        let last = self.last.replace(value, call.arena())?;
        let same_number = || whole(value).is_some_and(|number| whole(last) == Some(number));
        Ok((last != Value::Missing && last != value && !same_number()).into())
    }
}

/// The exact value of a number that an int or a uint could equal.
fn whole(value: Value<'_>) -> Option<i128> {
    match value {
        Value::Int(n) => Some(n.into()),
        Value::Uint(n) => Some(n.into()),
        Value::Float(x) if x.abs() <= u64::MAX as f64 && x.fract() == 0.0 => Some(x as i128),
        _ => None,
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Delta {
    last: Option<f64>,
}
saved!(Delta { last });

impl Memory for Delta {
    type Sample<'a> = f64;

    fn take<'a>(&mut self, x: f64, _: &Call<'_, 'a>) -> Outcome<'a> {
        Ok(self.last.replace(x).map_or(0.0, |last| x - last).into())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Rate {
    /// Whether a fall is a restart from zero.
    of_counter: bool,
    last: Option<(i64, f64)>,
    rate: f64,
}
saved!(Rate { last, rate });

impl Rate {
    pub(super) fn of_counter() -> Self {
        Rate { of_counter: true, ..Rate::default() }
    }
}

impl Clocked for Rate {
    type Sample = f64;

    fn take<'a>(&mut self, x: f64, now: i64, _: &Call<'_, 'a>) -> Outcome<'a> {
        let (then, last) = *self.last.get_or_insert((now, x));
        if now > then {
            let rise = if self.of_counter && x < last { x } else { x - last };
            self.rate = rise / seconds_between(then, now);
            self.last = Some((now, x));
        }
        Ok(self.rate.into())
    }

    fn forget(&mut self) {
        (self.last, self.rate) = (None, 0.0);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Elapsed {
    last: Option<i64>,
}
saved!(Elapsed { last });

impl Clocked for Elapsed {
    type Sample = ();

    fn take<'a>(&mut self, (): (), now: i64, _: &Call<'_, 'a>) -> Outcome<'a> {
        Ok(seconds_between(self.last.replace(now).unwrap_or(now), now).into())
    }

    fn forget(&mut self) {
        self.last = None;
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ewma {
    alpha: f64,
    average: Option<f64>,
}
saved!(Ewma { average });

impl Ewma {
    pub(super) fn new(alpha: f64) -> Self {
        Ewma { alpha, average: None }
    }
}

impl Memory for Ewma {
    type Sample<'a> = f64;

    fn take<'a>(&mut self, x: f64, _: &Call<'_, 'a>) -> Outcome<'a> {
        let (alpha, last) = (self.alpha, self.average.unwrap_or(x));
        let average = match x - last {
            gap if gap.is_finite() => last + alpha * gap,
            // An infinity would stay for ever, and the average itself always fits.
            _ => (1.0 - alpha) * last + alpha * x,
        };
        Ok((*self.average.insert(average)).into())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Streak {
    length: i64,
}
saved!(Streak { length });

impl Memory for Streak {
    type Sample<'a> = bool;

    fn take<'a>(&mut self, holds: bool, _: &Call<'_, 'a>) -> Outcome<'a> {
        self.length = if holds { self.length.saturating_add(1) } else { 0 };
        Ok(self.length.into())
    }
}

#[derive(Clone, Debug)]
pub(super) struct HeldFor {
    duration: u64,
    since: Option<i64>,
}
saved!(HeldFor { since });

impl HeldFor {
    pub(super) fn new(duration: u64) -> Self {
        HeldFor { duration, since: None }
    }
}

impl Clocked for HeldFor {
    type Sample = bool;

    fn take<'a>(&mut self, holds: bool, now: i64, _: &Call<'_, 'a>) -> Outcome<'a> {
        self.since = holds.then_some(self.since.unwrap_or(now));
        Ok(self.since.is_some_and(|since| now.abs_diff(since) >= self.duration).into())
    }

    fn forget(&mut self) {
        self.since = None;
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hysteresis {
    active: bool,
}
saved!(Hysteresis { active });

impl Memory for Hysteresis {
    type Sample<'a> = [bool; 2];

    fn take<'a>(&mut self, [on, off]: [bool; 2], _: &Call<'_, 'a>) -> Outcome<'a> {
        self.active = on || (self.active && !off);
        Ok(self.active.into())
    }
}
