//! Elasticsearch's `_search`: a date histogram for each combination of some fields' values.

mod filter;
mod histogram;
mod indexer;
mod layout;
mod reply;

use serde_json::{Value, json};

pub use self::filter::{Bound, Filter};
pub use self::histogram::Histogram;
pub(super) use self::histogram::Key;
pub use self::indexer::{Indexer, Period};
use super::{Backend, Call, Method, rfc3339};
use crate::{Check, Range, Series, SourceError};

const DATE_FORMAT: &str = "date_optional_time";

/// Which form of request the server takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    /// What the Logstash functions speak, whatever is configured.
    V1,
    V2,
    #[default]
    V7,
    V8,
}

/// The fields in a list such as `host,code`.
pub fn keys(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').filter(move |_| !list.is_empty())
}

/// A series for each combination of the fields in `keys`, over the documents that pass `filter`.
pub fn query(
    check: &Check,
    indexer: &Indexer,
    keys: &str,
    filter: &Filter,
    histogram: &Histogram<'_>,
    range: Range,
) -> Result<Vec<Series>, SourceError> {
    let (version, time_field) = (check.elastic_version(), indexer.time_field());
    let query = vec![during(time_field, range, version)?, filter.to_json(version)];
    let search = Search {
        keys: Key::list(self::keys(keys))?,
        query: nest(&["bool", "must"], query.into()),
        time_field,
        histogram,
        range,
        version,
    };
    search.run(check, &indexer.indices(range)?)
}

/// What `es…` and `ls…` have in common.
pub(super) struct Search<'a> {
    pub(super) keys: Vec<Key<'a>>,
    pub(super) query: Value,
    pub(super) time_field: &'a str,
    pub(super) histogram: &'a Histogram<'a>,
    pub(super) range: Range,
    pub(super) version: Version,
}

impl Search<'_> {
    pub(super) fn run(self, check: &Check, indices: &[String]) -> Result<Vec<Series>, SourceError> {
        // As a path, such a name would search every index, or none.
        if let Some(name) = indices.iter().find(|name| matches!(name.as_str(), "" | "." | "..")) {
            return Err(SourceError::new(format_args!("{name:?} is not the name of an index")));
        }
        let mut body = json!({ "size": 0 });
        body["aggregations"] = self.aggregations()?;
        body["query"] = self.query;
        let mut call = Call::new(Method::Post, &[&indices.join(","), "_search"]).body(&body);
        if self.version > Version::V1 {
            call = call.parameter("ignore_unavailable", true);
        }
        let shown = match indices {
            [first, _, .., last] => format!("{first},…,{last} {}", body["query"]),
            _ => format!("{} {}", indices.join(","), body["query"]),
        };
        let read = |reply: &[u8]| reply::read(reply, &self.keys, self.histogram.statistic());
        check.ask(Backend::Elastic, &shown, call, read)
    }
}

/// The query for documents whose time is in `range`.
pub(super) fn during(field: &str, range: Range, version: Version) -> Result<Value, SourceError> {
    let (start, end) = (rfc3339(range.start)?, rfc3339(range.end)?);
    let mut bounds =
        filter::bounds([(Bound::AtLeast, start.into()), (Bound::AtMost, end.into())], version);
    if version > Version::V1 {
        bounds["format"] = DATE_FORMAT.into();
    }
    Ok(nest(&["range", field], bounds))
}

/// `value` inside an object for each of `path`. Unlike `json!`, this does not copy it.
pub(super) fn nest(path: &[&str], value: Value) -> Value {
    path.iter().rfold(value, |inner, &name| Value::from_iter([(name, inner)]))
}
