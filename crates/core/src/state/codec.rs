//! State as bytes.
//!
//! Numbers are eight bytes, little-endian; counts are LEB128; a value is a tag byte and its
//! payload. Checkpoints store these bytes, so a tag or a layout never changes its meaning.

use std::fmt;

use crate::{Arena, Duration, Fault, Outcome, Value};

mod tag {
    pub(super) const MISSING: u8 = 0;
    pub(super) const NULL: u8 = 1;
    pub(super) const FALSE: u8 = 2;
    pub(super) const TRUE: u8 = 3;
    pub(super) const INT: u8 = 4;
    pub(super) const UINT: u8 = 5;
    pub(super) const FLOAT: u8 = 6;
    pub(super) const STR: u8 = 7;
    pub(super) const BYTES: u8 = 8;
    pub(super) const TIME: u8 = 9;
    pub(super) const DURATION: u8 = 10;
    pub(super) const ARRAY: u8 = 11;
    pub(super) const RECORD: u8 = 12;
    pub(super) const DICT: u8 = 13;
}

/// Deeper than any value that the default limits let in, and shallow enough for any stack.
const DEEPEST: usize = 256;

/// Appends to a buffer.
#[derive(Debug)]
pub struct Encoder<'b>(pub &'b mut Vec<u8>);

impl Encoder<'_> {
    pub fn bool(&mut self, truth: bool) {
        self.0.push(truth.into());
    }

    pub fn u64(&mut self, number: u64) {
        self.0.extend(number.to_le_bytes());
    }

    pub fn i64(&mut self, number: i64) {
        self.u64(number.cast_unsigned());
    }

    pub fn f64(&mut self, number: f64) {
        self.u64(number.to_bits());
    }

    #[inline]
    pub fn count(&mut self, mut count: usize) {
        while count >= 0x80 {
            self.0.push(count as u8 | 0x80);
            count >>= 7;
        }
        self.0.push(count as u8);
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.0.extend_from_slice(bytes);
    }

    pub fn str(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub fn option<T>(&mut self, option: Option<T>, write: impl FnOnce(&mut Self, T)) {
        self.bool(option.is_some());
        if let Some(item) = option {
            write(self, item);
        }
    }

    /// Writes any value that is plain data, and [`Value::Missing`].
    pub fn value(&mut self, value: Value<'_>) -> Result<(), Fault> {
        self.nested(value, DEEPEST)
    }

    fn tagged(&mut self, tag: u8) -> &mut Self {
        self.0.push(tag);
        self
    }

    fn nested(&mut self, value: Value<'_>, room: usize) -> Result<(), Fault> {
        let room = room.checked_sub(1).ok_or(Fault::Fixed("the value is too deep to remember"))?;
        match value {
            Value::Missing => self.0.push(tag::MISSING),
            Value::Null => self.0.push(tag::NULL),
            Value::Bool(truth) => self.0.push(if truth { tag::TRUE } else { tag::FALSE }),
            Value::Int(number) => self.tagged(tag::INT).i64(number),
            Value::Uint(number) => self.tagged(tag::UINT).u64(number),
            Value::Float(number) => self.tagged(tag::FLOAT).f64(number),
            Value::Str(text) => self.tagged(tag::STR).str(text),
            Value::Bytes(bytes) => self.tagged(tag::BYTES).bytes(bytes),
            Value::Time(time) => self.tagged(tag::TIME).i64(time),
            Value::Duration(Duration { months, nanos }) => {
                self.tagged(tag::DURATION).i64(months);
                self.i64(nanos);
            }
            Value::Array(items) => {
                self.tagged(tag::ARRAY).count(items.len());
                items.iter().try_for_each(|&item| self.nested(item, room))?;
            }
            Value::Record(members) => {
                self.tagged(tag::RECORD).count(members.len());
                for &(label, value) in members {
                    self.str(label);
                    self.nested(value, room)?;
                }
            }
            Value::Dict(entries) => {
                self.tagged(tag::DICT).count(entries.len());
                for &(key, value) in entries {
                    self.nested(key, room)?;
                    self.nested(value, room)?;
                }
            }
            Value::Pattern(_) | Value::Function(_) | Value::Object(_) => {
                return Err(Fault::Fixed("only plain data can be remembered"));
            }
        }
        Ok(())
    }
}

/// The bytes are not what an [`Encoder`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Corrupt;

impl fmt::Display for Corrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the saved state is damaged")
    }
}

impl std::error::Error for Corrupt {}

impl From<Corrupt> for Fault {
    fn from(corrupt: Corrupt) -> Self {
        Fault::described(corrupt)
    }
}

/// Reads from the front of some bytes, which need not be trusted.
#[derive(Debug)]
pub struct Decoder<'b>(pub &'b [u8]);

impl<'b> Decoder<'b> {
    fn byte(&mut self) -> Result<u8, Corrupt> {
        self.0.split_off_first().copied().ok_or(Corrupt)
    }

    pub fn bool(&mut self) -> Result<bool, Corrupt> {
        self.byte()?.try_into().map_err(|_| Corrupt)
    }

