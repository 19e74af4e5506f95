//! A borrowed column, laid out as Arrow and NumPy lay theirs out.

use std::fmt::Debug;
use std::ops::Range;

use super::Mask;
use crate::Value;

/// One field of every row.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub cells: Cells<'a>,
    /// Without it, no row is null.
    pub validity: Option<Validity<'a>>,
}

/// The values of a column, with anything at all in its null rows.
#[derive(Clone, Copy, Debug)]
pub enum Cells<'a> {
    Floats(&'a [f64]),
    Singles(&'a [f32]),
    Ints(&'a [i64]),
    Other(&'a dyn Scalars),
}

/// Cells that are read one at a time, such as strings. No null row is asked for.
pub trait Scalars: Debug + Send + Sync {
    fn get(&self, row: usize) -> Value<'_>;
}

/// A bit for each row, lowest first, which is clear where the row is null.
#[derive(Clone, Copy, Debug)]
pub struct Validity<'a> {
    pub bits: &'a [u8],
    /// The bit of the first row.
    pub offset: usize,
}

impl<'a> Column<'a> {
    /// The value in `row`, where a null is [`Value::Missing`].
    #[inline]
    pub fn get(&self, row: usize) -> Value<'a> {
        match self.validity {
            Some(validity) if !validity.is_valid(row) => Value::Missing,
            _ => self.cells.get(row),
        }
    }

    /// Those of `rows` that are not null. Bits past the last of them mean nothing.
    #[inline]
    pub(super) fn valid(&self, rows: &Range<usize>) -> Mask {
        self.validity.map_or(Mask::MAX, |validity| validity.mask_from(rows.start))
    }
}

impl<'a> Cells<'a> {
    #[inline]
    pub(super) fn get(self, row: usize) -> Value<'a> {
        match self {
            Cells::Floats(cells) => Value::Float(cells[row]),
            Cells::Singles(cells) => Value::Float(cells[row].into()),
            Cells::Ints(cells) => Value::Int(cells[row]),
            Cells::Other(cells) => cells.get(row),
        }
    }
}

impl Validity<'_> {
    #[inline]
    fn is_valid(self, row: usize) -> bool {
        let bit = self.offset + row;
        self.bits[bit / 8] >> (bit % 8) & 1 == 1
    }

    fn mask_from(self, row: usize) -> Mask {
        let (byte, shift) = ((self.offset + row) / 8, (self.offset + row) % 8);
        // A mask that starts inside a byte ends inside one more.
        let mut window = [0; size_of::<Mask>() + 1];
        window.iter_mut().zip(&self.bits[byte..]).for_each(|(to, from)| *to = *from);
        let [whole @ .., last] = window;
        let spill = Mask::from(last).unbounded_shl(Mask::BITS - shift as u32);
        Mask::from_le_bytes(whole) >> shift | spill
    }
}
