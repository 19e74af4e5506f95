//! What programs want from a message, numbered.
//!
//! The compiler turns each name into a [`Slot`], and a reader fills `slots[slot]` for each message.
//! Programs compiled against one [`Schema`] share slots, so one reading serves them all.

use std::fmt;

use ahash::AHashMap;

/// A part of a message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Selector {
    /// A field, tag or column. A dotted name also reaches into nested JSON.
    Field(Box<str>),
    /// The message's time.
    Time,
    /// The measurement of a point, or the field `_measurement`.
    Measurement,
    /// The whole message, as a record.
    Whole,
    /// A field's text as the input spells it, for keys: `007` is not `7`.
    Written(Box<str>),
    /// The measurement and all tags as one text, whatever the order of the tags.
    Series,
}

impl Selector {
    pub fn field(name: &str) -> Self {
        Selector::Field(name.into())
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Selector::Field(name) | Selector::Written(name) => write!(f, "{name:?}"),
            Selector::Time => f.write_str("time"),
            Selector::Measurement => f.write_str("measurement"),
            Selector::Whole => f.write_str("message"),
            Selector::Series => f.write_str("series"),
        }
    }
}

/// The position of a [`Selector`] in its [`Schema`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

impl Slot {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Selectors in slot order. It only grows, so a slot never changes its meaning.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    selectors: Vec<Selector>,
    slots: AHashMap<Selector, Slot>,
}

impl Schema {
    /// The slot of `selector`, which is added if it is new.
    pub fn add(&mut self, selector: Selector) -> Slot {
        *self.slots.entry(selector).or_insert_with_key(|selector| {
            self.selectors.push(selector.clone());
            Slot(self.selectors.len() as u32 - 1)
        })
    }

    pub fn slot(&self, selector: &Selector) -> Option<Slot> {
        self.slots.get(selector).copied()
    }

    pub fn selectors(&self) -> &[Selector] {
        &self.selectors
    }

    pub fn iter(&self) -> impl Iterator<Item = (Slot, &Selector)> {
        (0..).map(Slot).zip(&self.selectors)
    }
}
