//! Mathematics. A value outside a function's domain gives NaN or an infinity, never an error.

use telexpr_core::{Call, Fault, Kind, NativeFn, Outcome, Value};
use telexpr_library::language::{Example, gives};
use telexpr_library::math;

use super::{Body, Builtin, FLOAT, INT, Parameter};

const X: &[Parameter] = &[FLOAT.named("x")];
const X_Y: &[Parameter] = &[FLOAT.named("x"), FLOAT.named("y")];
const Y_X: &[Parameter] = &[FLOAT.named("y"), FLOAT.named("x")];
const N_X: &[Parameter] = &[INT.named("n"), FLOAT.named("x")];

pub(super) const FUNCTIONS: &[Builtin] = &[
    unary("abs", "The distance from zero.", &[gives("abs(-2.5)", "2.5")], f64::abs),
    unary("ceil", "Rounds up.", &[gives("ceil(1.2)", "2")], f64::ceil),
    unary("floor", "Rounds down.", &[gives("floor(-1.2)", "-2")], f64::floor),
    unary("trunc", "Rounds toward zero.", &[gives("trunc(-1.7)", "-1")], f64::trunc),
    unary("sqrt", "The square root.", &[gives("sqrt(6.25)", "2.5")], f64::sqrt),
    unary("cbrt", "The cube root.", &[gives("cbrt(-8.0)", "-2")], f64::cbrt),
    unary("exp", "e to the power `x`.", &[gives("exp(0.0)", "1")], f64::exp),
    unary("exp2", "2 to the power `x`.", &[gives("exp2(10.0)", "1024")], f64::exp2),
    unary("expm1", "`exp(x) - 1`, precise near zero.", &[gives("expm1(0.0)", "0")], f64::exp_m1),
    unary("log", "The logarithm to base e.", &[gives("log(1.0)", "0")], f64::ln),
    unary("log2", "The logarithm to base 2.", &[gives("log2(8.0)", "3")], f64::log2),
    unary("log10", "The logarithm to base 10.", &[gives("log10(100.0)", "2")], f64::log10),
    unary("log1p", "`log(1 + x)`, precise near zero.", &[gives("log1p(0.0)", "0")], f64::ln_1p),
    unary("logb", "The exponent of `x` in base 2.", &[gives("logb(10.0)", "3")], math::logb),
    unary("sin", "The sine, of radians.", &[gives("sin(0.0)", "0")], f64::sin),
    unary("cos", "The cosine.", &[gives("cos(0.0)", "1")], f64::cos),
    unary("tan", "The tangent.", &[gives("tan(0.0)", "0")], f64::tan),
    unary("asin", "The inverse of `sin`.", &[gives("asin(2.0)", "NaN")], f64::asin),
    unary("acos", "The inverse of `cos`.", &[gives("acos(1.0)", "0")], f64::acos),
    unary("atan", "The inverse of `tan`.", &[gives("atan(0.0)", "0")], f64::atan),
    unary("sinh", "The hyperbolic sine.", &[gives("sinh(0.0)", "0")], f64::sinh),
    unary("cosh", "The hyperbolic cosine.", &[gives("cosh(0.0)", "1")], f64::cosh),
    unary("tanh", "The hyperbolic tangent.", &[gives("tanh(50.0)", "1")], f64::tanh),
    unary("asinh", "The inverse of `sinh`.", &[gives("asinh(0.0)", "0")], math::asinh),
    unary("acosh", "The inverse of `cosh`.", &[gives("acosh(1.0)", "0")], math::acosh),
    unary("atanh", "The inverse of `tanh`.", &[gives("atanh(0.0)", "0")], math::atanh),
    unary("erf", "The error function.", &[gives("erf(10.0)", "1")], math::erf),
    unary("erfc", "`1 - erf(x)`, precise for large `x`.", &[gives("erfc(0.0)", "1")], math::erfc),
    unary("gamma", "The gamma function.", &[gives("gamma(5.0)", "24")], math::gamma),
    unary("j0", "Bessel's J of order 0.", &[gives("j0(0.0)", "1")], math::j0),
    unary("j1", "Bessel's J of order 1.", &[gives("j1(0.0)", "0")], math::j1),
    unary("y0", "Bessel's Y of order 0.", &[gives("y0(1.0) > 0.088", "true")], math::y0),
    unary("y1", "Bessel's Y of order 1.", &[gives("y1(1.0) < -0.78", "true")], math::y1),
    float("jn", N_X, "Bessel's J of order `n`.", &[gives("jn(2, 0.0)", "0")], |call| {
        Ok(math::jn(call.int(0)?, call.float(1)?, call.arena())?.into())
    }),
    float("yn", N_X, "Bessel's Y of order `n`.", &[gives("yn(2, 1.0) < -1.65", "true")], |call| {
        Ok(math::yn(call.int(0)?, call.float(1)?, call.arena())?.into())
    }),
    float("min", X_Y, "The lesser; NaN if either is.", &[gives("min(1.0, 2.0)", "1")], |call| {
        of_two(call, math::min)
    }),
    float("max", X_Y, "The greater; NaN if either is.", &[gives("max(1.0, 2.0)", "2")], |call| {
        of_two(call, math::max)
    }),
    float(
        "mod",
        X_Y,
        "What is left of `x / y`, with the sign of `x`.",
        &[gives("mod(-7.5, 2.0)", "-1.5")],
        |call| of_two(call, |x, y| x % y),
    ),
    float("pow", X_Y, "`x` to the power `y`.", &[gives("pow(2.0, 10.0)", "1024")], |call| {
        of_two(call, f64::powf)
    }),
    float(
        "hypot",
        X_Y,
        "The length of the vector (`x`, `y`).",
        &[gives("hypot(3.0, 4.0)", "5")],
        |call| of_two(call, f64::hypot),
    ),
    float(
        "atan2",
        Y_X,
        "The angle of the point (`x`, `y`).",
        &[gives("atan2(0.0, 1.0)", "0")],
        |call| of_two(call, f64::atan2),
    ),
    float(
        "pow10",
        &[INT.named("n")],
        "10 to the power `n`.",
        &[gives("pow10(3)", "1000")],
        |call| Ok(math::pow10(call.int(0)?).into()),
    ),
    Builtin {
        name: "rand",
        parameters: &[INT.optional("n")],
        returns: Some(Kind::Int),
        doc: "A random int from 0, and below `n` if that is given.",
        examples: &[gives("rand(1)", "0")],
        body: Body::Impure(random),
    },
];

const fn unary(
    name: &'static str,
    doc: &'static str,
    examples: &'static [Example],
    body: fn(f64) -> f64,
) -> Builtin {
    Builtin {
        name,
        parameters: X,
        returns: Some(Kind::Float),
        doc,
        examples,
        body: Body::Math(body),
    }
}

/// A pure function that gives a float.
const fn float(
    name: &'static str,
    parameters: &'static [Parameter],
    doc: &'static str,
    examples: &'static [Example],
    body: NativeFn,
) -> Builtin {
    Builtin { name, parameters, returns: Some(Kind::Float), doc, examples, body: Body::Pure(body) }
}

fn of_two<'a>(call: &Call<'_, 'a>, function: impl Fn(f64, f64) -> f64) -> Outcome<'a> {
    Ok(function(call.float(0)?, call.float(1)?).into())
}

fn random<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let bound = if call.arguments().is_empty() { i64::MAX } else { call.int(0)? };
    if bound <= 0 {
        return Err(Fault::Fixed("the bound must be above 0"));
    }
    Ok(Value::Int(fastrand::i64(0..bound)))
}
