//! Go's `math` package under its own names, less what `f64` already does alike.
//!
//! A fault of domain gives NaN or an infinity, never an error. Use these rather than the `f64`
//! methods of the same name, which differ on NaN or lose digits.

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

pub use libm::{
    acosh, asinh, atanh, erf, erfc, j0, j1, nextafter, remainder, tgamma as gamma, y0, y1,
};
use telexpr_core::{Arena, Fault};

/// NaN wins over all but +Inf, and +0 over -0.
#[inline]
pub fn max(x: f64, y: f64) -> f64 {
    if x == f64::INFINITY || y == f64::INFINITY {
        f64::INFINITY
    } else if x.is_nan() || y.is_nan() {
        f64::NAN
    } else {
        std::cmp::max_by(x, y, f64::total_cmp)
    }
}

/// NaN wins over all but -Inf, and -0 over +0.
#[inline]
pub fn min(x: f64, y: f64) -> f64 {
    -max(-x, -y)
}

/// How far `x` is above `y`, or 0.
pub fn dim(x: f64, y: f64) -> f64 {
    if x - y <= 0.0 { 0.0 } else { x - y }
}

/// Ten to the `n`, rounded as the product of two tabled powers is.
pub fn pow10(n: i64) -> f64 {
    const SMALL: [f64; 32] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22, 1e23, 1e24, 1e25, 1e26, 1e27, 1e28, 1e29, 1e30, 1e31,
    ];
    const LARGE: [f64; 10] = [1e0, 1e32, 1e64, 1e96, 1e128, 1e160, 1e192, 1e224, 1e256, 1e288];
    const TINY: [f64; 11] =
        [1e0, 1e-32, 1e-64, 1e-96, 1e-128, 1e-160, 1e-192, 1e-224, 1e-256, 1e-288, 1e-320];
    let size = n.unsigned_abs() as usize;
    match n {
        309.. => f64::INFINITY,
        0.. => LARGE[size / 32] * SMALL[size % 32],
        -323.. => TINY[size / 32] / SMALL[size % 32],
        _ => 0.0,
    }
}

/// The binary exponent of `x`.
pub fn logb(x: f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        _ if x.is_finite() => ilogb(x) as f64,
        _ => x.abs(),
    }
}

/// The binary exponent of `x`, with the ends of 32 bits standing for what has none.
pub fn ilogb(x: f64) -> i64 {
    if x.is_nan() { i32::MAX } else { libm::ilogb(x) }.into()
}

/// A fraction from 0.5 to below 1, and the power of two that scales it to `x`.
pub fn frexp(x: f64) -> (f64, i64) {
    let (fraction, exponent) = libm::frexp(x);
    (fraction, exponent.into())
}

pub fn ldexp(fraction: f64, exponent: i64) -> f64 {
    libm::ldexp(fraction, exponent.clamp(-5000, 5000) as i32)
}

/// The whole part and the fraction, both with the sign of `x`. An infinity's fraction is NaN.
pub fn modf(x: f64) -> (f64, f64) {
    (x.trunc(), x.fract().copysign(x))
}

/// The logarithm of the size of `gamma(x)`, and its sign.
pub fn lgamma(x: f64) -> (f64, i64) {
    match x {
        0.0 => (f64::INFINITY, 1),
        _ if !x.is_finite() => (x, 1),
        _ => {
            let (logarithm, sign) = libm::lgamma_r(x);
            (logarithm, sign.into())
        }
    }
}

pub fn erfinv(x: f64) -> f64 {
    let size = x.abs();
    if size >= 1.0 {
        return if size == 1.0 { x * f64::INFINITY } else { f64::NAN };
    }
    // A closed form good to two digits or so, which each of Halley's steps triples.
    const SHAPE: f64 = 0.147;
    let log = (-size * size).ln_1p();
    let middle = 2.0 / (PI * SHAPE) + log / 2.0;
    let mut y = ((middle * middle - log / SHAPE).sqrt() - middle).max(0.0).sqrt();
    for _ in 0..4 {
        // Near 1 it is the complement that still has digits.
        let excess = if size < 0.5 { erf(y) - size } else { (1.0 - size) - erfc(y) };
        y -= excess / (FRAC_2_SQRT_PI * (-y * y).exp() + y * excess);
    }
    y.copysign(x)
}

