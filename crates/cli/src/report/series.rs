//! What a chart is drawn from, in memory that does not grow with the number of samples.
//!
//! Invariant: thinning only ever drops what is unremarkable. Every extreme of a [`Series`] stays
//! with its own time, and every moment that [`Periods`] were given stays covered.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub(super) time: i64,
    pub(super) value: f64,
}

/// The lowest and the highest point of one stretch of time.
#[derive(Clone, Copy, Debug)]
struct Bucket {
    low: Point,
    high: Point,
}

impl Bucket {
    fn absorb(&mut self, other: Bucket) {
        if other.low.value < self.low.value {
            self.low = other.low;
        }
        if other.high.value >= self.high.value {
            self.high = other.high;
        }
    }
}

/// One field over time. Points may come in any order.
#[derive(Debug, Default)]
pub(super) struct Series {
    /// In the order of time. Each spans `1 << shift`, and none is empty.
    buckets: Vec<Bucket>,
    shift: u32,
    count: u64,
}

impl Series {
    const MOST_BUCKETS: usize = 1000;

    pub(super) fn add(&mut self, point: Point) {
        self.count += 1;
        let (bucket, shift) = (Bucket { low: point, high: point }, self.shift);
        let order = |other: &Bucket| (other.low.time >> shift).cmp(&(point.time >> shift));
        let place = match self.buckets.last().map(order) {
            Some(std::cmp::Ordering::Equal) => Ok(self.buckets.len() - 1),
            _ => self.buckets.binary_search_by(order),
        };
        match place {
            Ok(index) => self.buckets[index].absorb(bucket),
            Err(index) => self.buckets.insert(index, bucket),
        }
        while self.buckets.len() > Self::MOST_BUCKETS {
            self.widen_buckets();
        }
    }

    fn widen_buckets(&mut self) {
        self.shift += 1;
        let shift = self.shift;
        self.buckets.dedup_by(|later, earlier| {
            let is_same = later.low.time >> shift == earlier.low.time >> shift;
            if is_same {
                earlier.absorb(*later);
            }
            is_same
        });
    }

    /// In the order of time.
    pub(super) fn points(&self) -> impl Iterator<Item = Point> {
        self.buckets.iter().flat_map(|&Bucket { low, high }| {
            let pair = if low.time <= high.time { [low, high] } else { [high, low] };
            pair.into_iter().take(if low == high { 1 } else { 2 })
        })
    }

    /// How many points it was given, if they were too many to keep apart.
    pub(super) fn thinned_from(&self) -> Option<u64> {
        (self.shift > 0).then_some(self.count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Period {
    pub(super) begin: i64,
    pub(super) end: i64,
}

impl Period {
    pub(super) fn at(time: i64) -> Self {
        Period { begin: time, end: time }
    }

    pub(super) fn with(self, other: Period) -> Self {
        Period { begin: self.begin.min(other.begin), end: self.end.max(other.end) }
    }

    pub(super) fn length(self) -> u64 {
        self.end.abs_diff(self.begin)
    }

    fn is_within(self, gap: i64, of: Period) -> bool {
        self.begin <= of.end.saturating_add(gap) && of.begin <= self.end.saturating_add(gap)
    }
}

/// When a key stood at one level. Once there are too many, those nearest to each other are joined.
#[derive(Debug, Default)]
pub(super) struct Periods {
    periods: Vec<Period>,
    /// The longest gap that is closed.
    gap: i64,
}

impl Periods {
    const MOST: usize = 500;

    pub(super) fn cover(&mut self, period: Period) {
        match self.periods.last_mut() {
            Some(last) if period.is_within(self.gap, *last) => *last = last.with(period),
            _ => self.periods.push(period),
        }
        if self.periods.len() > Self::MOST {
            self.periods.sort_unstable_by_key(|period| period.begin);
            // Making much room at once keeps the cost of each period constant.
            while self.periods.len() > Self::MOST * 3 / 4 {
                self.widen_gap();
            }
        }
    }

    fn widen_gap(&mut self) {
        let gap = self.gap.saturating_add(self.gap / 4 + 1);
        self.gap = gap;
        self.periods.dedup_by(|later, earlier| {
            let is_near = later.is_within(gap, *earlier);
            if is_near {
                *earlier = earlier.with(*later);
            }
            is_near
        });
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Period> {
        self.periods.iter().copied()
    }

    pub(super) fn are_joined(&self) -> bool {
        self.gap > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_series_is_kept_whole() {
        let points = [(-5, 1.0), (0, 3.0), (1, 2.0)].map(|(time, value)| Point { time, value });
        let mut series = Series::default();
        [2, 0, 1].into_iter().for_each(|index| series.add(points[index]));
        assert!(series.points().eq(points));
        assert_eq!(series.thinned_from(), None);
    }

    #[test]
    fn peaks_outlast_thinning_in_any_order() {
        const ALL: i64 = 200_000;
        let point = |time: i64| {
            let peak = if time % 2 == 0 { 1e6 } else { -1e6 };
            Point { time, value: if time % 1001 == 0 { peak } else { (time % 7) as f64 } }
        };
        for stride in [1, ALL - 1, 7919] {
            let mut series = Series::default();
            (0..ALL).for_each(|index| series.add(point(index * stride % ALL)));
            let kept: Vec<_> = series.points().collect();
            assert!(kept.len() <= 2 * Series::MOST_BUCKETS && kept.is_sorted_by_key(|it| it.time));
            assert!((0..ALL).step_by(1001).all(|time| kept.contains(&point(time))));
        }
    }

    #[test]
    fn joined_periods_still_cover_each_one() {
        let given =
            (0..20_000).map(|n| Period::at(n * n)).chain([i64::MIN, i64::MAX].map(Period::at));
        let mut periods = Periods::default();
        given.clone().for_each(|period| periods.cover(period));
        assert!(periods.iter().count() <= Periods::MOST);
        assert!(given.into_iter().all(|it| periods.iter().any(|kept| kept.with(it) == kept)));
    }
}
