//! A schema and options, worked into what the scanners need: a number for each name to look for.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use ahash::AHashMap;
use telexpr_core::{Limit, Schema, Selector};

use crate::{FieldType, Options, Parser, Splitter};

/// The fields that hold a message's time unless told otherwise, the preferred one first.
pub const TIME_FIELDS: [&str; 5] = ["time", "_time", "timestamp", "@timestamp", "ts"];

/// A dotted name reaches into nested objects at no more of its dots than this.
const MAX_PREFIXES: usize = 64;

/// Reads messages into the slots of one schema. Clones share their work.
#[derive(Clone, Debug)]
pub struct Reader(Arc<Plan>);

impl Reader {
    pub fn new(schema: &Schema, options: Options) -> Self {
        Reader(Arc::new(Plan::new(schema, options)))
    }

    /// Starts on a stream, of which no more is read ahead than must be. Waits for its first bytes.
    pub fn split<'r>(&self, stream: impl Read + Send + 'r) -> io::Result<Splitter<'r>> {
        Splitter::new(self.0.clone(), Box::new(stream), false)
    }

    /// Starts on input that is all there, whose layout can be judged from more than its first rows.
    pub fn split_stored<'r>(&self, input: impl Read + Send + 'r) -> io::Result<Splitter<'r>> {
        Splitter::new(self.0.clone(), Box::new(input), true)
    }

    /// Starts on a regular file as stored input, and on a pipe or a device as a stream.
    pub fn split_file(&self, file: File) -> io::Result<Splitter<'static>> {
        if file.metadata()?.is_file() { self.split_stored(file) } else { self.split(file) }
    }

    /// A parser for one thread. It takes the blocks of this reader's splitters and no others.
    pub fn parser(&self) -> Parser {
        Parser::new(self.0.clone())
    }

    pub fn schema(&self) -> &Schema {
        &self.0.schema
    }

    pub fn options(&self) -> &Options {
        &self.0.options
    }
}

/// The number of a name that is looked for. Scanners note under it where they found the name.
pub(crate) type Target = usize;

/// The target of every name that nobody wants. The time fields follow it, in order of preference.
pub(crate) const UNWANTED: Target = 0;
pub(crate) const TIME_TARGETS: std::ops::Range<Target> = 1..1 + TIME_FIELDS.len();

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: Box<str>,
    pub(crate) target: Target,
    /// The part before each dot, longest first: its target and its length.
    pub(crate) prefixes: Vec<(Target, usize)>,
    pub(crate) forced: Option<FieldType>,
}

/// What fills a slot.
#[derive(Debug)]
pub(crate) enum Want {
    Field(Name),
    Written(Name),
    /// With the time field, if the user named one.
    Time(Option<Name>),
    Measurement(Name),
    Whole,
    Series,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) options: Options,
    schema: Schema,
    /// One for each slot.
    pub(crate) wants: Vec<Want>,
    targets: AHashMap<Box<str>, Target>,
    types: AHashMap<String, FieldType>,
}

impl Plan {
    pub(crate) fn new(schema: &Schema, options: Options) -> Self {
        let types = options.types.iter().cloned().collect();
        let mut plan = Plan {
            options,
            schema: schema.clone(),
            wants: vec![],
            targets: AHashMap::new(),
            types,
        };
        plan.wants = schema.selectors().iter().map(|selector| plan.want(selector)).collect();
        plan
    }

    fn want(&mut self, selector: &Selector) -> Want {
        match selector {
            Selector::Field(name) => Want::Field(self.name(name)),
            Selector::Written(name) => Want::Written(self.name(name)),
            Selector::Time => Want::Time(self.options.time_field.clone().map(|t| self.name(&t))),
            Selector::Measurement => Want::Measurement(self.name("_measurement")),
            Selector::Whole => Want::Whole,
            Selector::Series => Want::Series,
        }
    }

    fn name(&mut self, text: &str) -> Name {
        let dots = text.match_indices('.').take(MAX_PREFIXES);
        let mut prefixes: Vec<_> = dots.map(|(dot, _)| (self.add(&text[..dot]), dot)).collect();
        prefixes.reverse();
        Name { text: text.into(), target: self.add(text), prefixes, forced: self.forced(text) }
    }

    fn add(&mut self, name: &str) -> Target {
        let next = self.target_count();
        *self.targets.entry(name.into()).or_insert(next)
    }

    pub(crate) fn target_count(&self) -> usize {
        TIME_TARGETS.end + self.targets.len()
    }

    pub(crate) fn target(&self, name: &str) -> Target {
        self.targets.get(name).copied().unwrap_or(UNWANTED)
    }

    /// The target of `name` as a time field.
    pub(crate) fn time_target(&self, name: &str) -> Target {
        let is_name = |field: &str| field.eq_ignore_ascii_case(name);
        let rank = match &self.options.time_field {
            Some(field) => is_name(field).then_some(0),
            None => TIME_FIELDS.into_iter().position(is_name),
        };
        rank.map_or(UNWANTED, |rank| TIME_TARGETS.start + rank)
    }

    /// The type that the user gave the field `name`.
    #[inline]
    pub(crate) fn forced(&self, name: &str) -> Option<FieldType> {
        if self.types.is_empty() { None } else { self.types.get(name).copied() }
    }

    pub(crate) fn wants_time(&self) -> bool {
        self.wants.iter().any(|want| matches!(want, Want::Time(_)))
    }

    #[inline]
    pub(crate) fn max_message(&self) -> usize {
        self.options.limits[Limit::Message]
    }

    #[inline]
    pub(crate) fn max_depth(&self) -> usize {
        self.options.limits[Limit::JsonDepth]
    }
}
