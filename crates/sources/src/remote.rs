//! The servers' protocols: each module makes a [`Call`] from a query, and series from the reply.
//!
//! Only `http` touches the network, and a build may leave it out.
//!
//! Invariant: a user's text is never pasted into a URL or a body. It goes into a field of a
//! [`Call`], which the server encodes, or into a JSON value.

pub mod elastic;
pub mod graphite;
#[cfg(feature = "http")]
pub mod http;
pub mod influx;
pub mod logstash;
pub mod opentsdb;

use std::fmt;

use chrono::{DateTime, SecondsFormat, Utc};
use serde::Deserialize;

use crate::SourceError;
use crate::tidy::excerpt;

/// A kind of server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Backend {
    OpenTsdb,
    Graphite,
    Influx,
    Elastic,
}

impl Backend {
    /// Its name in flags and in the names of environment variables.
    pub fn word(self) -> &'static str {
        match self {
            Backend::OpenTsdb => "opentsdb",
            Backend::Graphite => "graphite",
            Backend::Influx => "influx",
            Backend::Elastic => "elastic",
        }
    }

    pub(crate) fn absent(self) -> SourceError {
        SourceError::new(format_args!("no {self} server was named (`--{} URL`)", self.word()))
    }

    pub(crate) fn failure(self, server: &dyn Server, query: &str, cause: &str) -> SourceError {
        let (query, cause) = (excerpt(query), excerpt(&server.conceal(cause)));
        SourceError::new(format_args!("{self} at {server} failed on `{query}`: {cause}"))
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Backend::OpenTsdb => "OpenTSDB",
            Backend::Graphite => "Graphite",
            Backend::Influx => "InfluxDB",
            Backend::Elastic => "Elasticsearch",
        })
    }
}

/// What carries calls to a server. It prints as its address.
pub trait Server: fmt::Debug + fmt::Display + Send + Sync {
    /// The body of a successful reply, or why there is none.
    fn send(&self, call: &Call) -> Result<Vec<u8>, String>;

    /// `text` without this server's credentials, which a reply may have echoed.
    fn conceal(&self, text: &str) -> String;
}

/// A request, with nothing yet encoded.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub method: Method,
    /// The segments of the path.
    pub path: Vec<String>,
    pub query: Vec<(&'static str, String)>,
    pub json: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Get,
    Post,
}

impl Call {
    pub fn new(method: Method, path: &[&str]) -> Self {
        let path = path.iter().map(|&segment| segment.into()).collect();
        Call { method, path, query: Vec::new(), json: None }
    }

    pub fn parameter(mut self, name: &'static str, value: impl ToString) -> Self {
        self.query.push((name, value.to_string()));
        self
    }

    fn body(self, json: &serde_json::Value) -> Self {
        Call { json: Some(json.to_string()), ..self }
    }
}

fn decode<'r, T: Deserialize<'r>>(reply: &'r [u8]) -> Result<T, String> {
    serde_json::from_slice(reply).map_err(|error| format!("its reply is not understood: {error}"))
}

fn instant(seconds: i64) -> Result<DateTime<Utc>, SourceError> {
    DateTime::from_timestamp(seconds, 0)
        .ok_or_else(|| SourceError::new(format_args!("the time {seconds} is beyond the calendar")))
}

fn rfc3339(seconds: i64) -> Result<String, SourceError> {
    Ok(instant(seconds)?.to_rfc3339_opts(SecondsFormat::Secs, true))
}
