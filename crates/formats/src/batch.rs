//! A block parsed in full, so that one thread can parse while another evaluates in order.

use std::fmt;

use self_cell::self_cell;
use telexpr_core::{Arena, Value};

use crate::parser::{Cursor, reading_arena};
use crate::{Block, Event, Parser};

struct Memory {
    block: Block,
    arena: Arena,
}

struct Rows<'a> {
    events: Vec<Event<'a>>,
    /// One row of slots for each event.
    slots: Vec<Value<'a>>,
}

self_cell! {
    struct Parsed {
        owner: Memory,
        #[covariant]
        dependent: Rows,
    }
}

/// The events of a block with their slots. It owns the block, and can be sent to another thread.
pub struct Batch {
    parsed: Parsed,
    width: usize,
}

/// A block of more bytes than this holds a huge message, whose values can take 40 times as much.
const MOST_BYTES: usize = 1 << 20;
const MOST_SLOTS: usize = 1 << 20;

impl Parser {
    /// Whether a batch of `block` is sure to be small. Any other is for [`Parser::each`], which
    /// holds only a few messages at a time.
    pub fn suits_batch(&self, block: &Block) -> bool {
        let most_events = block.newlines as usize + block.marks.len() + 1;
        block.bytes().len() <= MOST_BYTES
            && most_events.saturating_mul(self.scanners.slot_count()) <= MOST_SLOTS
    }

    /// Parses all of `block`.
    pub fn batch(&mut self, block: Block) -> Batch {
        let width = self.scanners.slot_count();
        let parsed = Parsed::new(Memory { block, arena: reading_arena() }, |memory| {
            let expected = memory.block.newlines as usize + 1;
            let mut rows = Rows {
                events: Vec::with_capacity(expected),
                slots: Vec::with_capacity((expected * width).min(MOST_SLOTS)),
            };
            let mut cursor = Cursor::new(&memory.block);
            let mut row = vec![Value::Missing; width];
            while let Some(event) = cursor.next(&mut self.scanners, &memory.arena, &mut row) {
                rows.events.push(event);
                rows.slots.extend_from_slice(&row);
            }
            rows
        });
        Batch { parsed, width }
    }
}

impl Batch {
    /// What [`Parser::each`] would have given.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Event<'_>, &[Value<'_>])> {
        let Rows { events, slots } = self.parsed.borrow_dependent();
        let row = |(index, event)| (event, &slots[index * self.width..][..self.width]);
        events.iter().enumerate().map(row)
    }

    /// Gives the block back, to be filled again.
    pub fn into_block(self) -> Block {
        self.parsed.into_owner().block
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
