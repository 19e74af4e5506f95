//! The package `math`. A value outside a function's domain gives NaN or an infinity, never an error.

use std::f64::consts;

use telexpr_core::Value::{self, Float, Int, Uint};
use telexpr_core::{Call, Outcome};
use telexpr_library::math;

use super::Body::{Math, Pure};
use super::Constants;

pub(super) const CONSTANTS: Constants = &[
    ("pi", Float(consts::PI)),
    ("e", Float(consts::E)),
    ("phi", Float(consts::GOLDEN_RATIO)),
    ("sqrt2", Float(consts::SQRT_2)),
    ("sqrte", Float(1.648_721_270_700_128_2)),
    ("sqrtpi", Float(1.772_453_850_905_516)),
    ("sqrtphi", Float(1.272_019_649_514_069)),
    ("ln2", Float(consts::LN_2)),
    ("log2e", Float(consts::LOG2_E)),
    ("ln10", Float(consts::LN_10)),
    ("log10e", Float(consts::LOG10_E)),
    ("maxfloat", Float(f64::MAX)),
    ("smallestNonzeroFloat", Float(f64::from_bits(1))),
    ("maxint", Int(i64::MAX)),
    ("minint", Int(i64::MIN)),
    ("maxuint", Uint(u64::MAX)),
];

/// Go's, whose bits `float64bits` shows.
const NAN: f64 = f64::from_bits(0x7ff8_0000_0000_0001);

const X: &str = "(x: float) => float";
const X_Y: &str = "(x: float, y: float) => float";
const N_X: &str = "(n: int, x: float) => float";

