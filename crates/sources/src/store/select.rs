//! Which of a metric's series a query's filters keep, and the groups that they fall into.

use std::sync::{Arc, Mutex, PoisonError};

use ahash::AHashMap;

use super::Stored;
use crate::filter::Sieve;
use crate::{Budget, Query, SourceError, Tags};

/// How many series the remembered selections may list in all before they are forgotten.
const MOST_REMEMBERED: usize = 10_000_000;

#[derive(Debug)]
pub(super) struct Group {
    pub(super) tags: Tags,
    /// Indices into the metric's series.
    pub(super) members: Vec<usize>,
}

/// The groups of each query seen so far. They stay true because a store never changes.
#[derive(Debug, Default)]
pub(super) struct Selections(Mutex<Remembered>);

#[derive(Debug, Default)]
struct Remembered {
    by_query: AHashMap<String, Arc<[Group]>>,
    size: usize,
}

impl Selections {
    /// The groups in the order of their text.
    pub(super) fn groups(
        &self,
        query: &Query,
        stored: &[Stored],
        budget: &Budget,
    ) -> Result<Arc<[Group]>, SourceError> {
        let mut remembered = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(groups) = remembered.by_query.get(query.as_str()) {
            return Ok(groups.clone());
        }
        let groups: Arc<[Group]> = select(query, stored, budget)?.into();
        if remembered.size > MOST_REMEMBERED {
            *remembered = Remembered::default();
        }
        let members: usize = groups.iter().map(|group| group.members.len()).sum();
        remembered.size += members + query.as_str().len();
        remembered.by_query.insert(query.to_string(), groups.clone());
        Ok(groups)
    }
}

fn select(query: &Query, stored: &[Stored], budget: &Budget) -> Result<Vec<Group>, SourceError> {
    let sieve = Sieve::new(&query.filters, budget)?;
    budget.spend(stored.len().saturating_mul(sieve.cost()))?;
    let keys = query.group_by();
    let mut groups: AHashMap<Tags, Vec<usize>> = AHashMap::new();
    for (index, Stored { tags, .. }) in stored.iter().enumerate() {
        if sieve.passes(tags) {
            let group = tags.only(|key| keys.binary_search(&key).is_ok());
            groups.entry(group).or_default().push(index);
        }
    }
    let mut groups: Vec<Group> =
        groups.into_iter().map(|(tags, members)| Group { tags, members }).collect();
    groups.sort_unstable_by(|a, b| a.tags.cmp(&b.tags));
    Ok(groups)
}
