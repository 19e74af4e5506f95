//! What is remembered of one rule for the page: some keys' series, and some rows of its table.
//!
//! Everything here is bounded. No one can know which keys will fire, so the first to come are
//! tracked, and one that fires more than a tracked key has takes that key's place.

use std::collections::VecDeque;

use ahash::{AHashMap, RandomState};
use telexpr_core::Value;
use telexpr_rules::{Event, Interval, Level, Members, Sample};

use super::series::{Period, Periods, Point, Series};
use super::text::{self, Pairs};

/// The most fields that are charted for a key.
pub(crate) const MOST_FIELDS: usize = 6;
/// How many of the first rows, and of the last, the table keeps.
const ROWS_AT_EACH_END: usize = 250;
/// The most untracked keys whose firings are counted.
const MOST_COUNTED: usize = 50_000;

/// One key's part of the page.
#[derive(Debug, Default)]
pub(super) struct Track {
    pub(super) key: Pairs,
    pub(super) fired: u64,
    pub(super) fields: Vec<(String, Series)>,
    pub(super) has_more_fields: bool,
    /// For each of [`Level::ALL`]. Those of `ok` stay empty.
    pub(super) periods: [Periods; Level::ALL.len()],
    /// From its first sample to its last.
    pub(super) extent: Option<Period>,
    /// Whether it took another key's place, and so lacks its earlier samples.
    pub(super) is_late: bool,
    id: u64,
    latest: Option<(i64, Level)>,
}

impl Track {
    fn plot(&mut self, time: i64, fields: Members<'_>) {
        for &(name, value) in fields {
            let Some(value) = height(value) else { continue };
            let known = self.fields.iter().position(|(other, _)| other == name);
            if known.is_none() && self.fields.len() == MOST_FIELDS {
                self.has_more_fields = true;
                continue;
            }
            let index = known.unwrap_or_else(|| {
                self.fields.push((name.to_owned(), Series::default()));
                self.fields.len() - 1
            });
            self.fields[index].1.add(Point { time, value });
        }
        extend(&mut self.extent, Period::at(time));
    }

    /// A level holds from its sample until the next.
    fn stand(&mut self, time: i64, level: Level) {
        let now = self.latest.map_or(time, |(since, _)| since.max(time));
        if let Some((begin, previous)) = self.latest.replace((now, level)) {
            self.shade(previous, Period { begin, end: now });
        }
        self.shade(level, Period::at(time));
    }

    fn shade(&mut self, level: Level, period: Period) {
        if level != Level::Ok {
            self.periods[level as usize].cover(period);
        }
    }
}

/// A value as a chart can show it.
fn height(value: Value<'_>) -> Option<f64> {
    match value {
        Value::Bool(truth) => Some(truth.into()),
        Value::Duration(length) => Some(length.nanos as f64 / 1e9),
        _ => value.number().filter(|number| number.is_finite()),
    }
}

fn extend(extent: &mut Option<Period>, period: Period) {
    *extent = Some(extent.map_or(period, |extent| extent.with(period)));
}

/// A line of the table.
#[derive(Debug)]
pub(super) struct Row {
    pub(super) key: Pairs,
    pub(super) what: Happening,
    pub(super) details: Pairs,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Happening {
    Change { time: Option<i64>, previous: Level, level: Level },
    Interval { period: Period, is_open: bool },
}

#[derive(Debug, Default)]
pub(super) struct Record {
    pub(super) is_calculator: bool,
    pub(super) extent: Option<Period>,
    /// Whether its first sample had no time, so that samples are placed by their numbers.
    pub(super) is_timeless: bool,
    pub(super) has_untracked_keys: bool,
    pub(super) first_rows: Vec<Row>,
    pub(super) skipped_rows: u64,
    pub(super) last_rows: VecDeque<Row>,
    tracks: Vec<Track>,
    most_tracks: usize,
    /// By a hash of the key, which costs the same however long the key is.
    places: AHashMap<u64, usize>,
    untracked_firings: AHashMap<u64, u64>,
    hasher: RandomState,
    samples: i64,
    latest_time: i64,
}

impl Record {
    pub(super) fn new(most_tracks: usize, is_calculator: bool) -> Self {
        Record { most_tracks, is_calculator, ..Record::default() }
    }

