//! The embedded store: points in memory, queried as OpenTSDB 2.4 would.
//!
//! A query goes through `select` (filters and groups), `sample` (downsampling and rates, series by
//! series) and `aggregate` (one series from each group). Times are milliseconds until the end.
//!
//! Invariant: a query costs what its range holds. Selections are remembered and ranges are found by
//! bisection, so a replay never reads a whole series, or matches a filter, at each step.

mod aggregate;
mod build;
mod put;
mod sample;
mod select;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use ahash::AHashMap;
use telexpr_core::nearest;

use self::aggregate::Aggregator;
pub use self::build::StoreBuilder;
use self::sample::Sampler;
use self::select::Selections;
use crate::{Request, Series, Source, SourceError, Tags};

/// Unix milliseconds and a value.
type Sample = (i64, f64);

/// Series in memory. A [`StoreBuilder`] fills it.
#[derive(Debug, Default)]
pub struct Store {
    metrics: AHashMap<String, Vec<Stored>>,
    tag_values: AHashMap<String, BTreeSet<String>>,
    selections: Selections,
}

/// At least one sample, in time order, no two at one time.
#[derive(Debug)]
struct Stored {
    tags: Tags,
    samples: Vec<Sample>,
}

impl Store {
    /// The seconds of its earliest and latest points, if it has any.
    pub fn extent(&self) -> Option<crate::Range> {
        let series = self.metrics.values().flatten();
        let start = series.clone().filter_map(|stored| stored.samples.first()).map(second).min()?;
        let end = series.filter_map(|stored| stored.samples.last()).map(second).max()?;
        Some(crate::Range { start, end })
    }

    fn answer(&self, request: &Request<'_>) -> Result<Vec<Series>, SourceError> {
        let Request { query, range, now, budget } = *request;
        let aggregator =
            Aggregator::across_series(&query.aggregator).map_err(SourceError::Failed)?;
        let sampler = Sampler::new(query).map_err(SourceError::Failed)?;
        if range.end <= range.start {
            return Err(SourceError::new("the range must end after it starts"));
        }
        let stored = self.metric(query.metric())?;
        let groups = self.selections.groups(query, stored, budget)?;

        let times = range.start.saturating_mul(1000)..=range.end.saturating_mul(1000);
        // A replay must not average or interpolate with points that a live check would have lacked.
        let horizon = now.max(range.end).saturating_mul(1000);
        let mut answer = Vec::with_capacity(groups.len());
        let mut members = Vec::new();
        for group in groups.iter() {
            let margins = aggregator.fills_gaps && group.members.len() > 1;
            members.clear();
            budget.spend(group.members.len())?;
            for &member in &group.members {
                let all = &stored[member].samples;
                let known = &all[..all.partition_point(|&(time, _)| time <= horizon)];
                members.push(sampler.sample(known, &times, margins, budget)?);
            }
            let samples = aggregator.combine(&members, &times, query.rate.is_some(), budget)?;
            if !samples.is_empty() {
                answer.push(Series { tags: group.tags.clone(), points: in_seconds(samples) });
            }
        }
        Ok(answer)
    }

    fn metric(&self, name: &str) -> Result<&[Stored], SourceError> {
        self.metrics.get(name).map(Vec::as_slice).ok_or_else(|| {
            let mut known: Vec<&str> = self.metrics.keys().map(String::as_str).collect();
            known.sort_unstable();
            let hint = match (nearest(name, known.iter().copied()), known.first()) {
                (Some(near), _) => format!("did you mean `{near}`?"),
                (None, Some(first)) => format!("it has {}, such as `{first}`", known.len()),
                (None, None) => "no data was loaded, and no OpenTSDB server was named".into(),
            };
            SourceError::new(format_args!("the store has no metric `{name}`; {hint}"))
        })
    }
}

impl Source for Store {
    fn query(&self, request: &Request<'_>) -> Result<Vec<Series>, SourceError> {
        self.answer(request)
    }

    fn tag_values(&self, key: &str) -> Result<Vec<String>, SourceError> {
        Ok(self.tag_values.get(key).into_iter().flatten().cloned().collect())
    }
}

fn second(&(time, _): &Sample) -> i64 {
    time.div_euclid(1000)
}

/// Of several samples within one second, the last stands for it.
fn in_seconds(mut samples: Vec<Sample>) -> Vec<crate::Point> {
    samples.iter_mut().for_each(|sample| sample.0 = second(sample));
    crate::tidy::keep_last(&mut samples);
    samples
}

/// Where the samples within `times` are.
fn within(samples: &[Sample], times: &RangeInclusive<i64>) -> std::ops::Range<usize> {
    let from = samples.partition_point(|(time, _)| time < times.start());
    from..from + samples[from..].partition_point(|(time, _)| time <= times.end())
}
