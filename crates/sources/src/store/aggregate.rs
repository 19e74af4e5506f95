//! Aggregators: one value from a bucket of time, or one series from the members of a group.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::{Sample, within};
use crate::{Budget, SourceError};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Function {
    Sum,
    Avg,
    Min,
    Max,
    Dev,
    Count,
    First,
    Last,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Aggregator {
    function: Function,
    /// Whether a member takes part at times between its own samples.
    pub(super) fills_gaps: bool,
}

const AGGREGATORS: [(&str, Function, bool); 11] = [
    ("sum", Function::Sum, true),
    ("avg", Function::Avg, true),
    ("min", Function::Min, true),
    ("max", Function::Max, true),
    ("dev", Function::Dev, true),
    ("count", Function::Count, true),
    ("zimsum", Function::Sum, false),
    ("mimmin", Function::Min, false),
    ("mimmax", Function::Max, false),
    ("first", Function::First, false),
    ("last", Function::Last, false),
];

impl Aggregator {
    /// The members of a group have no order, so there is no `first` or `last`.
    pub(super) fn across_series(name: &str) -> Result<Self, String> {
        Self::named(name, "aggregator", &AGGREGATORS[..AGGREGATORS.len() - 2])
    }

    pub(super) fn over_time(name: &str) -> Result<Self, String> {
        Self::named(name, "downsampling function", &AGGREGATORS)
    }

    fn named(name: &str, role: &str, known: &[(&str, Function, bool)]) -> Result<Self, String> {
        let Some(&(_, function, fills_gaps)) = known.iter().find(|entry| entry.0 == name) else {
            let names: Vec<&str> = known.iter().map(|entry| entry.0).collect();
            return Err(format!("unknown {role} `{name}`; the store has {}", names.join(", ")));
        };
        Ok(Aggregator { function, fills_gaps })
    }

    pub(super) fn reduce(self, samples: &[Sample]) -> f64 {
        let mut tally = Tally::default();
        samples.iter().for_each(|&(_, value)| tally.add(self.function, value));
        tally.result(self.function)
    }

    /// A sample at each of `times` at which some member has one.
    ///
    /// Between its samples, a member counts with its last value if `holds`, else along a line.
    pub(super) fn combine(
        self,
        members: &[Cow<'_, [Sample]>],
        times: &RangeInclusive<i64>,
        holds: bool,
        budget: &Budget,
    ) -> Result<Vec<Sample>, SourceError> {
        if let [only] = members {
            return Ok(match self.function {
                Function::Dev | Function::Count => {
                    only.iter().map(|&sample| (sample.0, self.reduce(&[sample]))).collect()
                }
                _ => only.to_vec(),
            });
        }
        let mut tallies = tallies(members, times);
        for member in members {
            if self.fills_gaps {
                self.add_filled(member, holds, &mut tallies, budget)?;
            } else {
                for &(time, value) in member.iter() {
                    let at = tallies.partition_point(|&(other, _)| other < time);
                    tallies[at].1.add(self.function, value);
                }
            }
        }
        Ok(tallies.iter().map(|(time, tally)| (*time, tally.result(self.function))).collect())
    }

    /// Adds `member` to every tally from its first sample to its last.
    fn add_filled(
        self,
        member: &[Sample],
        holds: bool,
        tallies: &mut [(i64, Tally)],
        budget: &Budget,
    ) -> Result<(), SourceError> {
        let (Some(first), Some(last)) = (member.first(), member.last()) else { return Ok(()) };
        let from = tallies.partition_point(|&(time, _)| time < first.0);
        let to = tallies.partition_point(|&(time, _)| time <= last.0);
        budget.spend((to - from).saturating_sub(member.len()))?;
        let mut next = 0;
        for (time, tally) in &mut tallies[from..to] {
            while member[next].0 < *time {
                next += 1;
            }
            let value = match member[next] {
                (exact, value) if exact == *time => value,
                _ if holds => member[next - 1].1,
                after => interpolate(member[next - 1], after, *time),
            };
            tally.add(self.function, value);
        }
        Ok(())
    }
}

/// An empty tally for each time in the range at which a member has a sample.
fn tallies(members: &[Cow<'_, [Sample]>], range: &RangeInclusive<i64>) -> Vec<(i64, Tally)> {
    let mut times: Vec<i64> = Vec::new();
    for member in members {
        let own = member[within(member, range)].iter().map(|&(time, _)| time);
        // Members often tick together, and then there is nothing to sort.
        if !own.clone().eq(times.iter().copied()) {
            times.extend(own);
        }
    }
    times.sort_unstable();
    times.dedup();
    times.into_iter().map(|time| (time, Tally::default())).collect()
}

fn interpolate((x0, y0): Sample, (x1, y1): Sample, x: i64) -> f64 {
    y0 + x.abs_diff(x0) as f64 * (y1 - y0) / x1.abs_diff(x0) as f64
}

/// A function's progress through some values.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    count: f64,
    /// The result so far; for `avg` the sum, and for `dev` the mean.
    value: f64,
    /// Welford's sum of squared distances from the mean.
    spread: f64,
}

impl Tally {
    fn add(&mut self, function: Function, value: f64) {
        self.count += 1.0;
        match function {
            _ if self.count == 1.0 => self.value = value,
            Function::Sum | Function::Avg => self.value += value,
            Function::Min => self.value = self.value.min(value),
            Function::Max => self.value = self.value.max(value),
            Function::Last => self.value = value,
            Function::First | Function::Count => {}
            Function::Dev => {
                let distance = value - self.value;
                self.value += distance / self.count;
                self.spread += distance * (value - self.value);
            }
        }
    }

    fn result(&self, function: Function) -> f64 {
        match function {
            Function::Avg => self.value / self.count,
            Function::Dev => (self.spread / self.count).sqrt(),
            Function::Count => self.count,
            _ => self.value,
        }
    }
}
