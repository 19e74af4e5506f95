//! InfluxDB's `/query`: a user's `SELECT`, bounded in time, and the series of the reply.

mod interval;
mod select;
mod token;

use std::collections::BTreeMap;

use chrono::DateTime;
use serde::Deserialize;
use serde_json::Value;

pub use self::select::Select;
use super::{Backend, Call, Method, decode};
use crate::tidy::in_time_order;
use crate::{Check, Point, Range, Series, SourceError};

/// Runs `select` on `database`. Unless `interval` is empty, it also groups by time.
pub fn query(
    check: &Check,
    database: &str,
    select: &Select<'_>,
    interval: &str,
    range: Range,
) -> Result<Vec<Series>, SourceError> {
    let statement = select.bounded(range, interval)?;
    let call =
        Call::new(Method::Post, &["query"]).parameter("db", database).parameter("q", &statement);
    check.ask(Backend::Influx, &statement, call, read)
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Reply {
    results: Vec<Outcome>,
    error: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Outcome {
    series: Vec<Found>,
    error: Option<String>,
    partial: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Found {
    tags: BTreeMap<String, String>,
    columns: Vec<String>,
    values: Vec<Vec<Value>>,
    partial: bool,
}

fn read(reply: &[u8]) -> Result<Vec<Series>, String> {
    let Reply { results, error } = decode(reply)?;
    if let Some(error) = error.or_else(|| results.iter().find_map(|result| result.error.clone())) {
        return Err(error);
    }
    let [Outcome { series: found, partial, .. }] = <[_; 1]>::try_from(results)
        .map_err(|results| format!("it gave {} results for one statement", results.len()))?;
    if partial || found.iter().any(|found| found.partial) {
        return Err("its reply is partial; ask for less, or raise its `max-row-limit`".into());
    }
    found.into_iter().map(series).collect()
}

fn series(Found { tags, columns, values, .. }: Found) -> Result<Series, String> {
    if columns.len() != 2 {
        return Err(format!("expected the time and one value, not `{}`", columns.join("`, `")));
    }
    let points = values.iter().map(|row| point(row)).collect::<Result<_, _>>()?;
    Ok(Series { tags: tags.into_iter().collect(), points: in_time_order(points) })
}

fn point(row: &[Value]) -> Result<Point, String> {
    let [Value::String(time), value] = row else {
        return Err(format!("expected a time and a value, not {}", Value::from(row)));
    };
    let instant = DateTime::parse_from_rfc3339(time).map_err(|_| format!("`{time}` is no time"))?;
    let number =
        value.as_f64().ok_or_else(|| format!("the value at {time} is {value}, not a number"))?;
    Ok((instant.timestamp(), number))
}
