//! What answers `q` and its kin: a query and a range go in, series come out.

use std::fmt;

use telexpr_core::{Fault, Limit};

use crate::{Budget, Query, Series};

/// A database that answers OpenTSDB queries.
pub trait Source: Send + Sync {
    /// One series for each group, tagged with the query's group-by keys and no others.
    fn query(&self, request: &Request<'_>) -> Result<Vec<Series>, SourceError>;

    /// Every value stored under a tag key, on any metric. Only `lookup` asks.
    fn tag_values(&self, key: &str) -> Result<Vec<String>, SourceError> {
        Err(SourceError::new(format_args!("this source cannot list the values of the tag `{key}`")))
    }
}

impl fmt::Debug for dyn Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Source")
    }
}

/// What a [`Source`] is asked.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Request<'q> {
    /// What to select, and how to combine it.
    pub query: &'q Query,
    /// The times wanted.
    pub range: Range,
    /// The Unix second of the check. In a replay, what is stored after it has not happened yet.
    pub now: i64,
    pub budget: &'q Budget,
}

impl<'q> Request<'q> {
    /// A request made as `range` ends.
    pub fn new(query: &'q Query, range: Range, budget: &'q Budget) -> Self {
        Request { query, range, now: range.end, budget }
    }
}

/// A stretch of time in Unix seconds, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    /// The first second.
    pub start: i64,
    /// The last second.
    pub end: i64,
}

/// Why a source gave no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceError {
    /// The cause, in words for the user.
    Failed(String),
    /// Answering would go over the [`Budget`], which has this many steps.
    OverBudget(usize),
}

impl SourceError {
    /// A failure with this cause.
    pub fn new(cause: impl fmt::Display) -> Self {
        SourceError::Failed(cause.to_string())
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Fault::from(self.clone()).fmt(f)
    }
}

impl std::error::Error for SourceError {}

impl From<SourceError> for Fault {
    fn from(error: SourceError) -> Self {
        match error {
            SourceError::Failed(cause) => Fault::Described(cause.into()),
            SourceError::OverBudget(max) => Fault::Limit(Limit::Steps, max),
        }
    }
}
