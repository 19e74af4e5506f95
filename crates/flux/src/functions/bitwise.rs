//! The package `bitwise`. Names that start with `s` are for ints, and with `u` for uints.

use telexpr_core::{Call, Fault, Outcome};

use super::Body::Pure;

const INTS: &str = "(a: int, b: int) => int";
const UINTS: &str = "(a: uint, b: uint) => uint";

functions! {
    in "bitwise";
    /// The bits that both have.
    sand INTS, "bitwise.sand(a: 6, b: 3)" => "2", Pure(|call| ints(call, |a, b| a & b));
    /// The bits that either has.
    sor INTS, "bitwise.sor(a: 6, b: 3)" => "7", Pure(|call| ints(call, |a, b| a | b));
    /// The bits that just one has.
    sxor INTS, "bitwise.sxor(a: 6, b: 3)" => "5", Pure(|call| ints(call, |a, b| a ^ b));
    /// The bits of `a` that `b` lacks.
    sclear INTS, "bitwise.sclear(a: 6, b: 3)" => "4", Pure(|call| ints(call, |a, b| a & !b));
    /// Flips every bit.
    snot "(a: int) => int", "bitwise.snot(a: 0)" => "-1", Pure(|call| Ok((!call.int(0)?).into()));
    /// Shifts `a` left by `b` bits.
    slshift INTS, "bitwise.slshift(a: 1, b: 64)" => "0", Pure(|call| signed_shift(call, i64::unbounded_shl));
    /// Shifts `a` right by `b` bits, and keeps its sign.
    srshift INTS, "bitwise.srshift(a: -8, b: 2)" => "-2", Pure(|call| signed_shift(call, i64::unbounded_shr));
    /// `sand` for uints.
    uand UINTS, "bitwise.uand(a: uint(v: 6), b: uint(v: 3))" => "2", Pure(|call| uints(call, |a, b| a & b));
    /// `sor` for uints.
    uor UINTS, "bitwise.uor(a: uint(v: 6), b: uint(v: 3))" => "7", Pure(|call| uints(call, |a, b| a | b));
    /// `sxor` for uints.
    uxor UINTS, "bitwise.uxor(a: uint(v: 6), b: uint(v: 3))" => "5", Pure(|call| uints(call, |a, b| a ^ b));
    /// `sclear` for uints.
    uclear UINTS, "bitwise.uclear(a: uint(v: 6), b: uint(v: 3))" => "4", Pure(|call| uints(call, |a, b| a & !b));
    /// `snot` for uints.
    unot "(a: uint) => uint", "bitwise.unot(a: uint(v: -1))" => "0", Pure(|call| Ok((!call.uint(0)?).into()));
    /// `slshift` for uints.
    ulshift UINTS, "bitwise.ulshift(a: uint(v: 1), b: uint(v: 3))" => "8",
        Pure(|call| uints(call, |a, b| a.unbounded_shl(places(b))));
    /// Shifts `a` right by `b` bits, and fills with zeros.
    urshift UINTS, "bitwise.urshift(a: uint(v: -1), b: uint(v: 63))" => "1",
        Pure(|call| uints(call, |a, b| a.unbounded_shr(places(b))));
}

fn ints<'a>(call: &Call<'_, 'a>, operation: impl Fn(i64, i64) -> i64) -> Outcome<'a> {
    Ok(operation(call.int(0)?, call.int(1)?).into())
}

fn uints<'a>(call: &Call<'_, 'a>, operation: impl Fn(u64, u64) -> u64) -> Outcome<'a> {
    Ok(operation(call.uint(0)?, call.uint(1)?).into())
}

fn signed_shift<'a>(call: &Call<'_, 'a>, shift: fn(i64, u32) -> i64) -> Outcome<'a> {
    let count = call.int(1)?.try_into().map_err(|_| Fault::Fixed("a shift cannot be negative"))?;
    Ok(shift(call.int(0)?, places(count)).into())
}

fn places(count: u64) -> u32 {
    count.try_into().unwrap_or(u32::MAX)
}
