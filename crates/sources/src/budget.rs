//! The work that sources may do for one evaluation, over all its queries.
//!
//! It is as large as the evaluation's own `steps`, and apart from them: a query can read millions
//! of points to give one.

use std::cell::Cell;
use std::fmt::Arguments;

use telexpr_core::{Limit, Limits};
use telexpr_library::regex::Regex;

use crate::SourceError;

#[derive(Debug, Default)]
pub struct Budget {
    limits: Limits,
    spent: Cell<usize>,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Budget { limits: *limits, spent: Cell::new(0) }
    }

    /// Counts about one step for each point or series that is read.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Result<(), SourceError> {
        self.spent.set(self.spent.get().saturating_add(steps));
        let max = self.limits[Limit::Steps];
        if self.spent.get() > max { Err(SourceError::OverBudget(max)) } else { Ok(()) }
    }

    /// Compiles a regex of a query, at a step for each byte that it takes. An error blames `place`.
    pub(crate) fn regex(&self, pattern: &str, place: Arguments<'_>) -> Result<Regex, SourceError> {
        let regex = Regex::new(pattern, &self.limits)
            .map_err(|error| SourceError::new(format_args!("{place}: {error}")))?;
        self.spend(regex.size()).map(|()| regex)
    }
}
