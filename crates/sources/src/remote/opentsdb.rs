//! OpenTSDB's `/api/query`, as a [`Source`].

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Backend, Call, Method, Server, decode};
use crate::filter::{Filter, Sieve};
use crate::query::Rate;
use crate::tidy::{in_time_order, unix_millis};
use crate::{Point, Query, Range, Request, Series, Source, SourceError, Tags};

/// The most series that `lookup` reads tag values from.
const MOST_LOOKED_UP: usize = 1_000_000;

/// Which form of query the server takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    /// Tags, which always group and have no patterns.
    V2_1,
    /// Filters. Later servers take them too.
    #[default]
    V2_2,
}

#[derive(Debug)]
pub struct OpenTsdb {
    pub server: Arc<dyn Server>,
    pub version: Version,
}

impl Source for OpenTsdb {
    fn query(&self, request: &Request<'_>) -> Result<Vec<Series>, SourceError> {
        let Request { query, range, budget, .. } = *request;
        // What an old server cannot match is matched here, in its reply.
        let filters = if self.version == Version::V2_1 { &query.filters[..] } else { &[] };
        let sieve = Sieve::new(filters, budget)?;
        self.series(query, range, &sieve).map_err(|cause| self.failure(query.as_str(), &cause))
    }

    fn tag_values(&self, key: &str) -> Result<Vec<String>, SourceError> {
        let query = format!("{{{key}=*}}");
        self.look_up(key, &query).map_err(|cause| self.failure(&query, &cause))
    }
}

impl OpenTsdb {
    fn failure(&self, query: &str, cause: &str) -> SourceError {
        Backend::OpenTsdb.failure(&*self.server, query, cause)
    }

    fn series(
        &self,
        query: &Query,
        range: Range,
        sieve: &Sieve<'_>,
    ) -> Result<Vec<Series>, String> {
        let queries = [subquery(query, self.version)?];
        let body = json!({ "start": range.start, "end": range.end, "queries": queries });
        let reply = self.server.send(&Call::new(Method::Post, &["api", "query"]).body(&body))?;

        let keys = query.group_by();
        let mut answer = Vec::new();
        for Found { tags, dps } in decode::<Vec<Found>>(&reply)? {
            let tags = tags.into_iter().filter(|(key, _)| keys.binary_search(&&**key).is_ok());
            let tags: Tags = tags.collect();
            if sieve.passes(&tags) {
                let points = dps.into_iter().map(point).collect::<Result<_, _>>()?;
                answer.push(Series { tags, points: in_time_order(points) });
            }
        }
        Ok(answer)
    }

    fn look_up(&self, key: &str, query: &str) -> Result<Vec<String>, String> {
        #[derive(Deserialize)]
        struct Reply {
            results: Vec<Found>,
        }
        let call = Call::new(Method::Get, &["api", "search", "lookup"])
            .parameter("m", query)
            .parameter("limit", MOST_LOOKED_UP);
        let Reply { results } = decode(&self.server.send(&call)?)?;
        if results.len() >= MOST_LOOKED_UP {
            return Err(format!("{MOST_LOOKED_UP} or more series have this tag"));
        }
        Ok(results.into_iter().filter_map(|mut found| found.tags.remove(key)).collect())
    }
}

fn subquery(query: &Query, version: Version) -> Result<Value, String> {
    let mut subquery = json!({
        "aggregator": query.aggregator,
        "metric": query.metric(),
        "rateOptions": rate_options(query.rate.unwrap_or_default()),
    });
    if query.rate.is_some() {
        subquery["rate"] = true.into();
    }
    if let Some(downsample) = &query.downsample {
        subquery["downsample"] = downsample.as_str().into();
    }
    let filter = |Filter { key, kind, pattern, groups }: &Filter| json!({ "type": kind, "tagk": key, "filter": pattern, "groupBy": groups });
    match version {
        _ if query.filters.is_empty() => {}
        Version::V2_1 => {
            subquery["tags"] = query.filters.iter().map(tag).collect::<Result<_, _>>()?
        }
        Version::V2_2 => subquery["filters"] = query.filters.iter().map(filter).collect(),
    }
    Ok(subquery)
}

fn rate_options(Rate { counter, drops_falls, max, reset }: Rate) -> Map<String, Value> {
    let options = [
        ("counter", counter.then_some(true.into())),
        ("counterMax", (max != 0).then_some(max.into())),
        ("resetValue", (reset != 0).then_some(reset.into())),
        ("dropResets", drops_falls.then_some(true.into())),
    ];
    options.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
}

/// A filter as 2.1 takes it: a list of values, or else all of them.
fn tag(filter: &Filter) -> Result<(&str, &str), String> {
    if !filter.groups {
        return Err("filters in second braces need version 2.2".into());
    }
    Ok((&filter.key, if filter.kind == "literal_or" { &filter.pattern } else { "*" }))
}

#[derive(Deserialize)]
struct Found {
    #[serde(default)]
    tags: BTreeMap<String, String>,
    #[serde(default)]
    dps: BTreeMap<i64, Value>,
}

fn point((time, value): (i64, Value)) -> Result<Point, String> {
    let number = match &value {
        // Bosun reads the gaps of the fill policy `null` as 0.
        Value::Null => Some(0.0),
        Value::String(word) => word.parse().ok().filter(|number: &f64| !number.is_finite()),
        other => other.as_f64(),
    };
    let number = number.ok_or_else(|| format!("the value at {time} is {value}, not a number"))?;
    Ok((unix_millis(time).div_euclid(1000), number))
}

#[cfg(test)]
mod tests {
    use std::fmt;

    use super::*;

    #[derive(Debug)]
    struct Lookups;

    impl fmt::Display for Lookups {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a stand-in")
        }
    }

    impl Server for Lookups {
        fn send(&self, call: &Call) -> Result<Vec<u8>, String> {
            assert_eq!(call.path, ["api", "search", "lookup"]);
            assert_eq!(call.query[0], ("m", "{host=*}".into()));
            let found = ["b", "a", "b"].map(|host| json!({ "tags": { "host": host, "dc": "x" } }));
            Ok(json!({ "type": "LOOKUP", "results": found }).to_string().into())
        }

        fn conceal(&self, text: &str) -> String {
            text.into()
        }
    }

    #[test]
    fn the_values_of_a_tag_are_looked_up() {
        let source = OpenTsdb { server: Arc::new(Lookups), version: Version::V2_2 };
        assert_eq!(*crate::Backends::new(source).check(0).tag_values("host").unwrap(), ["a", "b"]);
    }
}