    /// Those that fired most come first.
    pub(super) fn tracks(&self) -> Vec<&Track> {
        let mut tracks: Vec<_> = self.tracks.iter().collect();
        tracks.sort_by_key(|track| (std::cmp::Reverse(track.fired), &track.key));
        tracks
    }

    pub(super) fn sample(&mut self, sample: &Sample<'_>) {
        self.samples += 1;
        self.is_timeless |= self.samples == 1 && sample.time.is_none();
        let time =
            if self.is_timeless { self.samples } else { sample.time.unwrap_or(self.latest_time) };
        self.latest_time = time;
        extend(&mut self.extent, Period::at(time));
        if let Some(place) = self.place(self.id(sample.key), sample.key) {
            self.tracks[place].plot(time, sample.fields);
            // Only the intervals that pass validation are shaded.
            if !self.is_calculator {
                self.tracks[place].stand(time, sample.level);
            }
        }
    }

    pub(super) fn event(&mut self, event: &Event<'_>) {
        let Event { time, key, level, previous, details, .. } = *event;
        if level > previous {
            self.fire(key);
        }
        if level != previous {
            self.list(key, Happening::Change { time, previous, level }, details);
        }
    }

    pub(super) fn interval(&mut self, interval: &Interval<'_>) {
        let period = Period { begin: interval.begin, end: interval.end };
        extend(&mut self.extent, period);
        if let Some(place) = self.fire(interval.key) {
            self.tracks[place].shade(Level::Info, period);
        }
        let what = Happening::Interval { period, is_open: interval.open };
        self.list(interval.key, what, interval.counters);
    }

    fn list(&mut self, key: Members<'_>, what: Happening, details: Members<'_>) {
        let row = Row { key: text::pairs(key), what, details: text::pairs(details) };
        if self.first_rows.len() < ROWS_AT_EACH_END {
            return self.first_rows.push(row);
        }
        if self.last_rows.len() == ROWS_AT_EACH_END {
            self.last_rows.pop_front();
            self.skipped_rows += 1;
        }
        self.last_rows.push_back(row);
    }

    fn id(&self, key: Members<'_>) -> u64 {
        key.iter().fold(0, |hash, &(name, value)| {
            self.hasher.hash_one((
                hash,
                name,
                if let Value::Str(it) = value { Some(it) } else { None },
            ))
        })
    }

    /// The place of a key's track, which is started if there is room.
    fn place(&mut self, id: u64, key: Members<'_>) -> Option<usize> {
        if let Some(&place) = self.places.get(&id) {
            return Some(place);
        }
        if self.tracks.len() == self.most_tracks {
            self.has_untracked_keys = true;
            return None;
        }
        self.places.insert(id, self.tracks.len());
        self.tracks.push(Track { id, key: text::pairs(key), ..Track::default() });
        Some(self.tracks.len() - 1)
    }

    /// Counts a firing, and gives the place of the key's track if it now has one.
    fn fire(&mut self, key: Members<'_>) -> Option<usize> {
        let id = self.id(key);
        if let Some(place) = self.place(id, key) {
            self.tracks[place].fired += 1;
            return Some(place);
        }
        let fired = self.untracked_firings.remove(&id).unwrap_or(0) + 1;
        let (place, least) = self.tracks.iter_mut().enumerate().min_by_key(|(_, it)| it.fired)?;
        if least.fired >= fired {
            self.count_untracked(id, fired);
            return None;
        }
        let track = Track { id, key: text::pairs(key), fired, is_late: true, ..Track::default() };
        let ousted = std::mem::replace(least, track);
        self.places.remove(&ousted.id);
        self.places.insert(id, place);
        self.count_untracked(ousted.id, ousted.fired);
        Some(place)
    }

    /// When too many keys are counted, the rarest half is forgotten.
    fn count_untracked(&mut self, id: u64, fired: u64) {
        if self.untracked_firings.len() == MOST_COUNTED {
            let mut counts: Vec<_> = self.untracked_firings.values().copied().collect();
            let (_, &mut median, _) = counts.select_nth_unstable(MOST_COUNTED / 2);
            self.untracked_firings.retain(|_, count| *count > median);
        }
        self.untracked_firings.insert(id, fired);
    }
}
