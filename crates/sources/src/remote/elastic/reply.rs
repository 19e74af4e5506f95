//! The series in a search's reply. A reply that may lack anything is an error, never a lower count.

use serde_json::Value;
use telexpr_core::Matcher;

use super::Key;
use crate::remote::decode;
use crate::tidy::in_time_order;
use crate::{Point, Series, Tag, Tags};

pub(super) fn read(
    reply: &[u8],
    keys: &[Key<'_>],
    statistic: Option<&str>,
) -> Result<Vec<Series>, String> {
    let reply: Value = decode(reply)?;
    let count = |name: &str| reply["_shards"][name].as_u64().unwrap_or(0);
    if reply["timed_out"] == true {
        return Err("the search timed out".into());
    }
    if count("failed") > 0 {
        let reason = &reply["_shards"]["failures"][0]["reason"];
        let reason = reason["reason"].as_str().or(reason.as_str()).unwrap_or("no reason given");
        return Err(format!("{} of {} shards failed: {reason}", count("failed"), count("total")));
    }
    if count("successful") == 0 {
        return Err("no shard answered; the indices may not exist".into());
    }
    let mut series = Vec::new();
    gather(&reply["aggregations"], keys, &Tags::default(), statistic, &mut series)?;
    Ok(series)
}

/// Adds the series under `parent`, a bucket that has `tags` and is still to be split by `keys`.
fn gather(
    parent: &Value,
    keys: &[Key<'_>],
    tags: &Tags,
    statistic: Option<&str>,
    series: &mut Vec<Series>,
) -> Result<(), String> {
    let Some((key, inner)) = keys.split_first() else {
        let points =
            buckets(parent, "ts")?.iter().filter_map(|at| point(at, statistic).transpose());
        let points: Vec<Point> = points.collect::<Result<_, _>>()?;
        if !points.is_empty() {
            series.push(Series { tags: tags.clone(), points: in_time_order(points) });
        }
        return Ok(());
    };
    let label = key.label();
    if parent[&label]["sum_other_doc_count"].as_u64().is_some_and(|others| others > 0) {
        return Err(format!(
            "`{}` has more values than one reply holds; filter some out",
            key.field
        ));
    }
    for bucket in buckets(parent, &label)? {
        let value = match &bucket["key"] {
            Value::String(text) => text.clone(),
            Value::Number(number) if number.is_f64() => {
                number.as_f64().unwrap_or_default().to_string()
            }
            Value::Number(number) => number.to_string(),
            other => return Err(format!("a bucket of `{}` has the key {other}", key.field)),
        };
        if key.pattern.as_ref().is_none_or(|pattern| pattern.is_match(&value)) {
            gather(bucket, inner, &tags.with(&Tag::new(key.field, value)), statistic, series)?;
        }
    }
    Ok(())
}

fn buckets<'r>(parent: &'r Value, label: &str) -> Result<&'r Vec<Value>, String> {
    parent[label]["buckets"].as_array().ok_or_else(|| format!("its reply has no buckets `{label}`"))
}

/// A bucket with no documents has no statistics, and so no point.
fn point(bucket: &Value, statistic: Option<&str>) -> Result<Option<Point>, String> {
    let value = match statistic {
        Some(name) => bucket["stats"].get(name),
        None => bucket.get("doc_count"),
    };
    match (bucket["key"].as_i64(), value) {
        (Some(_), Some(Value::Null)) if statistic.is_some() => Ok(None),
        (Some(millis), Some(Value::Number(n))) => {
            Ok(n.as_f64().map(|n| (millis.div_euclid(1000), n)))
        }
        _ => Err(format!("expected a time and a number in the bucket {bucket}")),
    }
}
