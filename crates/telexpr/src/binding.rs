//! Takes a message in any form and gives the slots that its program reads.

use std::fmt::Display;

use ahash::AHashMap;
use telexpr_core::{Arena, Fault, Schema, Selector, Slot, Value};
use telexpr_formats::{Parser, Reader, TIME_FIELDS, parse_time};
use telexpr_library::language::Options;

use crate::message::Form;
use crate::{Dialect, Error, ErrorKind, Field, Message};

pub(crate) struct Binder {
    reader: Reader,
    by_name: AHashMap<Box<str>, usize>,
    time: Option<usize>,
    measurement: Option<usize>,
    whole: Option<usize>,
    slot_count: usize,
    refuses_clashes: bool,
}

/// The slots, and those among them whose name means two things and must fail the message.
type Bound<'a> = (&'a [Value<'a>], &'a [Slot]);

const MEASUREMENT: &str = "_measurement";

impl Binder {
    pub(crate) fn new(schema: &Schema, dialect: Dialect, options: &Options) -> Self {
        let index = |selector| schema.slot(&selector).map(Slot::index);
        let by_name = schema.iter().filter_map(|(slot, selector)| match selector {
            Selector::Field(name) => Some((name.clone(), slot.index())),
            _ => None,
        });
        Binder {
            reader: Reader::new(schema, telexpr_dialects::reading(dialect, options)),
            by_name: by_name.collect(),
            time: index(Selector::Time),
            measurement: index(Selector::Measurement),
            whole: index(Selector::Whole),
            slot_count: schema.selectors().len(),
            refuses_clashes: telexpr_dialects::language(dialect).conventions().refuses_clashes,
        }
    }

    pub(crate) fn slot(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied().or(self.measurement.filter(|_| name == MEASUREMENT))
    }

    pub(crate) fn time_slot(&self) -> Option<usize> {
        self.time
    }

    pub(crate) fn wants_whole(&self) -> bool {
        self.whole.is_some()
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.slot_count
    }

    #[inline]
    pub(crate) fn bind<'a>(
        &self,
        message: Message<'a>,
        parser: &mut Option<Box<Parser>>,
        arena: &'a Arena,
    ) -> Result<Bound<'a>, Error> {
        match message.0 {
            Form::Slots(_) if self.wants_whole() => Err(Error::plain(
                ErrorKind::Failed,
                "the expression reads the whole message, which slots do not hold",
            )),
            Form::Slots(slots) => Ok((slots, &[])),
            Form::Named(fields) => Ok((self.bind_names(fields, arena).map_err(malformed)?, &[])),
            Form::Line(line) => self.bind_line(line, parser, arena),
            // Going through text is slower than walking the tree, but cannot disagree with it.
            #[cfg(feature = "serde_json")]
            Form::Json(json) if json.is_object() => self.bind_line(
                arena.format(format_args!("{json}")).map_err(malformed)?,
                parser,
                arena,
            ),
            #[cfg(feature = "serde_json")]
            Form::Json(_) => Err(malformed("a message must be a JSON object")),
        }
    }

    fn blank<'a>(&self, arena: &'a Arena) -> Result<&'a mut [Value<'a>], Fault> {
        arena.collect((0..self.slot_count).map(|_| Ok(Value::Missing)))
    }

    fn bind_line<'a>(
        &self,
        line: &'a str,
        parser: &mut Option<Box<Parser>>,
        arena: &'a Arena,
    ) -> Result<Bound<'a>, Error> {
        let slots = self.blank(arena).map_err(malformed)?;
        let parser = parser.get_or_insert_with(|| Box::new(self.reader.parser()));
        let message = parser.parse(line, arena, slots).map_err(malformed)?;
        Ok((slots, if self.refuses_clashes { message.clashes } else { &[] }))
    }

    fn bind_names<'a>(
        &self,
        fields: &[(&'a str, Field<'a>)],
        arena: &'a Arena,
    ) -> Result<&'a [Value<'a>], Fault> {
        let slots = self.blank(arena)?;
        let present = || {
            fields
                .iter()
                .map(|&(name, Field(it))| (name, it))
                .filter(|(_, it)| *it != Value::Missing)
        };
        for (name, value) in present() {
            if let Some(slot) = self.slot(name) {
                slots[slot] = value;
            }
        }
        if let Some(slot) = self.time
            && let Some((_, time)) = TIME_FIELDS
                .iter()
                .find_map(|wanted| present().find(|(name, _)| name.eq_ignore_ascii_case(wanted)))
        {
            slots[slot] = self.time_of(time, arena)?;
        }
        if let Some(slot) = self.whole {
            slots[slot] = Value::Record(arena.collect(present().map(Ok))?);
        }
        Ok(slots)
    }

    /// Text and numbers are read as they would be in JSON.
    fn time_of<'a>(&self, value: Value<'a>, arena: &'a Arena) -> Result<Value<'a>, Fault> {
        let text = match value {
            Value::Time(_) => return Ok(value),
            Value::Str(text) => text,
            Value::Int(number) => arena.format(format_args!("{number}"))?,
            Value::Uint(number) => arena.format(format_args!("{number}"))?,
            Value::Float(number) => arena.format(format_args!("{number}"))?,
            _ => {
                return Err(Fault::described(format_args!(
                    "the time is {}",
                    value.kind().with_article()
                )));
            }
        };
        parse_time(text, self.reader.options()).map(Value::Time).map_err(Fault::described)
    }
}

fn malformed(why: impl Display) -> Error {
    Error::plain(ErrorKind::Malformed, why)
}
