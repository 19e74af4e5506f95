//! Messages as points: each number is a metric, and what names its series is a tag.
//!
//! InfluxDB's formats say which is which, and their metrics are `measurement.field`. In plain CSV
//! and JSON, text is a tag.

use std::borrow::Cow;
use std::io::{self, Read};

use ahash::AHashMap;
use telexpr_core::{Arena, Schema, Selector, Value};
use telexpr_formats::{Block, Cause, Event, Message, Options, ReadError, Reader, TIME_FIELDS};

use super::names::{Names, tag_key};
use super::{Loader, Report};
use crate::StoreBuilder;

/// The columns that InfluxDB adds to the result of a query. A row also has its `_value` under the
/// name in `_field`.
const BOOKKEEPING: [&str; 5] = ["result", "table", "_start", "_stop", "_value"];

impl Loader {
    pub(super) fn messages(
        &mut self,
        text: impl Read + Send,
        report: Report<'_>,
    ) -> io::Result<()> {
        let mut schema = Schema::default();
        let keys = self.keys.iter().map(|key| Selector::Written(key.as_str().into()));
        for selector in
            [Selector::Whole, Selector::Time, Selector::Measurement].into_iter().chain(keys)
        {
            schema.add(selector);
        }
        // The text is already decoded.
        let encoding = self.options.encoding.and_then(|_| "utf-8".parse().ok());
        let reader = Reader::new(&schema, Options { encoding, ..self.options.clone() });
        let mut input = Input {
            keys: &schema.selectors()[3..],
            time_field: self.options.time_field.as_deref(),
            names: &mut self.names,
            is_query_result: false,
            builder: StoreBuilder::default(),
            numeric_lead: AHashMap::new(),
        };
        let read = input.read(&reader, text, report);
        // `N/A` in a column of numbers is a gap. As a tag it would split every series in the row.
        let Input { builder, numeric_lead, .. } = input;
        self.builder.absorb(builder, |key| numeric_lead.get(key).is_none_or(|&lead| lead < 0));
        read
    }
}

struct Input<'l> {
    keys: &'l [Selector],
    time_field: Option<&'l str>,
    names: &'l mut Names,
    /// Whether the current table is one that InfluxDB wrote.
    is_query_result: bool,
    builder: StoreBuilder,
    /// For each column of plain CSV or JSON, how many more numbers than texts it has held.
    numeric_lead: AHashMap<String, i64>,
}

impl Input<'_> {
    fn read(
        &mut self,
        reader: &Reader,
        text: impl Read + Send,
        report: Report<'_>,
    ) -> io::Result<()> {
        let (mut splitter, mut parser) = (reader.split_stored(text)?, reader.parser());
        let (mut block, mut arena) = (Block::default(), Arena::new(&reader.options().limits));
        while splitter.next_block(&mut block)? {
            let visited = parser.each(&block, |event, slots| {
                let outcome = match event {
                    Event::Header(header) => {
                        self.is_query_result = header.names().take(2).eq(["result", "table"]);
                        return Ok(());
                    }
                    Event::Message(message) => {
                        arena.reset();
                        let added = self.add(&message, slots, &arena);
                        added.map_err(|cause| ReadError { line: message.line, cause })
                    }
                    Event::Error(error) => Err(error),
                };
                report(outcome).continue_value().ok_or(())
            });
            if visited.is_err() {
                break;
            }
        }
        Ok(())
    }

    fn add<'a>(
        &mut self,
        message: &Message<'a>,
        slots: &[Value<'a>],
        arena: &'a Arena,
    ) -> Result<(), Cause> {
        let &[whole, Value::Time(nanos), measurement, ref keys @ ..] = slots else {
            return Err(Cause::Value("the message has no time; `--time-field` names it".into()));
        };
        let measurement = match measurement {
            Value::Str(name) if message.is_typed() || self.is_query_result => Some(name),
            _ => None,
        };
        let mut columns = Vec::new();
        flatten(whole, None, arena, &mut columns)?;
        columns.retain(|&(name, _)| self.is_data(name, measurement.is_some()));

        let declared = message.tags(arena)?.iter().copied();
        let keyed = self.keys.iter().zip(keys).filter_map(|pair| match pair {
            (Selector::Written(key), &Value::Str(value)) => Some((&**key, value)),
            _ => None,
        });
        let mut tags: Vec<_> =
            declared.chain(keyed).map(|(key, value)| (tag_key(key), value)).collect();
        if measurement.is_none() {
            tags.extend(columns.iter().filter_map(|&(name, value)| self.text_tag(name, value)));
        }
        tags.retain(|(key, value)| !key.is_empty() && !value.is_empty());

        let numbers = columns.iter().filter_map(|&(name, value)| Some((name, number(value)?)));
        // Each metric has its own copy of the tags.
        arena.spend(numbers.clone().count().saturating_mul(tags.len()))?;
        for (name, number) in numbers {
            let column =
                measurement.map_or(Ok(name), |prefix| arena.concat(&[prefix, ".", name]))?;
            let tags = tags.iter().map(|(key, value)| (&**key, *value));
            self.builder.add(self.names.metric(column), tags, nanos.div_euclid(1_000_000), number);
        }
        Ok(())
    }

    /// Whether a column is neither the time, nor a key, nor InfluxDB's own.
    fn is_data(&self, name: &str, has_measurement: bool) -> bool {
        let is_named = |other: &str| other.eq_ignore_ascii_case(name);
        let is_time =
            self.time_field.map_or_else(|| TIME_FIELDS.into_iter().any(is_named), is_named);
        let is_key =
            self.keys.iter().any(|key| matches!(key, Selector::Written(key) if **key == *name));
        let is_bookkeeping = self.is_query_result && BOOKKEEPING.contains(&name);
        !(is_key || (is_time && !has_measurement) || is_bookkeeping)
    }

    /// The tag that a cell gives if it is text. Either way it has a say in what its column is.
    fn text_tag<'a>(&mut self, name: &'a str, value: Value<'a>) -> Option<(Cow<'a, str>, &'a str)> {
        let (vote, text) = match value {
            Value::Str(text) => (-1, Some(text)),
            _ => (number(value).map(|_| 1)?, None),
        };
        let key = tag_key(name);
        match self.numeric_lead.get_mut(&*key) {
            Some(lead) => *lead += vote,
            None => _ = self.numeric_lead.insert(key.to_string(), vote),
        }
        Some((key, text?))
    }
}

fn number(value: Value<'_>) -> Option<f64> {
    match value {
        Value::Bool(truth) => Some(u8::from(truth).into()),
        _ => value.number(),
    }
}

/// Adds what is in `record` to `columns`, nested members under dotted names.
fn flatten<'a>(
    record: Value<'a>,
    prefix: Option<&str>,
    arena: &'a Arena,
    columns: &mut Vec<(&'a str, Value<'a>)>,
) -> Result<(), Cause> {
    let Value::Record(members) = record else { return Ok(()) };
    for &(name, value) in members {
        let name = prefix.map_or(Ok(name), |prefix| arena.concat(&[prefix, ".", name]))?;
        match value {
            Value::Record(_) => flatten(value, Some(name), arena, columns)?,
            _ => columns.push((name, value)),
        }
    }
    Ok(())
}
