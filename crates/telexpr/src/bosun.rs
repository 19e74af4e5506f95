//! Series for Bosun's `q` and its kin.
//!
//! A Bosun program reads no fields. It asks for series, which come from stored
//! [points](Compiler::points) or from a [source](Compiler::source) of your own. It is evaluated at
//! the time of its message, or else at the present.
//!
//! A scalar is a [`Float`](crate::Value::Float). A set is an array of records, each with `tags` and
//! either a `value` or `points`.
//!
//! ```
//! use std::time::{Duration, UNIX_EPOCH};
//! use telexpr::{Compiler, Dialect, Value};
//!
//! let program = Compiler::new(Dialect::Bosun)
//!     .points("put cpu 60 10 host=a\nput cpu 120 30 host=a")
//!     .compile(r#"ungroup(avg(q("sum:cpu", "5m", "")))"#)?;
//! let (mut slots, mut state) = (program.new_slots(), program.new_state());
//! for (second, mean) in [(60, 10.0), (120, 20.0)] {
//!     slots.set(program.time_slot().unwrap(), UNIX_EPOCH + Duration::from_secs(second));
//!     assert_eq!(program.eval(&slots, &mut state)?, Value::Float(mean));
//! }
//! # Ok::<(), telexpr::Error>(())
//! ```

use std::error::Error;
use std::ops::RangeInclusive;
use std::sync::Arc;

use telexpr_sources::{self as sources, Backends, SourceError, Store};

use crate::Compiler;

/// What a [source](Compiler::source) is asked.
#[derive(Clone, Copy, Debug)]
pub struct Query<'q> {
    query: &'q sources::Query,
    range: sources::Range,
}

impl<'q> Query<'q> {
    /// The OpenTSDB query as it was written, such as `sum:rate:net.bytes{host=*}`.
    pub fn text(&self) -> &'q str {
        self.query.as_str()
    }

    /// The metric that it reads.
    pub fn metric(&self) -> &'q str {
        self.query.metric()
    }

    /// The tag keys that it groups by, sorted.
    pub fn keys(&self) -> Vec<&'q str> {
        self.query.group_by()
    }

    /// The Unix seconds wanted.
    pub fn seconds(&self) -> RangeInclusive<i64> {
        self.range.start..=self.range.end
    }
}

/// The points of one group.
#[derive(Clone, Debug, PartialEq)]
pub struct Series(sources::Series);

impl Series {
    /// `points` are Unix seconds and values, in any order. Of two at one time, the later counts.
    pub fn new<'t>(
        tags: impl IntoIterator<Item = (&'t str, &'t str)>,
        points: impl IntoIterator<Item = (i64, f64)>,
    ) -> Self {
        let points = sources::in_time_order(points.into_iter().collect());
        Series(sources::Series { tags: tags.into_iter().collect(), points })
    }
}

type Answer = Result<Vec<Series>, Box<dyn Error + Send + Sync>>;

struct Supplied<F>(F);

impl<F: Fn(Query<'_>) -> Answer + Send + Sync> sources::Source for Supplied<F> {
    fn query(&self, request: &sources::Request<'_>) -> Result<Vec<sources::Series>, SourceError> {
        let sources::Request { query, range, .. } = *request;
        let series = self.0(Query { query, range }).map_err(SourceError::new)?;
        Ok(series.into_iter().map(|series| series.0).collect())
    }
}

impl Compiler {
    /// Answers Bosun's queries from these lines of `put metric time value key=value …`, with
    /// OpenTSDB's filters, downsampling, rates and aggregation.
    ///
    /// ```
    /// use telexpr::{Compiler, Dialect};
    ///
    /// assert!(Compiler::new(Dialect::Bosun).points("put cpu 60 10 host=a").compile("1").is_ok());
    /// assert!(Compiler::new(Dialect::Bosun).points("put cpu soon").compile("1").is_err());
    /// ```
    pub fn points(mut self, put_lines: &str) -> Self {
        match Store::from_put_lines(put_lines) {
            Ok(store) => self.options.extras.push(Arc::new(Backends::new(store))),
            Err(why) => self.refuse(format_args!("cannot read the points: {why}")),
        }
        self
    }

    /// Answers Bosun's queries with a function of your own, in place of any
    /// [points](Compiler::points).
    ///
    /// It gives one series for each group, tagged with the query's [keys](Query::keys). One
    /// evaluation never asks it the same thing twice. An `Err` fails the evaluation.
    ///
    /// ```
    /// use telexpr::bosun::Series;
    /// use telexpr::{Compiler, Dialect};
    ///
    /// let program = Compiler::new(Dialect::Bosun)
    ///     .source(|query| {
    ///         assert_eq!((query.metric(), query.keys()), ("cpu", vec!["host"]));
    ///         assert_eq!(query.text(), "sum:cpu{host=*}");
    ///         let end = *query.seconds().end();
    ///         Ok(vec![Series::new([("host", "a")], [(end, 97.0), (end - 60, 12.0)])])
    ///     })
    ///     .compile(r#"last(q("sum:cpu{host=*}", "5m", "")) > 90"#)?;
    /// // As in an alert, it is enough that one group's number is not 0.
    /// assert!(program.matches(&program.new_slots(), &mut program.new_state())?);
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn source<F>(mut self, answer: F) -> Self
    where
        F: Fn(Query<'_>) -> Result<Vec<Series>, Box<dyn Error + Send + Sync>>
            + Send
            + Sync
            + 'static,
    {
        self.options.extras.push(Arc::new(Backends::new(Supplied(answer))));
        self
    }
}
