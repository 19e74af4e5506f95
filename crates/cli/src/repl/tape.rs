//! The messages of a session, which can be played from the start any number of times.
//!
//! A file is read afresh each time, so its size costs no memory, and every expression meets the
//! same history that `eval` would give it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use telexpr_core::{Arena, Value};
use telexpr_formats::{Block, Cause, Event, Message, ReadError, Reader, Splitter};

use crate::stream::Flow;

#[derive(Debug, Default)]
pub(super) struct Tape {
    parts: Vec<Part>,
    /// How many well-formed messages it holds.
    pub(super) length: u64,
    /// The names of their fields.
    pub(super) names: BTreeSet<String>,
}

#[derive(Debug)]
pub(super) enum Part {
    File(PathBuf),
    /// What was typed, or came through a pipe, which cannot be read twice.
    Text(Vec<u8>),
}

/// The messages of a part that could not be read.
#[derive(Debug, Default)]
pub(super) struct Malformed {
    pub(super) first: Option<ReadError>,
    pub(super) count: u64,
}

impl Tape {
    pub(super) fn append(&mut self, part: Part, reader: &Reader) -> Result<Malformed> {
        // Listing a message's names reads it again, so of a long file only a sample is listed.
        const LISTED_IN_FULL: u64 = 2048;
        const MOST_NAMES: usize = 10_000;
        let (mut length, mut malformed) = (0u64, Malformed::default());
        _ = part.play(reader, |event, _| {
            match event {
                Event::Message(message) => {
                    length += 1;
                    let is_sampled = length < LISTED_IN_FULL || length.is_multiple_of(251);
                    if is_sampled && self.names.len() < MOST_NAMES {
                        let arena = Arena::default();
                        let names = message.names(&arena).unwrap_or_default();
                        self.names.extend(names.iter().map(|&name| name.to_owned()));
                    }
                }
                Event::Error(error) => {
                    malformed.count += 1;
                    malformed.first.get_or_insert(error);
                }
                Event::Header(_) => {}
            }
            Ok(Flow::Continue(()))
        })?;
        self.length += length;
        self.parts.push(part);
        Ok(malformed)
    }

    /// Gives `visit` each well-formed message with its number, counted from 1, until it breaks.
    /// One whose fields `reader` cannot convert comes as the cause of that, and keeps its number.
    pub(super) fn play(
        &self,
        reader: &Reader,
        mut visit: impl for<'a> FnMut(u64, Result<Message<'a>, Cause>, &'a [Value<'a>]) -> Result<Flow>,
    ) -> Result<()> {
        let mut number = 0;
        for part in &self.parts {
            let flow = part.play(reader, |event, slots| {
                let message = match event {
                    Event::Message(message) => Ok(message),
                    Event::Error(ReadError { cause: cause @ Cause::Value(_), .. }) => Err(cause),
                    Event::Header(_) | Event::Error(_) => return Ok(Flow::Continue(())),
                };
                number += 1;
                visit(number, message, slots)
            })?;
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }
}

impl Part {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let part = fs::metadata(path).and_then(|metadata| match metadata.is_file() {
            true => Ok(Part::File(path.to_owned())),
            false => fs::read(path).map(Part::Text),
        });
        part.with_context(|| format!("cannot read {}", path.display()))
    }

    fn split(&self, reader: &Reader) -> std::io::Result<Splitter<'_>> {
        match self {
            Part::File(path) => reader.split_stored(File::open(path)?),
            Part::Text(bytes) => reader.split_stored(&bytes[..]),
        }
    }

    fn play(
        &self,
        reader: &Reader,
        mut visit: impl for<'a> FnMut(Event<'a>, &'a [Value<'a>]) -> Result<Flow>,
    ) -> Result<Flow> {
        let unreadable = || match self {
            Part::File(path) => format!("cannot read {}", path.display()),
            Part::Text(_) => "cannot read the messages".to_owned(),
        };
        let mut splitter = self.split(reader).with_context(unreadable)?;
        let (mut parser, mut block) = (reader.parser(), Block::default());
        while splitter.next_block(&mut block).with_context(unreadable)? {
            let visited = parser.each(&block, |event, slots| match visit(event, slots) {
                Ok(Flow::Continue(())) => Ok(()),
                stop => Err(stop),
            });
            if let Err(stop) = visited {
                return stop;
            }
        }
        Ok(Flow::Continue(()))
    }
}
