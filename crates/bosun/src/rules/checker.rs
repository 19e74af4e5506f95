//! Takes an instant and the sources, evaluates every alert, and gives each group's level.
//!
//! An alert that fails changes nothing, and the others go on.

use std::sync::{Arc, OnceLock};

use telexpr_core::{Arena, Corrupt, Decoder, Diagnostic, Encoder, Fault, Limit, SharedObject};
use telexpr_sources::{Backends, Tags};

use super::history::History;
use super::scope::is_doubtful;
use super::{Alert, Condition, Level, RuleFile, Scope, Test, Verdict};
use crate::evaluation::Evaluation;
use crate::expression::{self, Working};
use crate::partners::{Partners, Relation};
use crate::set::{Number, NumberSet};
use crate::time::Instant;

/// Tells a checker's saved state from any other.
const SIGNATURE: &str = "bosun";

/// What one check made of one alert: a verdict for each group that has one, in order of group.
pub type Report = Result<Vec<Verdict>, Diagnostic>;

/// Sees the working of each test as it is evaluated.
pub type Observer<'o> = &'o mut dyn FnMut(&Alert, Test, &Condition, &Working<'_>);

/// The alerts of a rule file, with what they remember.
#[derive(Debug)]
pub struct Checker {
    file: RuleFile,
    histories: Vec<History>,
    /// The instant of the latest check.
    latest: Option<i64>,
    arena: Arena,
}

impl Checker {
    pub fn new(file: RuleFile) -> Self {
        let histories = vec![History::default(); file.alerts.len()];
        Checker { histories, latest: None, arena: Arena::new(&file.limits), file }
    }

    pub fn alerts(&self) -> &[Alert] {
        &self.file.alerts
    }

    /// The instant of the latest check, in Unix nanoseconds.
    pub fn latest(&self) -> Option<i64> {
        self.latest
    }

    /// The level of every group that the alert at `position` has seen.
    pub fn levels(&self, position: usize) -> impl Iterator<Item = Level> {
        self.histories[position].levels()
    }

    /// Checks at `now`, in Unix nanoseconds. The reports follow the order of the alerts.
    pub fn check(&mut self, now: i64, backends: &Backends) -> Vec<Report> {
        self.check_observed(now, backends, &mut |_, _, _, _| {})
    }

    pub fn check_observed(
        &mut self,
        now: i64,
        backends: &Backends,
        observer: Observer<'_>,
    ) -> Vec<Report> {
        self.latest = Some(now);
        let alerts = self.file.alerts.clone();
        let sources = Arc::new(backends.check(Instant(now).unix()));
        let doubtful: Arc<[_]> = alerts.iter().map(|_| OnceLock::new()).collect();
        let mut room = self.file.limits[Limit::Keys].saturating_sub(self.groups());
        let reports = (0..alerts.len()).map(|position| {
            let scope = Scope { alerts: alerts.clone(), position, doubtful: doubtful.clone() };
            let evaluation =
                Evaluation::start(Instant(now), sources.clone(), Some(scope), &self.file.limits);
            let results = self.evaluate(&alerts[position], &evaluation, observer)?;
            let verdicts = self
                .judge(position, now, results, &mut room)
                .map_err(|fault| Diagnostic::error(alerts[position].span, fault.to_string()))?;
            doubtful[position]
                .get_or_init(|| verdicts.iter().filter(|it| is_doubtful(it)).cloned().collect());
            Ok(verdicts)
        });
        reports.collect()
    }

    /// The numbers of each of [`Test::ALL`].
    fn evaluate(
        &mut self,
        alert: &Alert,
        evaluation: &SharedObject,
        observer: Observer<'_>,
    ) -> Result<[Arc<[Number]>; 3], Diagnostic> {
        let mut results: [Arc<[Number]>; 3] = Default::default();
        for test in Test::ALL {
            let Some(condition) = alert.condition(test) else { continue };
            self.arena.reset();
            let working = expression::run(condition.program(), evaluation.clone(), &self.arena);
            observer(alert, test, condition, &working);
            results[test as usize] = numbers(condition, working, &self.arena)?;
        }
        Ok(results)
    }

    /// Turns an alert's numbers into verdicts. `room` is how many more groups may be remembered.
    fn judge(
        &mut self,
        position: usize,
        now: i64,
        [depends, crit, warn]: [Arc<[Number]>; 3],
        room: &mut usize,
    ) -> Result<Vec<Verdict>, Fault> {
        let (alert, history) = (&self.file.alerts[position], &mut self.histories[position]);
        self.arena.reset();
        self.arena.spend((crit.len() + warn.len()).saturating_mul(alert.squelch_lines()))?;
        let mut groups = levels(&crit, &warn);
        groups.retain(|(tags, _)| !alert.squelches(tags));
        let (found, newcomers) = (groups.len(), history.newcomers(&groups));
        groups.extend(history.overdue(alert, now, &groups));

        let raised = depends.iter().filter(|it| it.value != 0.0 && !it.value.is_nan());
        let mut causes =
            Partners::new(raised.map(|it| &it.tags), Relation::Overlapping, &self.arena)?;
        let held = groups.iter().map(|(tags, _)| Ok(causes.first(tags)?.is_some()));
        let held: Vec<bool> = held.collect::<Result<_, Fault>>()?;
        let full = Fault::Limit(Limit::Keys, self.file.limits[Limit::Keys]);
        *room = room.checked_sub(newcomers).ok_or(full)?;

        let verdicts = groups.iter().zip(held).enumerate().map(|(index, ((tags, level), held))| {
            history.record(tags.clone(), (!held).then_some(*level), (index < found).then_some(now))
        });
        let mut verdicts: Vec<_> = verdicts.collect();
        if verdicts.len() > found {
            verdicts.sort_by(|a, b| a.tags.cmp(&b.tags));
        }
        Ok(verdicts)
    }

    /// How many groups all the alerts remember.
    pub fn groups(&self) -> usize {
        self.histories.iter().map(History::len).sum()
    }

    /// Forgets the groups last seen before `time`, and says how many they were.
    pub fn forget_before(&mut self, time: i64) -> usize {
        self.histories.iter_mut().map(|history| history.forget_before(time)).sum()
    }

    pub fn save(&self, out: &mut Encoder<'_>) {
        out.str(SIGNATURE);
        out.bool(self.latest.is_some());
        out.i64(self.latest.unwrap_or_default());
        out.count(self.histories.len());
        for (alert, history) in self.alerts().iter().zip(&self.histories) {
            out.str(alert.name());
            history.save(out);
        }
    }

    /// Takes up what [`Checker::save`] wrote, alert by name. Gives the names that were saved.
    /// On an error nothing changes.
    pub fn restore(&mut self, from: &mut Decoder<'_>) -> Result<Vec<String>, Corrupt> {
        if from.str()? != SIGNATURE {
            return Err(Corrupt);
        }
        let latest = (from.bool()?, from.i64()?);
        let saved = (0..from.count()?).map(|_| Ok((from.str()?, History::restore(from)?)));
        let saved: Vec<_> = saved.collect::<Result<_, Corrupt>>()?;
        let names = saved.iter().map(|&(name, _)| name.into()).collect();
        let mut saved: ahash::AHashMap<_, _> = saved.into_iter().collect();
        let histories =
            self.alerts().iter().map(|alert| saved.remove(alert.name()).unwrap_or_default());
        self.histories = histories.collect();
        self.latest = latest.0.then_some(latest.1);
        Ok(names)
    }
}

fn numbers(
    condition: &Condition,
    working: Working<'_>,
    arena: &Arena,
) -> Result<Arc<[Number]>, Diagnostic> {
    let as_set =
        |value| NumberSet::of(value, arena).map_err(|fault| condition.program().failure(fault));
    working.1.and_then(as_set).map(|set| set.members.clone()).map_err(|it| condition.diagnose(&it))
}

/// Each group of either test with its level, in order of group. NaN is not 0, so it fires.
fn levels(crit: &[Number], warn: &[Number]) -> Vec<(Tags, Level)> {
    let tests = [(crit, Level::Critical), (warn, Level::Warning)];
    let levels = tests.into_iter().flat_map(|(numbers, raised)| {
        let level = move |value: f64| if value == 0.0 { Level::Normal } else { raised };
        numbers.iter().map(move |number| (number.tags.clone(), level(number.value)))
    });
    let mut levels: Vec<_> = levels.collect();
    levels.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
    levels.dedup_by(|later, highest| later.0 == highest.0);
    levels
}
