//! Downsampling and rates: one stored series in, its samples for a range out.
//!
//! Invariant: the samples are those that working through the whole series would give. Only the
//! range and its nearest neighbours are read to find them.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::aggregate::Aggregator;
use super::{Sample, within};
use crate::query::Rate;
use crate::{Budget, Query, SourceError};

const DAY: i64 = 86_400_000;
const UNITS: [(&str, i64); 8] = [
    ("ms", 1),
    ("s", 1_000),
    ("m", 60_000),
    ("h", 3_600_000),
    ("d", DAY),
    ("w", 7 * DAY),
    ("n", 30 * DAY),
    ("y", 365 * DAY),
];

#[derive(Debug)]
pub(super) struct Sampler {
    /// The length of a bucket, and what makes one value of it.
    downsample: Option<(i64, Aggregator)>,
    rate: Option<Rate>,
}

impl Sampler {
    pub(super) fn new(query: &Query) -> Result<Self, String> {
        let downsample = query.downsample.as_deref().map(parse_downsample).transpose()?;
        Ok(Sampler { downsample, rate: query.rate })
    }

    /// The samples within `times`; with `margins`, also the nearest on either side.
    pub(super) fn sample<'s>(
        &self,
        stored: &'s [Sample],
        times: &RangeInclusive<i64>,
        margins: bool,
        budget: &Budget,
    ) -> Result<Cow<'s, [Sample]>, SourceError> {
        if self.downsample.is_none() && self.rate.is_none() {
            let (inside, margin) = (within(stored, times), usize::from(margins));
            budget.spend(inside.len())?;
            let end = stored.len().min(inside.end + margin);
            return Ok(Cow::Borrowed(&stored[inside.start.saturating_sub(margin)..end]));
        }
        let from = stored.partition_point(|&(time, _)| self.stamp(time) < *times.start());
        let to = stored.partition_point(|&(time, _)| self.stamp(time) <= *times.end());
        if from == stored.len() || to == 0 || (from == to && !margins) {
            return Ok(Cow::Borrowed(&[]));
        }

        let mut samples = Vec::new();
        let mut earlier = self.buckets(&stored[..from]).rev();
        let mut previous = None;
        if margins || self.rate.is_some() {
            previous = self.read(earlier.next(), budget)?;
        }
        // A dropped fall gives no rate, so the margin may lie several buckets back.
        let mut candidate = previous.filter(|_| margins);
        while let Some(later) = candidate.filter(|_| samples.is_empty()) {
            candidate = self.read(earlier.next(), budget)?;
            samples.extend(self.derive(candidate, later));
        }

        let mut onward = self.buckets(&stored[from..if margins { stored.len() } else { to }]);
        while samples.last().is_none_or(|(time, _)| time <= times.end())
            && let Some(sample) = self.read(onward.next(), budget)?
        {
            samples.extend(self.derive(previous.replace(sample), sample));
        }
        Ok(Cow::Owned(samples))
    }

    /// The start of the bucket that holds `time`.
    fn stamp(&self, time: i64) -> i64 {
        self.downsample.map_or(time, |(length, _)| time.saturating_sub(time.rem_euclid(length)))
    }

    fn buckets<'s>(&self, stored: &'s [Sample]) -> impl DoubleEndedIterator<Item = &'s [Sample]> {
        stored.chunk_by(|a, b| self.stamp(a.0) == self.stamp(b.0))
    }

    /// The one sample that stands for a bucket.
    fn read(
        &self,
        bucket: Option<&[Sample]>,
        budget: &Budget,
    ) -> Result<Option<Sample>, SourceError> {
        let Some(bucket @ &[(time, value), ..]) = bucket else { return Ok(None) };
        budget.spend(bucket.len())?;
        let value = self.downsample.map_or(value, |(_, function)| function.reduce(bucket));
        Ok(Some((self.stamp(time), value)))
    }

    /// The sample itself, or its rate if the query asks for rates and it has one.
    fn derive(&self, previous: Option<Sample>, (time, value): Sample) -> Option<Sample> {
        let Some(rate) = self.rate else { return Some((time, value)) };
        let (then, before) = previous?;
        let seconds = time.abs_diff(then) as f64 / 1000.0;
        if !rate.counter || value >= before {
            return Some((time, (value - before) / seconds));
        }
        let max = if rate.max == 0 { i64::MAX } else { rate.max };
        let wrapped = (max as f64 - before + value) / seconds;
        let is_reset = rate.reset > 0 && wrapped > rate.reset as f64;
        (!rate.drops_falls).then_some((time, if is_reset { 0.0 } else { wrapped }))
    }
}

fn parse_downsample(text: &str) -> Result<(i64, Aggregator), String> {
    let mut parts = text.split('-');
    let (interval, function) = (parts.next().unwrap_or(""), parts.next().unwrap_or(""));
    if let Some(fill) = parts.next().filter(|&fill| fill != "none") {
        return Err(format!("the embedded store has no fill policy `{fill}`"));
    }
    let length = parse_interval(interval).ok_or_else(|| {
        format!("`{interval}` is no interval: write a count above 0 and one of ms s m h d w n y")
    })?;
    Ok((length, Aggregator::over_time(function)?))
}

fn parse_interval(text: &str) -> Option<i64> {
    let (count, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let (_, unit) = UNITS.iter().find(|(name, _)| *name == unit)?;
    count.parse::<i64>().ok()?.checked_mul(*unit).filter(|&length| length > 0)
}
