//! What one alert remembers between checks: each group's level, and when it last had a value.

use ahash::AHashMap;
use telexpr_core::{Corrupt, Decoder, Encoder};
use telexpr_sources::{Tag, Tags};

use super::Alert;

/// In rising order. A checkpoint stores a level as its position here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Normal,
    Warning,
    Critical,
    /// The group was seen before, and has been absent for too long.
    Unknown,
}

const LEVELS: [Level; 4] = [Level::Normal, Level::Warning, Level::Critical, Level::Unknown];

/// Where a check left one group.
#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    pub tags: Tags,
    pub level: Level,
    pub previous: Level,
    /// False if `depends` held the group back. It then keeps its level.
    pub evaluated: bool,
}

impl Verdict {
    /// Bosun's word for it.
    pub fn status(&self) -> &'static str {
        let levels = ["normal", "warning", "critical", "unknown"];
        if self.evaluated { levels[self.level as usize] } else { "unevaluated" }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct History(AHashMap<Tags, Standing>);

#[derive(Clone, Copy, Debug, Default)]
struct Standing {
    level: Level,
    /// Unix nanoseconds.
    seen: i64,
}

impl History {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn levels(&self) -> impl Iterator<Item = Level> {
        self.0.values().map(|standing| standing.level)
    }

    /// How many groups of `found` are new.
    pub(super) fn newcomers(&self, found: &[(Tags, Level)]) -> usize {
        found.iter().filter(|(tags, _)| !self.0.contains_key(tags)).count()
    }

    /// The groups that `found`, which is sorted, lacks and that have been absent for too long, each
    /// with the level that the alert gives such a group.
    pub(super) fn overdue(
        &self,
        alert: &Alert,
        now: i64,
        found: &[(Tags, Level)],
    ) -> Vec<(Tags, Level)> {
        let Some(level) = alert.when_absent else { return Vec::new() };
        let stale = self.0.iter().filter(|(_, it)| now.saturating_sub(it.seen) >= alert.patience);
        let absent = |tags: &&Tags| found.binary_search_by(|it| it.0.cmp(tags)).is_err();
        let groups =
            stale.map(|(tags, _)| tags).filter(absent).filter(|tags| !alert.squelches(tags));
        groups.map(|tags| (tags.clone(), level)).collect()
    }

    /// Gives a group a level, or with none leaves it the one it has. `seen` is when it had a value,
    /// if it has one now.
    pub(super) fn record(
        &mut self,
        tags: Tags,
        level: Option<Level>,
        seen: Option<i64>,
    ) -> Verdict {
        let standing = self.0.entry(tags.clone()).or_default();
        let previous = standing.level;
        *standing =
            Standing { level: level.unwrap_or(previous), seen: seen.unwrap_or(standing.seen) };
        Verdict { tags, level: standing.level, previous, evaluated: level.is_some() }
    }

    /// Forgets the groups last seen before `time`, and says how many they were.
    pub(super) fn forget_before(&mut self, time: i64) -> usize {
        self.0.extract_if(|_, standing| standing.seen < time).count()
    }

    pub(super) fn save(&self, out: &mut Encoder<'_>) {
        let mut groups: Vec<_> = self.0.iter().collect();
        groups.sort_unstable_by_key(|&(tags, _)| tags);
        out.count(groups.len());
        for (tags, standing) in groups {
            out.count(tags.as_slice().len());
            tags.iter().flat_map(<[_; 2]>::from).for_each(|text| out.str(text));
            out.u64(standing.level as u64);
            out.i64(standing.seen);
        }
    }

    pub(super) fn restore(from: &mut Decoder<'_>) -> Result<History, Corrupt> {
        let groups = (0..from.count()?).map(|_| {
            let tags = (0..from.count()?).map(|_| Ok(Tag::new(from.str()?, from.str()?)));
            let tags: Tags = tags.collect::<Result<_, Corrupt>>()?;
            let level = usize::try_from(from.u64()?).ok().and_then(|at| LEVELS.get(at));
            Ok((tags, Standing { level: *level.ok_or(Corrupt)?, seen: from.i64()? }))
        });
        groups.collect::<Result<_, _>>().map(History)
    }
}
