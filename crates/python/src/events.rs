//! Takes what an engine reports, and gives the columns of a table of events or of intervals.

use pyo3::prelude::*;
use telexpr_core::{Arena, Fault, Kind, Value};
use telexpr_formats::write;
use telexpr_library::duration::SECOND;
use telexpr_rules::{Event, Interval, Members};

use crate::arrow::Results;

const EVENT: &[(&str, Kind)] = &[
    ("time", Kind::Time),
    ("rule", Kind::Str),
    ("level", Kind::Str),
    ("previous", Kind::Str),
    ("details", Kind::Str),
];
const INTERVAL: &[(&str, Kind)] = &[
    ("rule", Kind::Str),
    ("begin", Kind::Time),
    ("end", Kind::Time),
    ("duration", Kind::Float),
    ("open", Kind::Bool),
];

/// Each column's name, with something that `pyarrow.array` takes.
pub(crate) type Finished<'py> = Vec<(String, Bound<'py, PyAny>)>;

pub(crate) struct Events {
    columns: Columns,
    /// The fields of the key, which Python joins into one column.
    key: Columns,
}

impl Events {
    pub(crate) fn of_alerts(key: &[String]) -> Self {
        Events::new(EVENT.iter().copied(), key)
    }

    pub(crate) fn of_intervals(key: &[String], counters: &[String]) -> Self {
        let (open, bounds) = INTERVAL.split_last().expect("it has columns");
        let counters = counters.iter().map(|name| (name.as_str(), Kind::Float));
        Events::new(bounds.iter().copied().chain(counters).chain([*open]), key)
    }

    fn new<'n>(columns: impl Iterator<Item = (&'n str, Kind)>, key: &'n [String]) -> Self {
        let key = key.iter().map(|name| (name.as_str(), Kind::Str));
        Events { columns: Columns::new(columns), key: Columns::new(key) }
    }

    pub(crate) fn event(&mut self, event: &Event<'_>) -> Result<(), Fault> {
        let mut details = Vec::new();
        write::json(&mut details, Value::Record(event.details), &Arena::default())?;
        self.key.push(event.key)?;
        self.columns.push(&[
            ("time", event.time.map_or(Value::Null, Value::Time)),
            ("rule", event.rule.into()),
            ("level", event.level.name().into()),
            ("previous", event.previous.name().into()),
            ("details", Value::Str(&String::from_utf8_lossy(&details))),
        ])
    }

    pub(crate) fn interval(&mut self, interval: &Interval<'_>) -> Result<(), Fault> {
        let Interval { rule, key, begin, end, counters, open } = *interval;
        let bounds = [
            ("rule", rule.into()),
            ("begin", Value::Time(begin)),
            ("end", Value::Time(end)),
            ("duration", Value::Float(end.abs_diff(begin) as f64 / SECOND as f64)),
            ("open", open.into()),
        ];
        self.key.push(key)?;
        self.columns.push(&[&bounds, counters].concat())
    }

    /// The columns, and the fields of the key.
    pub(crate) fn finish(self, py: Python<'_>) -> PyResult<(Finished<'_>, Finished<'_>)> {
        Ok((self.columns.finish(py)?, self.key.finish(py)?))
    }
}

/// Columns of one length. A name that is new gets one, which is null in the rows before.
struct Columns {
    named: Vec<(String, Results)>,
    rows: usize,
}

impl Columns {
    fn new<'n>(columns: impl Iterator<Item = (&'n str, Kind)>) -> Self {
        let named = columns.map(|(name, kind)| (name.into(), Results::new(kind))).collect();
        Columns { named, rows: 0 }
    }

    fn push(&mut self, members: Members<'_>) -> Result<(), Fault> {
        for &(name, value) in members {
            let at = self.named.iter().position(|(other, _)| other == name).unwrap_or_else(|| {
                let mut column = Results::new(Kind::Null);
                (0..self.rows).for_each(|_| column.push_null());
                self.named.push((name.into(), column));
                self.named.len() - 1
            });
            let pushed = self.named[at].1.push(value);
            pushed.map_err(|fault| Fault::described(format_args!("`{name}`: {fault}")))?;
        }
        self.rows += 1;
        let short = self.named.iter_mut().filter(|(_, column)| column.len() < self.rows);
        short.for_each(|(_, column)| column.push_null());
        Ok(())
    }

    fn finish(self, py: Python<'_>) -> PyResult<Finished<'_>> {
        self.named.into_iter().map(|(name, column)| Ok((name, column.finish(py)?))).collect()
    }
}
