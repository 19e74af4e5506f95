//! A value as the tagged machine's stack holds it.

use crate::Value;

/// A tag and one word, so that it travels in two registers.
///
/// That is why a float is stored as its bits and a bool has no payload: an enum that mixes
/// payloads of different sizes or register classes is copied through memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Word<'a> {
    False,
    True,
    Int(i64),
    Float(u64),
    /// Any other value, in a slot, among the constants or in the arena.
    Boxed(&'a Value<'a>),
}

impl<'a> Word<'a> {
    pub(super) const NULL: Self = Word::Boxed(&Value::Null);

    #[inline(always)]
    pub(super) fn bool(truth: bool) -> Self {
        if truth { Word::True } else { Word::False }
    }

    #[inline(always)]
    pub(super) fn float(number: f64) -> Self {
        Word::Float(number.to_bits())
    }

    /// The word for a value that needs no box.
    #[inline(always)]
    pub(super) fn unboxed(value: &Value<'_>) -> Option<Self> {
        match *value {
            Value::Float(number) => Some(Word::float(number)),
            Value::Int(number) => Some(Word::Int(number)),
            Value::Bool(truth) => Some(Word::bool(truth)),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn of(value: &'a Value<'a>) -> Self {
        Word::unboxed(value).unwrap_or(Word::Boxed(value))
    }

    #[inline(always)]
    pub(crate) fn unpack(self) -> Value<'a> {
        match self {
            Word::False => Value::Bool(false),
            Word::True => Value::Bool(true),
            Word::Int(number) => Value::Int(number),
            Word::Float(bits) => Value::Float(f64::from_bits(bits)),
            Word::Boxed(value) => *value,
        }
    }

    #[inline(always)]
    pub(super) fn as_bool(self) -> Option<bool> {
        match self {
            Word::False => Some(false),
            Word::True => Some(true),
            _ => None,
        }
    }

    pub(crate) fn exists(self) -> bool {
        !matches!(self, Word::Boxed(Value::Null))
    }
}
