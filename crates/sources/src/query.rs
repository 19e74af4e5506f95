//! OpenTSDB's query strings, such as `sum:5m-avg:rate{counter}:net.bytes{host=*}{dc=ny}`.
//!
//! Parsing checks the form alone. Which aggregators and filters exist is for the source to say,
//! since a server knows more of them than the embedded store does.

use std::fmt;
use std::str::FromStr;

use crate::SourceError;
use crate::filter::Filter;

/// A well-formed OpenTSDB query. It prints as it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    text: String,
    pub(crate) aggregator: String,
    /// `interval-function`, perhaps with `-fill`.
    pub(crate) downsample: Option<String>,
    pub(crate) rate: Option<Rate>,
    metric: String,
    pub(crate) filters: Vec<Filter>,
}

/// The options of `rate{…}`. Zero stands for one left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rate {
    pub(crate) counter: bool,
    pub(crate) drops_falls: bool,
    pub(crate) max: i64,
    pub(crate) reset: i64,
}

impl Query {
    /// The query as written.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The metric that it reads.
    pub fn metric(&self) -> &str {
        &self.metric
    }

    /// The keys in the first braces, sorted, each once.
    pub fn group_by(&self) -> Vec<&str> {
        let grouping = self.filters.iter().filter(|filter| filter.groups);
        let mut keys: Vec<&str> = grouping.map(|filter| filter.key.as_str()).collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }
}

impl FromStr for Query {
    type Err = SourceError;

    fn from_str(text: &str) -> Result<Self, SourceError> {
        parse(text).map_err(|cause| SourceError::new(format_args!("malformed query: {cause}")))
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

pub(crate) fn is_metric_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_./-".contains(c)
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn parse(text: &str) -> Result<Query, String> {
    if text.contains(char::is_whitespace) {
        return Err("it may hold no spaces".into());
    }
    let (aggregator, mut rest) = text
        .split_once(':')
        .filter(|(aggregator, _)| is_word(aggregator))
        .ok_or("it must start with an aggregator, as in `sum:os.cpu`")?;
    let downsample = take_downsample(&mut rest).map(str::to_owned);
    let rate = take_rate(&mut rest)?;

    let (metric, mut rest) = rest.split_at(rest.find(|c| !is_metric_char(c)).unwrap_or(rest.len()));
    if rest.starts_with(':') {
        return Err(format!(
            "`{metric}:` is out of place; the order is `aggregator:5m-avg:rate:metric`"
        ));
    }
    if metric.is_empty() {
        return Err("it names no metric".into());
    }
    let mut filters = take_filters(&mut rest, true)?;
    filters.extend(take_filters(&mut rest, false)?);
    if let Some(stray) = rest.chars().next() {
        return Err(format!("unexpected `{stray}` after `{}`", &text[..text.len() - rest.len()]));
    }
    let (text, aggregator, metric) = (text.into(), aggregator.into(), metric.into());
    Ok(Query { text, aggregator, downsample, rate, metric, filters })
}

fn take_downsample<'t>(rest: &mut &'t str) -> Option<&'t str> {
    let (downsample, after) = rest.split_once(':')?;
    let parts = downsample.split('-');
    ((2..=3).contains(&parts.clone().count()) && parts.clone().all(is_word)).then(|| {
        *rest = after;
        downsample
    })
}

fn take_rate(rest: &mut &str) -> Result<Option<Rate>, String> {
    if let Some(after) = rest.strip_prefix("rate:") {
        *rest = after;
        return Ok(Some(Rate::default()));
    }
    // Without the colon, `rate` is a metric and the braces hold its filters.
    let Some((options, after)) = rest.strip_prefix("rate{").and_then(|open| open.split_once('}'))
    else {
        return Ok(None);
    };
    let Some(after) = after.strip_prefix(':') else { return Ok(None) };
    *rest = after;
    counter_options(options).map(Some).ok_or_else(|| {
        format!("`rate{{{options}}}` is not `rate{{counter,max,reset}}`, with whole numbers")
    })
}

fn counter_options(options: &str) -> Option<Rate> {
    let mut options = options.splitn(3, ',');
    let drops_falls = match options.next()? {
        "counter" => false,
        "dropcounter" => true,
        _ => return None,
    };
    let max = options.next().filter(|max| !max.is_empty()).map_or(Ok(0), str::parse).ok()?;
    let reset = options.next().map_or(Ok(0), str::parse).ok()?;
    Some(Rate { counter: true, drops_falls, max, reset })
}

fn take_filters(rest: &mut &str, groups: bool) -> Result<Vec<Filter>, String> {
    let Some(open) = rest.strip_prefix('{') else { return Ok(Vec::new()) };
    let (list, after) = open.split_once('}').ok_or("a `{` is never closed")?;
    *rest = after;
    if list.is_empty() {
        return Ok(Vec::new());
    }
    list.split(',').map(|filter| Filter::parse(filter, groups)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_is_read() {
        let query = parse("sum:1m-avg-zero:rate{dropcounter,,7}:a.b-c{z=*,a=x|y,z=q*}{dc=ny}");
        let query = query.unwrap();
        assert_eq!((&*query.aggregator, query.metric()), ("sum", "a.b-c"));
        assert_eq!(query.downsample.as_deref(), Some("1m-avg-zero"));
        assert_eq!(query.rate, Some(Rate { counter: true, drops_falls: true, max: 0, reset: 7 }));
        assert_eq!(query.group_by(), ["a", "z"]);
        assert_eq!(query.filters.len(), 4);
    }

    #[test]
    fn a_metric_may_look_like_another_part() {
        for (text, metric) in [
            ("sum:rate", "rate"),
            ("sum:rate{host=a}", "rate"),
            ("sum:rate:rate{}{}", "rate"),
            ("sum:1m-avg", "1m-avg"),
            ("sum:a-b{host=regexp(x:y)}", "a-b"),
        ] {
            assert_eq!(parse(text).unwrap().metric(), metric, "{text}");
        }
    }

    #[test]
    fn a_malformed_query_says_what_is_wrong() {
        for (text, cause) in [
            ("cpu", "must start with an aggregator"),
            ("cpu{a=b:c}", "must start with an aggregator"),
            ("sum:", "names no metric"),
            ("sum: cpu", "no spaces"),
            ("sum:rate:1m-avg:cpu", "`1m-avg:` is out of place"),
            ("sum:rate{count}:cpu", "is not `rate{counter,max,reset}`"),
            ("sum:rate{counter,1.5}:cpu", "whole numbers"),
            ("sum:rate{counter,1,2,3}:cpu", "whole numbers"),
            ("sum:cpu{host=a", "never closed"),
            ("sum:cpu{host}", "`host` is not `key=value`"),
            ("sum:cpu{host=a,}", "is not `key=value`"),
            ("sum:cpu{}{}{}", "unexpected `{` after `sum:cpu{}{}`"),
            ("sum:cpü", "unexpected `ü`"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
