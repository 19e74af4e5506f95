//! The operators over whole blocks, in loops that compile to vector instructions.
//!
//! What an operator means is asked of the operator. These loops only spread it over rows.

use wide::f64x4;

use super::{BLOCK, Floats, Mask};
use crate::operator::is_finite;
use crate::{Arithmetic, Comparison, Logic};

/// All rows or none.
#[inline]
pub(super) fn spread(truth: bool) -> Mask {
    if truth { Mask::MAX } else { 0 }
}

/// The rows for which `holds` does.
#[inline]
fn rows_where(holds: impl Fn(usize) -> bool) -> Mask {
    (0..BLOCK).rev().fold(0, |mask, row| mask << 1 | Mask::from(holds(row)))
}

/// Fills `out`, and gives the rows whose result is for the dialect to say.
pub(super) fn arithmetic(it: Arithmetic, left: &Floats, right: &Floats, out: &mut Floats) -> Mask {
    #[inline(always)]
    fn fill(it: Arithmetic, left: &Floats, right: &Floats, out: &mut Floats) -> bool {
        let mut all_finite = true;
        for ((out, &left), &right) in out.iter_mut().zip(left).zip(right) {
            *out = it.on_floats(left, right);
            all_finite &= is_finite(*out);
        }
        all_finite
    }

    // Naming the operator gives each a loop of its own.
    let all_finite = match it {
        Arithmetic::Add => fill(Arithmetic::Add, left, right, out),
        Arithmetic::Subtract => fill(Arithmetic::Subtract, left, right, out),
        Arithmetic::Multiply => fill(Arithmetic::Multiply, left, right, out),
        Arithmetic::Divide => fill(Arithmetic::Divide, left, right, out),
        Arithmetic::Remainder => return Mask::MAX,
    };
    if all_finite { 0 } else { rows_where(|row| !is_finite(out[row])) }
}

pub(super) fn compare(it: Comparison, left: &Floats, right: &Floats) -> Mask {
    let at_most = lanes_where(left, right, |left, right| left.simd_le(right));
    let at_least = lanes_where(left, right, |left, right| left.simd_ge(right));
    // A pair of numbers stands for each way in which two can be ordered.
    let table = [[(f64::NAN, 0.0), (1.0, 0.0)], [(0.0, 1.0), (0.0, 0.0)]];
    combine(at_most, at_least, |at_most, at_least| {
        let (left, right) = table[usize::from(at_most)][usize::from(at_least)];
        it.holds(left, right)
    })
}

#[inline]
pub(super) fn logic(it: Logic, left: Mask, right: Mask) -> Mask {
    combine(left, right, |left, right| it.on_bools(left, right))
}

/// Applies a function of two bools to each row, by its truth table.
#[inline(always)]
fn combine(left: Mask, right: Mask, function: impl Fn(bool, bool) -> bool) -> Mask {
    let rows =
        |a: bool, b: bool| (left ^ spread(!a)) & (right ^ spread(!b)) & spread(function(a, b));
    rows(false, false) | rows(false, true) | rows(true, false) | rows(true, true)
}

#[inline(always)]
fn lanes_where(left: &Floats, right: &Floats, test: impl Fn(f64x4, f64x4) -> f64x4) -> Mask {
    let half = |start: usize| {
        let [left, right] = [left, right].map(|it| it[start..start + BLOCK / 2].as_chunks::<4>().0);
        left.iter().zip(right).rev().fold(0, |bits, (&left, &right)| {
            bits << 4 | u64::from(test(f64x4::from(left), f64x4::from(right)).to_bitmask())
        })
    };
    Mask::from(half(0)) | Mask::from(half(BLOCK / 2)) << (BLOCK / 2)
}