functions! {
    in "math";
    /// The distance from zero.
    abs X, "math.abs(x: -2.5)" => "2.5", Math(f64::abs);
    /// Rounds up.
    ceil X, "math.ceil(x: 1.2)" => "2", Math(f64::ceil);
    /// Rounds down.
    floor X, "math.floor(x: -1.2)" => "-2", Math(f64::floor);
    /// Rounds toward zero.
    trunc X, "math.trunc(x: -1.7)" => "-1", Math(f64::trunc);
    /// Rounds to the nearest whole number, and a half away from zero.
    round X, "math.round(x: 2.5)" => "3", Math(f64::round);
    /// Rounds to the nearest whole number, and a half to the even one.
    roundtoeven X, "math.roundtoeven(x: 2.5)" => "2", Math(f64::round_ties_even);
    /// The greater; NaN if either is, unless the other is +Inf.
    mMax X_Y, "math.mMax(x: 1.0, y: 2.0)" => "2", Pure(|call| of_two(call, math::max));
    /// The lesser; NaN if either is, unless the other is -Inf.
    mMin X_Y, "math.mMin(x: 1.0, y: 2.0)" => "1", Pure(|call| of_two(call, math::min));
    /// How far `x` is above `y`, or 0.
    dim X_Y, "math.dim(x: 1.0, y: 2.0)" => "0", Pure(|call| of_two(call, math::dim));
    /// What is left of `x / y`, with the sign of `x`.
    mod X_Y, "math.mod(x: -7.5, y: 2.0)" => "-1.5", Pure(|call| of_two(call, |x, y| x % y));
    /// How far `x` is from the nearest multiple of `y`.
    remainder X_Y, "math.remainder(x: 8.0, y: 3.0)" => "-1", Pure(|call| of_two(call, math::remainder));
    /// The whole part and the fraction, both with the sign of `f`.
    modf "(f: float) => {int: float, frac: float}", "math.modf(f: -2.5).frac" => "-0.5",
        Pure(|call| pair(call, ["int", "frac"], math::modf));
    /// The size of `x` with the sign of `y`.
    copysign X_Y, "math.copysign(x: 3.0, y: -1.0)" => "-3", Pure(|call| of_two(call, f64::copysign));
    /// Whether `x` is negative or -0.
    signbit "(x: float) => bool", "math.signbit(x: -0.0)" => "true",
        Pure(|call| Ok(call.float(0)?.is_sign_negative().into()));
    /// The square root.
    sqrt X, "math.sqrt(x: 6.25)" => "2.5", Math(f64::sqrt);
    /// The cube root.
    cbrt X, "math.cbrt(x: -8.0)" => "-2", Math(f64::cbrt);
    /// The length of the vector (`p`, `q`).
    hypot "(p: float, q: float) => float", "math.hypot(p: 3.0, q: 4.0)" => "5", Pure(|call| of_two(call, f64::hypot));
    /// `x` to the power `y`.
    pow X_Y, "math.pow(x: 2.0, y: 10.0)" => "1024", Pure(|call| of_two(call, f64::powf));
    /// 10 to the power `n`.
    pow10 "(n: int) => float", "math.pow10(n: 3)" => "1000", Pure(|call| Ok(math::pow10(call.int(0)?).into()));
    /// e to the power `x`.
    exp X, "math.exp(x: 0.0)" => "1", Math(f64::exp);
    /// 2 to the power `x`.
    exp2 X, "math.exp2(x: 10.0)" => "1024", Math(f64::exp2);
    /// `exp(x) - 1`, precise near zero.
    expm1 X, "math.expm1(x: 0.0)" => "0", Math(f64::exp_m1);
    /// The logarithm to base e.
    log X, "math.log(x: 1.0)" => "0", Math(f64::ln);
    /// The logarithm to base 2.
    log2 X, "math.log2(x: 8.0)" => "3", Math(f64::log2);
    /// The logarithm to base 10.
    log10 X, "math.log10(x: 100.0)" => "2", Math(f64::log10);
    /// `log(1 + x)`, precise near zero.
    log1p X, "math.log1p(x: 0.0)" => "0", Math(f64::ln_1p);
    /// The exponent of `x` in base 2.
    logb X, "math.logb(x: 10.0)" => "3", Math(math::logb);
    /// `logb` as an int.
    ilogb "(x: float) => int", "math.ilogb(x: 10.0)" => "3", Pure(|call| Ok(math::ilogb(call.float(0)?).into()));
    /// A fraction from 0.5 to below 1, and the power of two that scales it to `f`.
    frexp "(f: float) => {frac: float, exp: int}", "display(v: math.frexp(f: 12.0))" => "{exp: 4, frac: 0.75}",
        Pure(|call| pair(call, ["frac", "exp"], math::frexp));
    /// The inverse of `frexp`.
    ldexp "(frac: float, exp: int) => float", "math.ldexp(frac: 0.75, exp: 4)" => "12",
        Pure(|call| Ok(math::ldexp(call.float(0)?, call.int(1)?).into()));
    /// The sine, of radians.
    sin X, "math.sin(x: 0.0)" => "0", Math(f64::sin);
    /// The cosine.
    cos X, "math.cos(x: 0.0)" => "1", Math(f64::cos);
    /// Both at once.
    sincos "(x: float) => {sin: float, cos: float}", "math.sincos(x: 0.0).cos" => "1",
        Pure(|call| pair(call, ["sin", "cos"], f64::sin_cos));
    /// The tangent.
    tan X, "math.tan(x: 0.0)" => "0", Math(f64::tan);
    /// The inverse of `sin`.
    asin X, "math.asin(x: 2.0)" => "NaN", Math(f64::asin);
    /// The inverse of `cos`.
    acos X, "math.acos(x: 1.0)" => "0", Math(f64::acos);
    /// The inverse of `tan`.
    atan X, "math.atan(x: 0.0)" => "0", Math(f64::atan);
    /// The angle of the point (`x`, `y`).
    atan2 "(y: float, x: float) => float", "math.atan2(x: 1.0, y: 0.0)" => "0", Pure(|call| of_two(call, f64::atan2));
    /// The hyperbolic sine.
    sinh X, "math.sinh(x: 0.0)" => "0", Math(f64::sinh);
    /// The hyperbolic cosine.
    cosh X, "math.cosh(x: 0.0)" => "1", Math(f64::cosh);
    /// The hyperbolic tangent.
    tanh X, "math.tanh(x: 50.0)" => "1", Math(f64::tanh);
    /// The inverse of `sinh`.
    asinh X, "math.asinh(x: 0.0)" => "0", Math(math::asinh);
    /// The inverse of `cosh`.
    acosh X, "math.acosh(x: 1.0)" => "0", Math(math::acosh);
    /// The inverse of `tanh`.
    atanh X, "math.atanh(x: 0.0)" => "0", Math(math::atanh);
    /// The error function.
    erf X, "math.erf(x: 10.0)" => "1", Math(math::erf);
    /// `1 - erf(x)`, precise for large `x`.
    erfc X, "math.erfc(x: 0.0)" => "1", Math(math::erfc);
    /// The inverse of `erf`.
    erfinv X, "math.erfinv(x: 0.0)" => "0", Math(math::erfinv);
    /// The inverse of `erfc`.
    erfcinv X, "math.erfcinv(x: 1.0)" => "0", Math(math::erfcinv);
    /// The gamma function.
    gamma X, "math.gamma(x: 5.0)" => "24", Math(math::gamma);
    /// The logarithm of the size of `gamma(x)`, and its sign.
    lgamma "(x: float) => {lgamma: float, sign: int}", "math.lgamma(x: -0.5).sign" => "-1",
        Pure(|call| pair(call, ["lgamma", "sign"], math::lgamma));
    /// Bessel's J of order 0.
    j0 X, "math.j0(x: 0.0)" => "1", Math(math::j0);
    /// Bessel's J of order 1.
    j1 X, "math.j1(x: 0.0)" => "0", Math(math::j1);
    /// Bessel's J of order `n`.
    jn N_X, "math.jn(n: 2, x: 0.0)" => "0", Pure(|call| math::jn(call.int(0)?, call.float(1)?, call.arena()).map(Float));
    /// Bessel's Y of order 0.
    y0 X, "math.y0(x: 1.0) > 0.088" => "true", Math(math::y0);
    /// Bessel's Y of order 1.
    y1 X, "math.y1(x: 1.0) < -0.78" => "true", Math(math::y1);
    /// Bessel's Y of order `n`.
    yn N_X, "math.yn(n: 2, x: 1.0) < -1.65" => "true",
        Pure(|call| math::yn(call.int(0)?, call.float(1)?, call.arena()).map(Float));
    /// Not a number.
    NaN "() => float", "math.NaN() == math.NaN()" => "false", Pure(|_| Ok(Float(NAN)));
    /// Whether `f` is NaN.
    isNaN "(f: float) => bool", "math.isNaN(f: 0.0 / 0.0)" => "true", Pure(|call| Ok(call.float(0)?.is_nan().into()));
    /// -Inf if `sign` is negative, else +Inf.
    mInf "(sign: int) => float", "math.mInf(sign: -1)" => "-Inf",
        Pure(|call| Ok(f64::INFINITY.copysign(call.int(0)? as f64).into()));
    /// Whether `f` is the infinity of that sign, or with 0 either.
    isInf "(f: float, sign: int) => bool", "math.isInf(f: 1.0 / 0.0, sign: 0)" => "true", Pure(is_infinite);
    /// The next float from `x` toward `y`.
    nextafter X_Y, "math.nextafter(x: 1.0, y: 2.0)" => "1.0000000000000002", Pure(|call| of_two(call, math::nextafter));
    /// The 64 bits of a float.
    float64bits "(f: float) => uint", "math.float64bits(f: 2.0)" => "4611686018427387904",
        Pure(|call| Ok(call.float(0)?.to_bits().into()));
    /// The float with these bits.
    float64frombits "(b: uint) => float", "math.float64frombits(b: uint(v: 4611686018427387904))" => "2",
        Pure(|call| Ok(f64::from_bits(call.uint(0)?).into()));
}

fn of_two<'a>(call: &Call<'_, 'a>, function: impl Fn(f64, f64) -> f64) -> Outcome<'a> {
    Ok(function(call.float(0)?, call.float(1)?).into())
}

fn pair<'a, T: Into<Value<'a>>>(
    call: &Call<'_, 'a>,
    labels: [&'a str; 2],
    function: fn(f64) -> (f64, T),
) -> Outcome<'a> {
    let (first, second) = function(call.float(0)?);
    Ok(Value::Record(call.arena().slice(&[(labels[0], first.into()), (labels[1], second.into())])?))
}

fn is_infinite<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (number, sign) = (call.float(0)?, call.int(1)?);
    Ok((number.is_infinite() && (sign == 0 || (sign > 0) == (number > 0.0))).into())
}
