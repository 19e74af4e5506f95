//! Graphite's `/render`. A format such as `.host..state` says which parts of a name are tags.

use ahash::AHashSet;
use serde::Deserialize;

use super::{Backend, Call, Method, decode};
use crate::tidy::{in_time_order, is_tag_text};
use crate::{Check, Range, Series, SourceError, Tags};

/// The tag keys that `format` names.
pub fn keys(format: &str) -> impl Iterator<Item = &str> {
    format.split('.').filter(|key| !key.is_empty())
}

/// The series of `target`, of which there must be one at least.
pub fn query(
    check: &Check,
    target: &str,
    format: &str,
    range: Range,
) -> Result<Vec<Series>, SourceError> {
    let call = Call::new(Method::Get, &["render", ""])
        .parameter("format", "json")
        .parameter("from", range.start)
        .parameter("target", target)
        .parameter("until", range.end);
    check.ask(Backend::Graphite, target, call, |reply| read(reply, format))
}

#[derive(Deserialize)]
struct Found {
    target: String,
    datapoints: Vec<(Option<f64>, i64)>,
}

fn read(reply: &[u8], format: &str) -> Result<Vec<Series>, String> {
    let found: Vec<Found> = decode(reply)?;
    if found.is_empty() {
        return Err("no series matches".into());
    }
    let mut seen = AHashSet::new();
    let series = |Found { target, datapoints }| {
        let tags = tags(&target, format)?;
        if !seen.insert(tags.clone()) {
            return Err(format!("the format `{format}` gives two series the group {tags}"));
        }
        let points = datapoints.into_iter().filter_map(|(value, time)| Some((time, value?)));
        Ok(Series { tags, points: in_time_order(points.collect()) })
    };
    found.into_iter().map(series).collect()
}

fn tags(name: &str, format: &str) -> Result<Tags, String> {
    if name.split('.').count() < format.split('.').count() {
        return Err(format!("the name `{name}` has fewer parts than the format `{format}`"));
    }
    let mut tags: Vec<(&str, &str)> = match format {
        "" => vec![("key", name)],
        _ => format.split('.').zip(name.split('.')).filter(|(key, _)| !key.is_empty()).collect(),
    };
    if let Some((key, value)) = tags.iter().find(|tag| !is_tag_text(tag.0) || !is_tag_text(tag.1)) {
        return Err(format!(
            "the name `{name}` gives `{key}={value}`, but a tag holds only letters, digits and \
             `-_./`; rename the series with `alias`"
        ));
    }
    // Of two parts under one key, Bosun keeps the later.
    tags.reverse();
    Ok(tags.into_iter().collect())
}
