//! The configured back ends, and one check's memory of what they answered.
//!
//! Invariant: nothing is contacted that was not configured. The default is an empty store.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, PoisonError};

use ahash::AHashMap;

use crate::remote::{Backend, Call, Server, elastic};
use crate::{Budget, Query, Range, Request, Series, Source, SourceError, Store};

/// Where each kind of query goes. Clones share the sources.
#[derive(Clone, Debug)]
pub struct Backends {
    /// Answers `q` and its kin.
    pub source: Arc<dyn Source>,
    pub graphite: Option<Arc<dyn Server>>,
    pub influx: Option<Arc<dyn Server>>,
    /// Answers the Logstash functions too.
    pub elastic: Option<Arc<dyn Server>>,
    pub elastic_version: elastic::Version,
}

impl Default for Backends {
    fn default() -> Self {
        Backends::new(Store::default())
    }
}

impl Backends {
    pub fn new(source: impl Source + 'static) -> Self {
        Backends {
            source: Arc::new(source),
            graphite: None,
            influx: None,
            elastic: None,
            elastic_version: elastic::Version::default(),
        }
    }

    /// Starts a check at the Unix second `now`.
    pub fn check(&self, now: i64) -> Check {
        Check {
            backends: self.clone(),
            now,
            series: Memo::default(),
            tag_values: Memo::default(),
            replies: Memo::default(),
        }
    }
}

/// The series that a query gave, shared by all who ask it within a check.
pub type Answer = Result<Arc<[Series]>, SourceError>;

/// One evaluation, or one check of a rule file. It asks nothing twice, even what failed.
#[derive(Debug)]
pub struct Check {
    backends: Backends,
    now: i64,
    series: Memo<(String, Range), Series>,
    tag_values: Memo<String, String>,
    replies: Memo<(Backend, Call), u8>,
}

impl Check {
    /// Asks the source of `q`.
    pub fn query(&self, query: &Query, range: Range, budget: &Budget) -> Answer {
        let request = Request { query, range, now: self.now, budget };
        self.series.recall((query.to_string(), range), || self.backends.source.query(&request))
    }

    /// Every value stored under a tag key, sorted.
    pub fn tag_values(&self, key: &str) -> Result<Arc<[String]>, SourceError> {
        self.tag_values.recall(key.to_owned(), || {
            let mut values = self.backends.source.tag_values(key)?;
            values.sort_unstable();
            values.dedup();
            Ok(values)
        })
    }

    pub(crate) fn elastic_version(&self) -> elastic::Version {
        self.backends.elastic_version
    }

    /// Sends `call` and reads the reply. A failure of either is said to be one of `query`.
    pub(crate) fn ask<T>(
        &self,
        backend: Backend,
        query: &str,
        call: Call,
        read: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<T, SourceError> {
        let server = match backend {
            Backend::Graphite => self.backends.graphite.as_deref(),
            Backend::Influx => self.backends.influx.as_deref(),
            Backend::Elastic => self.backends.elastic.as_deref(),
            Backend::OpenTsdb => None,
        };
        let server = server.ok_or_else(|| backend.absent())?;
        let fail = |cause: String| backend.failure(server, query, &cause);
        let key = (backend, call.clone());
        read(&self.replies.recall(key, || server.send(&call).map_err(fail))?).map_err(fail)
    }
}

type Shared<T> = Result<Arc<[T]>, SourceError>;

#[derive(Debug)]
struct Memo<K, T>(Mutex<AHashMap<K, Shared<T>>>);

impl<K, T> Default for Memo<K, T> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: std::hash::Hash + Eq, T> Memo<K, T> {
    fn recall(&self, key: K, ask: impl FnOnce() -> Result<Vec<T>, SourceError>) -> Shared<T> {
        let mut answers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match answers.entry(key) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => match ask() {
                // Another alert has a budget of its own.
                Err(spent @ SourceError::OverBudget(_)) => Err(spent),
                answer => place.insert(answer.map(Arc::from)).clone(),
            },
        }
    }
}
