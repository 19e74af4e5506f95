//! The payload of one delivery, read as a small file of its own, with its topic as a field.

use std::borrow::Cow;

use anyhow::Result;
use telexpr_core::{Arena, Fault, Selector, Slot, Value};
use telexpr_formats::{Block, Cause, Event, Parser, ReadError, Reader, write};
use telexpr_library::zone::Clock;

use crate::stream::{Consumer, Flow};

const TOPIC: &str = "topic";

pub(super) struct Payloads {
    reader: Reader,
    parser: Parser,
    block: Block,
    /// The slots that want the topic, and the one that wants the whole message.
    topic_slots: Vec<Slot>,
    whole_slot: Option<Slot>,
    arena: Arena,
}

impl Payloads {
    pub(super) fn new(reader: Reader) -> Self {
        let schema = reader.schema();
        let selectors = [Selector::field(TOPIC), Selector::Written(TOPIC.into())];
        Payloads {
            topic_slots: selectors.iter().filter_map(|selector| schema.slot(selector)).collect(),
            whole_slot: schema.slot(&Selector::Whole),
            arena: Arena::new(&reader.options().limits),
            parser: reader.parser(),
            block: Block::default(),
            reader,
        }
    }

    /// Gives `consumer` the messages of `payload`. One that cannot be read costs only itself.
    pub(super) fn read(
        &mut self,
        topic: &str,
        payload: &[u8],
        consumer: &mut impl Consumer,
    ) -> Result<Flow> {
        consumer.complaints().start_input(topic.to_owned());
        let payload = self.as_input(payload);
        let mut has_header_only = false;
        let mut splitter = match self.reader.split_stored(&payload[..]) {
            Ok(splitter) => splitter,
            Err(error) => return refuse(&error.to_string(), consumer),
        };
        loop {
            match splitter.next_block(&mut self.block) {
                Ok(true) => {}
                Ok(false) if has_header_only => return refuse(EXPECTED, consumer),
                Ok(false) => return Ok(Flow::Continue(())),
                Err(error) => return refuse(&error.to_string(), consumer),
            }
            // Any line of text passes for a header of CSV, which would be printed.
            let is_one_line = !payload.trim_ascii().contains(&b'\n');
            let stopped = self.parser.each(&self.block, |event, slots| {
                has_header_only = matches!(event, Event::Header(_));
                if has_header_only && is_one_line {
                    return Ok(());
                }
                self.arena.reset();
                let flow =
                    match with_topic(slots, topic, &self.topic_slots, self.whole_slot, &self.arena)
                    {
                        Ok(slots) => consumer.take(&event, slots),
                        Err(fault) => refuse(&fault.to_string(), consumer),
                    };
                if let Ok(Flow::Continue(())) = flow { Ok(()) } else { Err(flow) }
            });
            if let Err(flow) = stopped {
                return flow;
            }
        }
    }

    /// Many sensors publish a bare number, which becomes the field `value` at the current time.
    fn as_input<'p>(&self, payload: &'p [u8]) -> Cow<'p, [u8]> {
        let text = payload.trim_ascii();
        let is_number = serde_json::from_slice::<f64>(text).is_ok();
        if !is_number && text != b"true" && text != b"false" {
            return payload.into();
        }
        let mut json = br#"{"time":""#.to_vec();
        write::time(&mut json, self.reader.options().now.unwrap_or_else(|| Clock::System.now()));
        [&json, &br#"","value":"#[..], text, b"}"].concat().into()
    }
}

const EXPECTED: &str = "expected JSON, line protocol, CSV with a header and rows, or a number";

fn refuse(why: &str, consumer: &mut impl Consumer) -> Result<Flow> {
    let error = ReadError { line: 1, cause: Cause::Malformed(why.into()) };
    consumer.take(&Event::Error(error), &[])
}

/// The broker vouches for the topic, so it hides a field of the same name.
fn with_topic<'a>(
    slots: &'a [Value<'a>],
    topic: &'a str,
    topic_slots: &[Slot],
    whole_slot: Option<Slot>,
    arena: &'a Arena,
) -> Result<&'a [Value<'a>], Fault> {
    let slots = arena.slice(slots)?;
    topic_slots.iter().for_each(|slot| slots[slot.index()] = topic.into());
    if let Some(Value::Record(members)) = whole_slot.map(|slot| &mut slots[slot.index()]) {
        let others = members.iter().copied().filter(|&(name, _)| name != TOPIC);
        *members = arena.collect(others.chain([(TOPIC, topic.into())]).map(Ok))?;
    }
    Ok(slots)
}
