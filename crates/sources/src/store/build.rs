//! Filling a store: points go in in any order, and are sorted once at the end.

use ahash::AHashMap;

use super::{Store, Stored};
use crate::Tags;
use crate::tidy::in_time_order;

/// Gathers the points of a [`Store`]. Of two in one series at one time, the later counts.
#[derive(Debug, Default)]
pub struct StoreBuilder {
    series: Vec<(String, Stored)>,
    by_identity: AHashMap<(String, Tags), usize>,
    /// Series by their metric and tags as some input spelled them, which spares making `Tags`.
    by_spelling: AHashMap<Box<[u8]>, usize>,
    spelling: Vec<u8>,
}

impl StoreBuilder {
    /// Adds a point at `millis` since the Unix epoch. NaN and infinities are left out.
    pub fn add<'t>(
        &mut self,
        metric: &'t str,
        tags: impl IntoIterator<Item = (&'t str, &'t str), IntoIter: Clone>,
        millis: i64,
        value: f64,
    ) {
        if !value.is_finite() {
            return;
        }
        let tags = tags.into_iter();
        self.spelling.clear();
        for part in tags.clone().flat_map(<[_; 2]>::from).chain([metric]) {
            self.spelling.extend(part.as_bytes());
            // No UTF-8 holds this byte.
            self.spelling.push(0xff);
        }
        let index = match self.by_spelling.get(&*self.spelling) {
            Some(&index) => index,
            None => {
                let index = self.find_series(metric, tags.collect());
                self.by_spelling.insert(self.spelling.as_slice().into(), index);
                index
            }
        };
        self.series[index].1.samples.push((millis, value));
    }

    /// Adds all of `other`, less the tags whose keys `keep` refuses.
    pub(crate) fn absorb(&mut self, other: StoreBuilder, keep: impl Fn(&str) -> bool) {
        for (metric, Stored { tags, samples }) in other.series {
            let index = self.find_series(&metric, tags.only(&keep));
            self.series[index].1.samples.extend(samples);
        }
    }

    fn find_series(&mut self, metric: &str, tags: Tags) -> usize {
        *self.by_identity.entry((metric.into(), tags.clone())).or_insert_with(|| {
            self.series.push((metric.into(), Stored { tags, samples: Vec::new() }));
            self.series.len() - 1
        })
    }

    /// The store of all that was added.
    pub fn build(self) -> Store {
        let mut store = Store::default();
        for (metric, Stored { tags, samples }) in self.series {
            for (key, value) in tags.iter() {
                store.tag_values.entry(key.into()).or_default().insert(value.into());
            }
            let mut samples = in_time_order(samples);
            samples.shrink_to_fit();
            store.metrics.entry(metric).or_default().push(Stored { tags, samples });
        }
        store
    }
}
