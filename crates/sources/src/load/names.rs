//! Names that a query can spell, for columns that may be called anything.

use std::borrow::Cow;

use ahash::AHashMap;

use crate::query::is_metric_char;
use crate::tidy::{is_tag_char, is_tag_text};

/// The metric of each column seen so far. No two columns share one.
#[derive(Debug, Default)]
pub(super) struct Names {
    metrics: AHashMap<String, String>,
    /// How many columns have asked for each name.
    claims: AHashMap<String, usize>,
}

impl Names {
    /// `column` with `_` for what a metric cannot hold, and a number if that name is taken.
    pub(super) fn metric(&mut self, column: &str) -> &str {
        if !self.metrics.contains_key(column) {
            let metric = self.claim(column.replace(|c| !is_metric_char(c), "_"));
            self.metrics.insert(column.into(), metric);
        }
        &self.metrics[column]
    }

    fn claim(&mut self, mut name: String) -> String {
        loop {
            let claims = self.claims.entry(name.clone()).or_default();
            *claims += 1;
            if *claims == 1 {
                return name;
            }
            name = format!("{name}_{claims}");
        }
    }
}

pub(super) fn tag_key(column: &str) -> Cow<'_, str> {
    if is_tag_text(column) {
        column.into()
    } else {
        column.replace(|c| !is_tag_char(c), "_").into()
    }
}
