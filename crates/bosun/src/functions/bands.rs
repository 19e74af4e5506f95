//! The band family's windows: one query for each of several stretches of the past, a period apart.

use std::sync::Arc;

use telexpr_core::{Arena, Fault, Outcome};
use telexpr_sources::{Point, Range, Series, Tag, in_time_order};

use super::points::shifted;
use crate::set::{Marks, Members, by_group, paid_for};
use crate::time::{self, Instant};

const MOST_WINDOWS: f64 = 100.0;

/// Lengths of time are in nanoseconds.
pub(super) struct Windows {
    pub(super) now: Instant,
    pub(super) length: i64,
    pub(super) period: i64,
    /// How long ago the latest window ends.
    pub(super) end: i64,
    pub(super) count: f64,
}

type Answer = Arc<[Series]>;
type Fetched = Result<Answer, Fault>;

impl Windows {
    /// The answer for each window, latest first, with how long ago the window ends.
    fn answers(&self, fetch: impl Fn(Range) -> Fetched) -> Result<Vec<(i128, Answer)>, Fault> {
        let count = self.count.trunc();
        if !(1.0..=MOST_WINDOWS).contains(&count) {
            return Err(Fault::described(format_args!(
                "there must be 1 to {MOST_WINDOWS} windows, not {count}"
            )));
        }
        let ends = (0..count as i128).map(|at| i128::from(self.end) + at * i128::from(self.period));
        ends.map(|end| Ok((end, fetch(self.now.range(end + i128::from(self.length), end))?)))
            .collect()
    }

    /// One series for each group, with the points of all windows.
    pub(super) fn united<'a>(
        &self,
        arena: &'a Arena,
        fetch: impl Fn(Range) -> Fetched,
    ) -> Outcome<'a> {
        self.gathered(arena, fetch, |series| Some(series.points.clone()))
    }

    /// One series for each group, of the points that `take` makes of its series in each window.
    pub(super) fn gathered<'a>(
        &self,
        arena: &'a Arena,
        fetch: impl Fn(Range) -> Fetched,
        take: impl Fn(&Series) -> Option<Vec<Point>>,
    ) -> Outcome<'a> {
        let answers = self.answers(fetch)?;
        let parts = answers.iter().flat_map(|(_, answer)| answer.iter());
        let parts = parts.filter_map(|series| Some(Ok((series.tags.clone(), take(series)?))));
        let united = by_group(parts)?
            .into_iter()
            .map(|(tags, parts)| Series { tags, points: in_time_order(parts.concat()) });
        Members::collect(arena, united)?.finish(Marks::BAND).into_value(arena)
    }

    /// Each window's series moved forward to end now, told apart by the tag `shift`.
    pub(super) fn overlaid<'a>(
        &self,
        arena: &'a Arena,
        fetch: impl Fn(Range) -> Fetched,
    ) -> Outcome<'a> {
        let mut overlaid = Members::with_capacity(arena, 0);
        for (offset, answer) in self.answers(fetch)? {
            let tag = Tag::new("shift", time::go_text(offset));
            for series in answer.iter() {
                let points = shifted(&series.points, time::floor_seconds(offset))?;
                overlaid.push(Series { tags: paid_for(series.tags.with(&tag), arena)?, points })?;
            }
        }
        overlaid.finish(Marks::BAND).into_value(arena)
    }
}
