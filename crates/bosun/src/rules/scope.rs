//! What the expressions of one alert see of its rule file while a check is under way.

use std::sync::{Arc, OnceLock};

use ahash::AHashSet;
use telexpr_core::{Call, Fault, Outcome};
use telexpr_sources::Tags;

use super::{Alert, Level, Test, Verdict};
use crate::evaluation::{Evaluation, Memo};
use crate::set::{Members, Number, NumberSet};

#[derive(Debug)]
pub(crate) struct Scope {
    pub(super) alerts: Arc<[Alert]>,
    /// The alert being checked. Its squelch and `unjoinedOk` hold within those that it calls, too.
    pub(super) position: usize,
    /// For each alert checked so far, its groups that are unevaluated or unknown.
    pub(super) doubtful: Arc<[OnceLock<Vec<Verdict>>]>,
}

impl Scope {
    pub(crate) fn unjoined_ok(&self) -> bool {
        self.alerts[self.position].unjoined_ok
    }

    pub(crate) fn squelches(&self, tags: &Tags) -> bool {
        self.alerts[self.position].squelches(tags)
    }

    pub(crate) fn squelch_lines(&self) -> usize {
        self.alerts[self.position].squelch_lines()
    }

    /// What `alert(…)` gives for a test of the alert at `position`.
    pub(crate) fn alert<'a>(
        &'a self,
        evaluation: &'a Evaluation,
        position: usize,
        test: Test,
        call: &Call<'_, 'a>,
    ) -> Outcome<'a> {
        let (arena, alert) = (call.arena(), &self.alerts[position]);
        let program =
            alert.condition(test).ok_or(Fault::Fixed("the alert has no such test"))?.program();
        evaluation.recall(Memo::Alert(position, test), arena, || {
            let slots = arena.slice(&[evaluation.as_value(arena)?])?;
            arena.spend_on_text(program.source().len())?;
            let result = stacker::maybe_grow(256 << 10, 2 << 20, || {
                program.eval(slots, &mut program.new_state(), arena)
            });
            let value = result.map_err(|failure| match failure.fault {
                limit @ Fault::Limit(..) => limit,
                fault => Fault::described(format_args!("alert `{}` fails: {fault}", alert.name())),
            })?;
            self.with_doubts(NumberSet::of(value, arena)?, position, call)
        })
    }

    /// `set` with 1 for each unevaluated group of the alert, and for each unknown one that it lacks.
    fn with_doubts<'a>(
        &self,
        set: &NumberSet,
        position: usize,
        call: &Call<'_, 'a>,
    ) -> Outcome<'a> {
        let doubtful = self.doubtful[position].get().map_or(&[][..], Vec::as_slice);
        let unevaluated: AHashSet<_> =
            doubtful.iter().filter(|it| !it.evaluated).map(|it| &it.tags).collect();
        let present: AHashSet<_> = set.groups().filter(|_| !doubtful.is_empty()).collect();
        let one = |tags: &Tags| Number { tags: tags.clone(), value: 1.0 };
        let own = set.members.iter();
        let own =
            own.map(|it| if unevaluated.contains(&it.tags) { one(&it.tags) } else { it.clone() });
        let added =
            doubtful.iter().filter(|it| !present.contains(&it.tags)).map(|it| one(&it.tags));
        Members::collect(call.arena(), own.chain(added))?.finish(set.marks).into_value(call.arena())
    }
}

pub(super) fn is_doubtful(verdict: &Verdict) -> bool {
    !verdict.evaluated || verdict.level == Level::Unknown
}
