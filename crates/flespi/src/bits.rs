//! The bit operators: two doubles go in, 64-bit work is done, and a double comes out.
//!
//! The result is read as unsigned, unless an operand was negative.

use telexpr_core::{Call, Fault, Native, Outcome, Purity};

use crate::cast::number_argument;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Bitwise {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Bitwise::And => "&",
            Bitwise::Or => "|",
            Bitwise::Xor => "^",
            Bitwise::ShiftLeft => "<<",
            Bitwise::ShiftRight => ">>",
        }
    }

    pub(crate) fn native(self) -> Native {
        Native::new(self.symbol(), Purity::Pure, move |call| self.apply(call))
    }

    fn apply<'a>(self, call: &Call<'_, 'a>) -> Outcome<'a> {
        let left = Word::argument(call, 0)?;
        let with_right = |combine: fn(u64, u64) -> u64| {
            let right = Word::argument(call, 1)?;
            Ok(Word { bits: combine(left.bits, right.bits), signed: left.signed || right.signed })
        };
        let shifted = |shift: fn(u64, u32) -> u64| {
            count_argument(call, 1).map(|count| Word { bits: shift(left.bits, count), ..left })
        };
        let result = match self {
            Bitwise::And => with_right(|a, b| a & b),
            Bitwise::Or => with_right(|a, b| a | b),
            Bitwise::Xor => with_right(|a, b| a ^ b),
            Bitwise::ShiftLeft => shifted(u64::unbounded_shl),
            Bitwise::ShiftRight if left.signed => {
                shifted(|bits, count| bits.cast_signed().unbounded_shr(count).cast_unsigned())
            }
            Bitwise::ShiftRight => shifted(u64::unbounded_shr),
        };
        Ok(result?.number().into())
    }
}

/// Sixty-four bits, and how to read them.
#[derive(Clone, Copy)]
struct Word {
    bits: u64,
    signed: bool,
}

impl Word {
    #[inline]
    fn argument(call: &Call<'_, '_>, index: usize) -> Result<Word, Fault> {
        const TWO_TO_63: f64 = (1_u64 << 63) as f64;
        let number = number_argument(call, index)?;
        if (-TWO_TO_63..TWO_TO_63).contains(&number) {
            let whole = number as i64;
            Ok(Word { bits: whole.cast_unsigned(), signed: whole < 0 })
        } else if (TWO_TO_63..2.0 * TWO_TO_63).contains(&number) {
            Ok(Word { bits: number as u64, signed: false })
        } else {
            Err(Fault::Fixed("an operand does not fit in 64 bits"))
        }
    }

    fn number(self) -> f64 {
        if self.signed { self.bits.cast_signed() as f64 } else { self.bits as f64 }
    }
}

/// A count or a position of bits, truncated.
pub(crate) fn count_argument(call: &Call<'_, '_>, index: usize) -> Result<u32, Fault> {
    match number_argument(call, index)? {
        count if -1.0 < count && count < 65.0 => Ok(count as u32),
        _ => Err(Fault::Fixed("a count of bits must be from 0 to 64")),
    }
}
