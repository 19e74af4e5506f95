//! JSON, line protocol and CSV, in and out. This crate promises no stable API; use `telexpr`.
//!
//! ```text
//! Read ─Splitter→ Block ─Parser→ Event, and one Value for each slot of the Schema
//!      one thread        any thread
//! ```
//!
//! A [`Reader`] pairs a schema with [`Options`], and makes both halves. A [`Splitter`] cuts one
//! input into [`Block`]s of whole messages. A [`Parser`] checks each message of a block, and
//! converts only what the schema selects. Nothing depends on where the blocks are cut.
//!
//! ```
//! use telexpr_core::{Arena, Schema, Selector};
//! use telexpr_formats::{Block, Event, Options, Reader, write};
//!
//! let mut schema = Schema::default();
//! let speed = schema.add(Selector::field("speed"));
//! let reader = Reader::new(&schema, Options::default());
//!
//! let mut splitter = reader.split("bus;speed\n5015;12,5\n5012\n".as_bytes())?;
//! let (mut parser, mut block) = (reader.parser(), Block::default());
//! let (arena, mut out) = (Arena::default(), Vec::new());
//! while splitter.next_block(&mut block)? {
//!     parser.each(&block, |event, slots| match event {
//!         Event::Header(_) => Ok(()),
//!         Event::Message(_) => write::typed(&mut out, slots[speed.index()], &arena),
//!         Event::Error(error) => Ok(assert_eq!(error.line, 3)),
//!     })?;
//!     // Flush here: the next call may wait for input.
//! }
//! assert_eq!(out, br#"{"float":12.5}"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! - [`Parser::parse`] reads one message from a string.
//! - [`Parser::batch`] parses a whole block into a [`Batch`], to be evaluated on another thread.
//! - [`mod@write`] prints values and records; [`Message::write_with`] adds a value to a message.

mod batch;
mod csv;
mod error;
mod json;
mod keys;
mod lp;
mod message;
mod number;
mod options;
mod parser;
mod plan;
mod record;
mod search;
mod split;
mod text;
mod time;
pub mod write;

pub use batch::Batch;
pub use error::{Cause, ReadError};
pub use message::{Event, Header, Message};
pub use options::{Decimal, Encoding, FieldType, Format, InputZone, Options, Precision};
pub use parser::Parser;
pub use plan::{Reader, TIME_FIELDS};
pub use record::series;
pub use split::decode::decode;
pub use split::{Block, Splitter};
pub use text::{read_text, with_plain_line_ends};
pub use time::{TimeFormat, parse_time};
