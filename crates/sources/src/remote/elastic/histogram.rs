//! The aggregations of a search: `terms` for each key, around one `date_histogram`.

use serde_json::{Value, json};
use telexpr_library::regex::Regex;

use super::{DATE_FORMAT, Search, Version, nest};
use crate::SourceError;
use crate::remote::rfc3339;

const STATISTICS: [&str; 7] =
    ["avg", "min", "max", "sum", "sum_of_squares", "variance", "std_deviation"];

/// Each key nests the reply three levels deeper, and JSON is read 128 deep.
const MOST_KEYS: usize = 32;

/// From version 5 on, no `size` means "all".
const MOST_TERMS: usize = 10_000;

/// What each point of a series is: a count of documents, or a statistic, over one bucket of time.
#[derive(Clone, Copy, Debug)]
pub struct Histogram<'a> {
    bucket: &'a str,
    field_and_statistic: Option<(&'a str, &'a str)>,
}

impl<'a> Histogram<'a> {
    pub fn counts(bucket: &'a str) -> Self {
        Histogram { bucket, field_and_statistic: None }
    }

    pub fn statistics(bucket: &'a str, field: &'a str, name: &'a str) -> Result<Self, SourceError> {
        if !STATISTICS.contains(&name) {
            let known = STATISTICS.join(", ");
            return Err(SourceError::new(format_args!(
                "unknown statistic `{name}`; use one of {known}"
            )));
        }
        Ok(Histogram { bucket, field_and_statistic: Some((field, name)) })
    }

    pub(super) fn statistic(&self) -> Option<&'a str> {
        self.field_and_statistic.map(|(_, name)| name)
    }
}

/// A field whose values become a tag.
#[derive(Debug)]
pub(crate) struct Key<'a> {
    pub(super) field: &'a str,
    /// Values that do not match are left out.
    pub(crate) pattern: Option<Regex>,
}

impl<'a> Key<'a> {
    pub(crate) fn list(fields: impl Iterator<Item = &'a str>) -> Result<Vec<Self>, SourceError> {
        let key = |(at, field): (usize, &'a str)| match (at, field) {
            (MOST_KEYS, _) => Err(format!("a search takes at most {MOST_KEYS} keys")),
            (_, "") => Err(format!("key {} has no name", at + 1)),
            _ => Ok(Key { field, pattern: None }),
        };
        fields.enumerate().map(key).collect::<Result<_, _>>().map_err(SourceError::Failed)
    }

    /// The name of its aggregation.
    pub(super) fn label(&self) -> String {
        format!("g_{}", self.field)
    }
}

impl Search<'_> {
    pub(super) fn aggregations(&self) -> Result<Value, SourceError> {
        let (min, max) = (rfc3339(self.range.start)?, rfc3339(self.range.end)?);
        let (kind, length) = interval(self.histogram.bucket, self.version);
        // The bounds and the count make the server report empty buckets too.
        let mut dates = json!({
            "field": self.time_field,
            kind: length,
            "min_doc_count": 0,
            "extended_bounds": { "min": min, "max": max },
        });
        if self.version > Version::V1 {
            dates["format"] = DATE_FORMAT.into();
        }
        let mut over_time = nest(&["date_histogram"], dates);
        if let Some((field, _)) = self.histogram.field_and_statistic {
            over_time["aggregations"] = nest(&["stats", "extended_stats", "field"], field.into());
        }
        let size = if self.version < Version::V7 { 0 } else { MOST_TERMS };
        Ok(self.keys.iter().rfold(nest(&["ts"], over_time), |inner, key| {
            let mut terms = json!({ "terms": { "field": key.field, "size": size } });
            terms["aggregations"] = inner;
            nest(&[&key.label()], terms)
        }))
    }
}

/// The parameter that sets the length of a bucket, and its value.
fn interval(bucket: &str, version: Version) -> (&'static str, String) {
    if version < Version::V8 {
        return ("interval", bucket.replace('M', "n"));
    }
    let (count, unit) = bucket.split_at(bucket.find(|c: char| !c.is_ascii_digit()).unwrap_or(0));
    // A fixed interval has no unit above the day.
    let days = match (count, unit) {
        ("", _) | ("1", "w" | "M" | "q" | "y") => return ("calendar_interval", bucket.into()),
        (_, "w") => 7,
        (_, "n" | "M") => 30,
        (_, "y") => 365,
        _ => return ("fixed_interval", bucket.into()),
    };
    let days = count.parse().ok().and_then(|count: u64| count.checked_mul(days));
    ("fixed_interval", days.map_or(bucket.into(), |days| format!("{days}d")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_8_tells_fixed_intervals_from_those_of_the_calendar() {
        for (bucket, kind, length) in [
            ("90s", "fixed_interval", "90s"),
            ("2w", "fixed_interval", "14d"),
            ("1n", "fixed_interval", "30d"),
            ("1w", "calendar_interval", "1w"),
            ("1M", "calendar_interval", "1M"),
            ("month", "calendar_interval", "month"),
        ] {
            assert_eq!(interval(bucket, Version::V8), (kind, length.into()));
        }
        assert_eq!(interval("1M", Version::V7), ("interval", "1n".into()));
    }
}
