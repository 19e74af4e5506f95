//! The operators over whole blocks, in loops that compile to vector instructions.
//!
//! What an operator means is asked of the operator. These loops only spread it over rows.

use wide::f64x4;

use super::{Floats, Mask, each_row};
use crate::operator::is_finite;
use crate::{Arithmetic, Comparison, Logic};

/// All rows or none.
#[inline]
pub(super) fn spread(truth: bool) -> Mask {
    if truth { Mask::MAX } else { 0 }
}

/// The bits of a zero, or of NaN if `number` is not finite. Joined with `|`, a NaN stays NaN.
#[inline(always)]
fn trace(number: f64) -> u64 {
    (number * 0.0).to_bits()
}

fn not_finite(floats: &Floats) -> Mask {
    floats.iter().rev().fold(0, |mask, &it| mask << 1 | Mask::from(!is_finite(it)))
}

/// Fills `out`, and gives the rows whose result is for the dialect to say.
pub(super) fn arithmetic(it: Arithmetic, left: &Floats, right: &Floats, out: &mut Floats) -> Mask {
    #[inline(always)]
    fn fill(it: Arithmetic, left: &Floats, right: &Floats, out: &mut Floats) -> bool {
        let mut seen = 0;
        for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
            *out = it.on_floats(left, right);
            seen |= trace(*out);
        }
        is_finite(f64::from_bits(seen))
    }

    // Naming the operator gives each a loop of its own.
    let all_finite = match it {
        Arithmetic::Add => fill(Arithmetic::Add, left, right, out),
        Arithmetic::Subtract => fill(Arithmetic::Subtract, left, right, out),
        Arithmetic::Multiply => fill(Arithmetic::Multiply, left, right, out),
        Arithmetic::Divide => fill(Arithmetic::Divide, left, right, out),
        Arithmetic::Remainder => return Mask::MAX,
    };
    if all_finite { 0 } else { not_finite(out) }
}

pub(super) fn compare(it: Comparison, left: &Floats, right: &Floats) -> Mask {
    // A pair of numbers stands for each way in which two can be ordered. Only the ways whose answer
    // is not that for NaN need looking for.
    let unordered = it.holds(f64::NAN, 0.0);
    let mut others = 0;
    if it.holds(0.0, 1.0) != unordered {
        others |= lanes_where(left, right, |left, right| left.simd_lt(right));
    }
    if it.holds(1.0, 0.0) != unordered {
        others |= lanes_where(left, right, |left, right| left.simd_gt(right));
    }
    if it.holds(0.0, 0.0) != unordered {
        others |= lanes_where(left, right, |left, right| left.simd_eq(right));
    }
    others ^ spread(unordered)
}

/// Applies the operator to each row, by its truth table.
#[inline]
pub(super) fn logic(it: Logic, left: Mask, right: Mask) -> Mask {
    let rows =
        |a: bool, b: bool| (left ^ spread(!a)) & (right ^ spread(!b)) & spread(it.on_bools(a, b));
    rows(false, false) | rows(false, true) | rows(true, false) | rows(true, true)
}

/// Fills at least `rows` of `out`, and gives the rows whose result is for the dialect to say.
pub(super) fn math(function: fn(f64) -> f64, rows: Mask, of: &Floats, out: &mut Floats) -> Mask {
    if rows == Mask::MAX {
        out.iter_mut().zip(of).for_each(|(out, &argument)| *out = function(argument));
    } else {
        each_row(rows).for_each(|row| out[row] = function(of[row]));
    }
    let seen = out.iter().fold(0, |seen, &it| seen | trace(it));
    if is_finite(f64::from_bits(seen)) { 0 } else { not_finite(out) }
}

/// It reads forwards, because the processor fetches a column ahead only in that direction.
#[inline(always)]
fn lanes_where(left: &Floats, right: &Floats, test: impl Fn(f64x4, f64x4) -> f64x4) -> Mask {
    let [left, right] = [left, right].map(|it| it.as_chunks::<4>().0);
    let four = |at: usize| test(f64x4::from(left[at]), f64x4::from(right[at])).to_bitmask();
    let half =
        |first: usize| (0..16).fold(0, |bits, at| bits | u64::from(four(first + at)) << (4 * at));
    Mask::from(half(0)) | Mask::from(half(16)) << 64
}
