//! Which documents to count, and how each version of the server spells that.

use std::fmt;
use std::sync::Arc;

use serde_json::{Value, json};

use super::{Version, nest};
use crate::SourceError;

/// Writing and dropping JSON recurse, so this holds even where the nesting limit is raised.
const DEEPEST: usize = 200;

/// A condition on documents. Clones share it.
#[derive(Clone, Debug)]
pub struct Filter {
    node: Arc<Node>,
    depth: usize,
}

#[derive(Debug)]
enum Node {
    /// Spelled alike in every version.
    Plain(Value),
    Range(String, Bound, Value),
    /// An occurrence of a `bool` query, and its clauses.
    Bool(&'static str, Vec<Filter>),
}

/// One end of a range of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Above,
    AtLeast,
    Below,
    AtMost,
}

impl Filter {
    pub fn all() -> Self {
        Self::leaf(Node::Plain(json!({ "match_all": {} })))
    }

    pub fn regexp(field: &str, pattern: &str) -> Self {
        Self::leaf(Node::Plain(nest(&["regexp", field, "value"], pattern.into())))
    }

    /// A query string, on the default fields if `field` is empty.
    pub fn text(field: &str, query: &str) -> Self {
        let mut search = json!({ "query": query });
        if !field.is_empty() {
            search["fields"] = json!([field]);
        }
        Self::leaf(Node::Plain(nest(&["query_string"], search)))
    }

    pub fn exists(field: &str) -> Self {
        Self::leaf(Node::Plain(nest(&["exists", "field"], field.into())))
    }

    pub fn compare(field: &str, bound: Bound, limit: f64) -> Result<Self, SourceError> {
        if !limit.is_finite() {
            return Err(SourceError::new(format_args!(
                "`{field}` cannot be compared with {limit}"
            )));
        }
        let is_whole = limit.fract() == 0.0 && limit.abs() < i64::MAX as f64;
        let limit = if is_whole { (limit as i64).into() } else { limit.into() };
        Ok(Self::leaf(Node::Range(field.into(), bound, limit)))
    }

    pub fn all_of(filters: Vec<Filter>) -> Result<Self, SourceError> {
        Self::combine("must", filters)
    }

    pub fn any_of(filters: Vec<Filter>) -> Result<Self, SourceError> {
        Self::combine("should", filters)
    }

    pub fn none_of(filters: Vec<Filter>) -> Result<Self, SourceError> {
        Self::combine("must_not", filters)
    }

    fn leaf(node: Node) -> Self {
        Filter { node: Arc::new(node), depth: 0 }
    }

    fn combine(occurrence: &'static str, filters: Vec<Filter>) -> Result<Self, SourceError> {
        let depth = 1 + filters.iter().map(|filter| filter.depth).max().unwrap_or(0);
        if depth > DEEPEST {
            return Err(SourceError::new(format_args!("filters nest more than {DEEPEST} deep")));
        }
        Ok(Filter { node: Arc::new(Node::Bool(occurrence, filters)), depth })
    }

    pub(super) fn to_json(&self, version: Version) -> Value {
        match &*self.node {
            Node::Plain(json) => json.clone(),
            Node::Range(field, bound, limit) => {
                nest(&["range", field], bounds([(*bound, limit.clone())], version))
            }
            Node::Bool(occurrence, filters) => {
                let clauses = match &filters[..] {
                    [only] => only.to_json(version),
                    many => many.iter().map(|filter| filter.to_json(version)).collect(),
                };
                let mut json = nest(&["bool", occurrence], clauses);
                if *occurrence == "should" {
                    json["bool"]["minimum_should_match"] = "1".into();
                }
                json
            }
        }
    }
}

/// As the latest version spells it.
impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_json(Version::V8).fmt(f)
    }
}

/// The inside of a `range` query.
pub(super) fn bounds(ends: impl IntoIterator<Item = (Bound, Value)>, version: Version) -> Value {
    let mut json = match version {
        Version::V8 => json!({}),
        _ => json!({ "from": null, "to": null, "include_lower": true, "include_upper": true }),
    };
    for (bound, limit) in ends {
        let (operator, end, inclusion, included) = match bound {
            Bound::Above => ("gt", "from", "include_lower", false),
            Bound::AtLeast => ("gte", "from", "include_lower", true),
            Bound::Below => ("lt", "to", "include_upper", false),
            Bound::AtMost => ("lte", "to", "include_upper", true),
        };
        if version == Version::V8 {
            json[operator] = limit;
        } else {
            json[end] = limit;
            json[inclusion] = included.into();
        }
    }
    json
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deepest_filter_fits_a_thread_s_stack() {
        let wrap = |inner, _| Filter::any_of(vec![inner, Filter::all()]);
        let deepest = (0..DEEPEST).try_fold(Filter::all(), wrap).unwrap();
        assert_eq!(deepest.to_string().matches("match_all").count(), DEEPEST + 1);
        assert!(Filter::none_of(vec![deepest]).is_err());
    }
}