pub fn erfcinv(x: f64) -> f64 {
    erfinv(1.0 - x)
}

/// The Bessel function of the first kind.
pub fn jn(order: i64, x: f64, arena: &Arena) -> Result<f64, Fault> {
    Ok(libm::jn(paid_order(order, arena)?, x))
}

/// The Bessel function of the second kind.
pub fn yn(order: i64, x: f64, arena: &Arena) -> Result<f64, Fault> {
    Ok(libm::yn(paid_order(order, arena)?, x))
}

/// Both kinds recur once for each order below theirs.
fn paid_order(order: i64, arena: &Arena) -> Result<i32, Fault> {
    arena.spend(order.unsigned_abs().try_into().unwrap_or(usize::MAX))?;
    order.try_into().map_err(|_| Fault::Fixed("the order must fit in 32 bits"))
}

#[cfg(test)]
mod tests {
    use telexpr_core::Limit;

    use super::*;

    const INF: f64 = f64::INFINITY;
    const NAN: f64 = f64::NAN;

    /// Compares as text, so that NaN equals itself and the zeros differ.
    #[track_caller]
    fn same<const N: usize>(got: [f64; N], wanted: [f64; N]) {
        assert_eq!(format!("{got:?}"), format!("{wanted:?}"));
    }

    #[test]
    fn extremes_order_nan_and_the_zeros() {
        same([max(1.0, NAN), max(NAN, INF), max(0.0, -0.0), max(1.0, 2.0)], [NAN, INF, 0.0, 2.0]);
        same(
            [min(INF, NAN), min(NAN, -INF), min(0.0, -0.0), min(1.0, 2.0)],
            [NAN, -INF, -0.0, 1.0],
        );
        same([dim(7.0, 2.5), dim(1.0, 2.0), dim(INF, INF)], [4.5, 0.0, NAN]);
    }

    #[test]
    fn exponents_cover_the_special_values() {
        same([-2, 22, 308, 309, -323, i64::MIN].map(pow10), [0.01, 1e22, 1e308, INF, 1e-323, 0.0]);
        same([0.3, -0.0, 5e-324, -INF, NAN].map(logb), [-2.0, -INF, -1074.0, INF, NAN]);
        assert_eq!([0.0, NAN, INF].map(ilogb), [i32::MIN, i32::MAX, i32::MAX].map(i64::from));
        same([ldexp(0.75, 6), ldexp(1.0, i64::MAX), ldexp(-1.0, i64::MIN)], [48.0, INF, -0.0]);
        assert_eq!(frexp(48.0), (0.75, 6));
        same([modf(-3.75).1, modf(-3.0).1, modf(INF).0, modf(INF).1], [-0.75, -0.0, INF, NAN]);
    }

    #[test]
    fn gamma_has_poles() {
        same([0.0, -0.0, -1.0, -INF, 6.0].map(gamma), [INF, -INF, NAN, NAN, 120.0]);
        assert_eq!([-0.0, -INF, -1.0].map(lgamma), [(INF, 1), (-INF, 1), (INF, 1)]);
        assert_eq!(lgamma(-0.5).1, -1);
    }

    #[test]
    fn erfinv_undoes_erf() {
        same([1.0, -1.0, 1.5, NAN, -0.0].map(erfinv), [INF, -INF, NAN, NAN, -0.0]);
        for x in [1e-300, 1e-9, -0.01, 0.3, 0.5, -0.95] {
            assert!((erf(erfinv(x)) / x - 1.0).abs() < 1e-15, "{x}");
        }
        for tail in [0.25, 2f64.powi(-20), 2f64.powi(-53)] {
            assert!((erfc(erfcinv(tail)) / tail - 1.0).abs() < 1e-13, "{tail}");
        }
    }

    #[test]
    fn a_bessel_order_is_paid_for() {
        let arena = &Arena::default();
        assert!((jn(-3, 2.0, arena).unwrap() + 0.128_943_249_474_402).abs() < 1e-15);
        assert_eq!([yn(2, 0.0, arena), yn(-3, 0.0, arena)], [Ok(-INF), Ok(INF)]);
        assert!(matches!(jn(i64::MIN, 1.0, arena), Err(Fault::Limit(Limit::Steps, _))));
    }
}
