//! Which indices hold a range of time.

use std::fmt;

use chrono::{Datelike, Days, Months};

use super::layout;
use crate::remote::instant;
use crate::{Range, SourceError};

/// The most bytes of index names that one search lists. Servers take far fewer.
const LONGEST_LIST: usize = 1 << 20;

/// Names the indices to search, and the field that holds each document's time.
#[derive(Clone, Debug)]
pub struct Indexer {
    time_field: String,
    names: Names,
}

#[derive(Clone, Debug)]
enum Names {
    Listed(Vec<String>),
    Dated { prefix: String, layout: String, period: Period },
}

/// How often a new index is begun, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    Day,
    Month,
}

impl Indexer {
    pub fn listed(time_field: &str, names: Vec<String>) -> Self {
        Indexer { time_field: time_field.into(), names: Names::Listed(names) }
    }

    /// Each name is `prefix` and a date in one of Go's time layouts.
    pub fn dated(time_field: &str, prefix: &str, layout: &str, period: Period) -> Self {
        let names = Names::Dated { prefix: prefix.into(), layout: layout.into(), period };
        Indexer { time_field: time_field.into(), names }
    }

    /// The indices that Logstash writes.
    pub fn logstash(root: &str) -> Self {
        Self::dated("@timestamp", &format!("{root}-"), "2006.01.02", Period::Day)
    }

    pub(crate) fn time_field(&self) -> &str {
        &self.time_field
    }

    pub(crate) fn indices(&self, range: Range) -> Result<Vec<String>, SourceError> {
        let (prefix, layout, period) = match &self.names {
            Names::Listed(names) => return Ok(names.clone()),
            Names::Dated { prefix, layout, period } => (prefix, layout, period),
        };
        let (first, last) = (instant(range.start)?.date_naive(), instant(range.end)?.date_naive());
        let first = if *period == Period::Month { first.with_day(1) } else { Some(first) };
        let dates = std::iter::successors(first, |date| match period {
            Period::Day => date.checked_add_days(Days::new(1)),
            Period::Month => date.checked_add_months(Months::new(1)),
        });
        let (mut names, mut length) = (Vec::new(), 0);
        for date in dates.take_while(|&date| date <= last) {
            let name = format!("{prefix}{}", layout::format(layout, date));
            length += name.len() + 1;
            if length > LONGEST_LIST {
                return Err(SourceError::new("the range touches too many indices to list"));
            }
            names.push(name);
        }
        names.dedup();
        if names.is_empty() {
            return Err(SourceError::new("the range ends before it starts"));
        }
        Ok(names)
    }
}

impl fmt::Display for Indexer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.names {
            Names::Listed(names) => f.write_str(&names.join(",")),
            Names::Dated { prefix, layout, period: Period::Day } => {
                write!(f, "daily {prefix}{layout}")
            }
            Names::Dated { prefix, layout, .. } => write!(f, "monthly {prefix}{layout}"),
        }?;
        write!(f, " by {}", self.time_field)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_period_that_the_range_touches_is_listed_once() {
        // From 2023-12-31T23:59:59Z to 2024-01-02T00:00:00Z.
        let range = Range { start: 1_704_067_199, end: 1_704_153_600 };
        let names =
            |layout, period| Indexer::dated("t", "1-", layout, period).indices(range).unwrap();
        assert_eq!(names("060102", Period::Day), ["1-231231", "1-240101", "1-240102"]);
        assert_eq!(names("2006", Period::Day), ["1-2023", "1-2024"]);
        assert_eq!(names("01.02", Period::Month), ["1-12.01", "1-01.01"]);
    }
}
