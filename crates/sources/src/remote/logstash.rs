//! Logstash's daily indices on Elasticsearch 1, filtered by lists of `field:regex`.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::de::IgnoredAny;

use super::elastic::{self, Histogram, Key, Search, Version, during, nest};
use super::{Backend, Call, Method, decode, instant};
use crate::{Budget, Check, Range, Series, SourceError};

const TIME_FIELD: &str = "@timestamp";

/// The fields in a list such as `host,program:cron.*`.
pub fn keys(list: &str) -> impl Iterator<Item = &str> {
    entries(list).map(|(field, _)| field)
}

fn entries(list: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    elastic::keys(list)
        .map(|entry| entry.split_once(':').map_or((entry, None), |(field, re)| (field, Some(re))))
}

/// A series for each combination of the fields in `keys`, over the documents that every regex fits.
pub fn query(
    check: &Check,
    root: &str,
    keys: &str,
    filters: &str,
    histogram: &Histogram<'_>,
    range: Range,
    budget: &Budget,
) -> Result<Vec<Series>, SourceError> {
    if let Some((entry, _)) = entries(filters).find(|(_, pattern)| pattern.is_none()) {
        return Err(SourceError::new(format_args!("the filter `{entry}` is not `field:regex`")));
    }
    let regexps: Vec<_> = (entries(keys).chain(entries(filters)))
        .filter_map(|(field, pattern)| Some(nest(&["regexp", field], pattern?.into())))
        .collect();
    let mut query = nest(&["filtered", "query"], during(TIME_FIELD, range, Version::V1)?);
    if !regexps.is_empty() {
        query["filtered"]["filter"] = nest(&["and", "filters"], regexps.into());
    }
    let (patterns, mut keys) = (entries(keys), Key::list(entries(keys).map(|(field, _)| field))?);
    // A field may hold several values, of which the server's filter needs only one to fit.
    for (key, (field, pattern)) in keys.iter_mut().zip(patterns) {
        let compile = |pattern| budget.regex(pattern, format_args!("key `{field}`"));
        key.pattern = pattern.map(compile).transpose()?;
    }
    let search =
        Search { keys, query, time_field: TIME_FIELD, histogram, range, version: Version::V1 };
    search.run(check, &indices(check, root, range)?)
}

/// The indices that exist from the range's first day to the day after its last.
fn indices(check: &Check, root: &str, range: Range) -> Result<Vec<String>, SourceError> {
    if let Some(name) = root.strip_suffix('/') {
        return Ok(vec![name.into()]);
    }
    let first = instant(range.start)?.date_naive();
    let last = instant(range.end.saturating_add(86_400))?.date_naive();
    let is_wanted = |name: &String| {
        let date = name.strip_prefix(root).and_then(|rest| rest.strip_prefix('-'));
        let date = date.filter(|date| date.len() == "2006.01.02".len());
        date.and_then(|date| NaiveDate::parse_from_str(date, "%Y.%m.%d").ok())
            .is_some_and(|date| (first..=last).contains(&date))
    };
    let call = Call::new(Method::Get, &["_all", "_settings"]);
    check.ask(Backend::Elastic, &format!("{root}-*"), call, |reply| {
        let all: BTreeMap<String, IgnoredAny> = decode(reply)?;
        let wanted: Vec<String> = all.into_keys().filter(is_wanted).collect();
        if wanted.is_empty() {
            return Err(format!("it has no index `{root}-YYYY.MM.DD` from {first} to {last}"));
        }
        Ok(wanted)
    })
}
