//! What one evaluation knows besides its code: the instant, the sources, and the alert that it serves.
//!
//! An [`Evaluation`] is a value on the VM's stack, which whatever needs it takes as a last argument.
//! So a program holds nothing that changes, and serves every instant of a replay.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use ahash::AHashMap;
use telexpr_core::{
    Arena, Call, Fault, Limits, Native, Object, Outcome, Purity, SharedObject, Value,
};
use telexpr_library::duration::SECOND;
use telexpr_library::zone::Clock;
use telexpr_sources::{Answer, Backends, Budget, Check, Range, Series, Tags};

use crate::operators::Rules;
use crate::rules::{Scope, Test};
use crate::set::pay_for;
use crate::time::{self, Instant};

#[derive(Debug)]
pub(crate) struct Evaluation {
    pub(crate) now: Instant,
    /// Shared by all the alerts of one check.
    pub(crate) sources: Arc<Check>,
    pub(crate) scope: Option<Scope>,
    budget: Mutex<Budget>,
    itself: Weak<Evaluation>,
    remembered: Mutex<AHashMap<Memo, Remembered>>,
}

#[derive(Clone, Debug)]
enum Remembered {
    Scalar(f64),
    Object(SharedObject),
}

/// Names a value that is worked out at most once in an evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Memo {
    /// A part of a `map` that is the same at every point.
    Invariant(u64),
    /// An expression of the alert at this position.
    Alert(usize, Test),
}

impl Object for Evaluation {
    fn type_name(&self) -> &'static str {
        "evaluation"
    }
}

impl Evaluation {
    pub(crate) fn start(
        now: Instant,
        sources: Arc<Check>,
        scope: Option<Scope>,
        limits: &Limits,
    ) -> SharedObject {
        let remembered = Mutex::default();
        let made = |itself: &Weak<_>| Evaluation {
            now,
            sources,
            scope,
            budget: Budget::new(limits).into(),
            itself: itself.clone(),
            remembered,
        };
        SharedObject(Arc::new_cyclic(made))
    }

    /// This evaluation as a value, to hand to another program.
    pub(crate) fn as_value<'a>(&self, arena: &'a Arena) -> Outcome<'a> {
        arena.shared(SharedObject(self.itself.upgrade().expect("a borrowed evaluation is alive")))
    }

    /// An evaluation that belongs to no alert.
    pub(crate) fn alone(now: i64, backends: &Backends, limits: &Limits) -> SharedObject {
        let sources = Arc::new(backends.check(Instant(now).unix()));
        Evaluation::start(Instant(now), sources, None, limits)
    }

    /// What sources may still do for this evaluation.
    pub(crate) fn budget(&self) -> MutexGuard<'_, Budget> {
        self.budget.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn unjoined_ok(&self) -> bool {
        self.scope.as_ref().is_some_and(Scope::unjoined_ok)
    }

    /// The range that the arguments at `start` and after it give, as durations before now.
    pub(crate) fn range(&self, call: &Call<'_, '_>, start: usize) -> Result<Range, Fault> {
        let (start, end) = (call.str(start)?, call.str(start + 1)?);
        Ok(self.now.range(time::duration(start)?, time::duration_or_zero(end)?))
    }

    /// A source's answer, paid for and without the groups that the alert squelches.
    pub(crate) fn receive(&self, answer: Answer, arena: &Arena) -> Result<Arc<[Series]>, Fault> {
        let series = Evaluation::receive_whole(answer, arena)?;
        let Some(scope) = &self.scope else { return Ok(series) };
        arena.spend(series.len().saturating_mul(scope.squelch_lines()))?;
        let squelched = |tags: &Tags| scope.squelches(tags);
        if !series.iter().any(|it| squelched(&it.tags)) {
            return Ok(series);
        }
        Ok(series.iter().filter(|it| !squelched(&it.tags)).cloned().collect())
    }

    /// A source's answer, paid for.
    pub(crate) fn receive_whole(answer: Answer, arena: &Arena) -> Result<Arc<[Series]>, Fault> {
        let series = answer?;
        series.iter().try_for_each(|series| pay_for(series, arena))?;
        Ok(series)
    }

    /// The value that `compute` gives, or gave earlier under the same `memo`.
    pub(crate) fn recall<'a>(
        &self,
        memo: Memo,
        arena: &'a Arena,
        compute: impl FnOnce() -> Outcome<'a>,
    ) -> Outcome<'a> {
        let earlier = self.remembered().get(&memo).cloned();
        let value = match earlier {
            Some(Remembered::Scalar(scalar)) => return Ok(scalar.into()),
            Some(Remembered::Object(object)) => return arena.shared(object),
            None => compute()?,
        };
        let kept = match value {
            Value::Float(scalar) => Remembered::Scalar(scalar),
            Value::Object(object) => Remembered::Object(object.clone()),
            _ => return Ok(value),
        };
        self.remembered().insert(memo, kept);
        Ok(value)
    }

    fn remembered(&self) -> MutexGuard<'_, AHashMap<Memo, Remembered>> {
        self.remembered.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A function whose last argument is the evaluation. `body` sees that apart from the others.
pub(crate) fn native(
    name: impl Into<Cow<'static, str>>,
    body: impl for<'a> Fn(&Call<'_, 'a>, &'a Evaluation) -> Outcome<'a> + Send + Sync + 'static,
) -> Native {
    Native::new(name, Purity::Impure, move |call| {
        let last = call.arguments().len().saturating_sub(1);
        body(&call.with_arguments(&call.arguments()[..last]), call.object(last, "an evaluation")?)
    })
}

/// Starts the evaluation of a program that is handed none, from its own sources. The instant is
/// the argument, if that is a time, and else its clock's.
pub(crate) fn begin() -> Native {
    Native::new("begin", Purity::Impure, |call| {
        let Rules { clock, backends, .. } = call.semantics();
        let now = if let Value::Time(time) = call.get(0) { time } else { now(*clock) };
        let backends = backends.clone().unwrap_or_default();
        call.arena().shared(Evaluation::alone(now, &backends, call.limits()))
    })
}

/// The instant that `clock` shows. The machine's is cut to the second, as the times of points are.
pub fn now(clock: Clock) -> i64 {
    match clock {
        Clock::Fixed(instant) => instant,
        Clock::System => time::floor_seconds(clock.now()) * SECOND,
    }
}