    pub fn u64(&mut self) -> Result<u64, Corrupt> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(Corrupt)?;
        self.0 = rest;
        Ok(u64::from_le_bytes(*bytes))
    }

    pub fn i64(&mut self) -> Result<i64, Corrupt> {
        self.u64().map(u64::cast_signed)
    }

    pub fn f64(&mut self) -> Result<f64, Corrupt> {
        self.u64().map(f64::from_bits)
    }

    /// The number of items that follow. It is never more than the bytes that are left, so it is
    /// safe to allocate for.
    pub fn count(&mut self) -> Result<usize, Corrupt> {
        let mut count = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.byte()?;
            count |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return if count <= self.0.len() { Ok(count) } else { Err(Corrupt) };
            }
        }
        Err(Corrupt)
    }

    pub fn bytes(&mut self) -> Result<&'b [u8], Corrupt> {
        let length = self.count()?;
        self.0.split_off(..length).ok_or(Corrupt)
    }

    pub fn str(&mut self) -> Result<&'b str, Corrupt> {
        str::from_utf8(self.bytes()?).map_err(|_| Corrupt)
    }

    pub fn option<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Corrupt>,
    ) -> Result<Option<T>, Corrupt> {
        self.bool()?.then(|| read(self)).transpose()
    }

    /// Reads a value into `arena`.
    pub fn value<'a>(&mut self, arena: &'a Arena) -> Outcome<'a> {
        self.nested(arena, DEEPEST)
    }

    fn nested<'a>(&mut self, arena: &'a Arena, room: usize) -> Outcome<'a> {
        let room = room.checked_sub(1).ok_or(Corrupt)?;
        Ok(match self.byte()? {
            tag::MISSING => Value::Missing,
            tag::NULL => Value::Null,
            tag::FALSE => Value::Bool(false),
            tag::TRUE => Value::Bool(true),
            tag::INT => Value::Int(self.i64()?),
            tag::UINT => Value::Uint(self.u64()?),
            tag::FLOAT => Value::Float(self.f64()?),
            tag::STR => Value::Str(arena.str(self.str()?)?),
            tag::BYTES => Value::Bytes(arena.slice(self.bytes()?)?),
            tag::TIME => Value::Time(self.i64()?),
            tag::DURATION => Value::Duration(Duration { months: self.i64()?, nanos: self.i64()? }),
            tag::ARRAY => {
                Value::Array(arena.collect((0..self.count()?).map(|_| self.nested(arena, room)))?)
            }
            tag::RECORD => Value::Record(
                arena.collect(
                    (0..self.count()?)
                        .map(|_| Ok((arena.str(self.str()?)?, self.nested(arena, room)?))),
                )?,
            ),
            tag::DICT => Value::Dict(
                arena.collect(
                    (0..self.count()?)
                        .map(|_| Ok((self.nested(arena, room)?, self.nested(arena, room)?))),
                )?,
            ),
            _ => return Err(Corrupt.into()),
        })
    }
}

/// A value that outlives its message. It starts as [`Value::Missing`], and reuses its buffer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Kept(Vec<u8>);

impl Kept {
    pub fn of(value: Value<'_>) -> Result<Self, Fault> {
        let mut kept = Kept::default();
        kept.set(value).map(|()| kept)
    }

    pub fn set(&mut self, value: Value<'_>) -> Result<(), Fault> {
        self.0.clear();
        Encoder(&mut self.0).value(value).inspect_err(|_| self.0.clear())
    }

    pub fn get<'a>(&self, arena: &'a Arena) -> Outcome<'a> {
        if self.0.is_empty() { Ok(Value::Missing) } else { Decoder(&self.0).value(arena) }
    }

    /// Keeps `value` at the expense of `arena`, and gives the one before.
    #[inline]
    pub fn replace<'a>(&mut self, value: Value<'_>, arena: &'a Arena) -> Outcome<'a> {
        let before = self.get(arena)?;
        arena.charge_for(value)?;
        self.set(value).map(|()| before)
    }

    pub fn save(&self, out: &mut Encoder<'_>) {
        out.bytes(&self.0);
    }

    pub fn restore(from: &mut Decoder<'_>) -> Result<Self, Corrupt> {
        Ok(Kept(from.bytes()?.to_vec()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: Value<'_> = Value::Record(&[
        ("list", Value::Array(&[Value::Null, Value::Bool(true), Value::Float(1.5)])),
        (
            "dict",
            Value::Dict(&[(Value::Int(-1), Value::Str("é")), (Value::Int(2), Value::nanos(3))]),
        ),
    ]);

    #[test]
    fn a_kept_value_reads_back() {
        let (mut kept, arena) = (Kept::default(), Arena::default());
        assert_eq!(kept.get(&arena), Ok(Value::Missing));
        kept.set(SAMPLE).unwrap();
        assert_eq!(kept.get(&arena), Ok(SAMPLE));
    }

    #[test]
    fn cut_or_bottomless_bytes_are_refused() {
        let (mut bytes, arena) = (Vec::new(), Arena::default());
        Encoder(&mut bytes).value(SAMPLE).unwrap();
        for length in 0..bytes.len() {
            assert_eq!(Decoder(&bytes[..length]).value(&arena), Err(Corrupt.into()));
        }
        assert_eq!(Decoder(&[tag::ARRAY, 1].repeat(100_000)).value(&arena), Err(Corrupt.into()));
    }
}
