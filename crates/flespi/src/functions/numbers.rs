//! Mathematics, and `hex`. Null and booleans count as 0 or 1, and a string fails.

use telexpr_core::{Call, Fault, Native, Outcome, Purity};
use telexpr_library::language::{Example, fails, gives};

use super::{Body, Builtin, Type};
use crate::cast::{finite, number_argument};
use crate::{bits, literal};

pub(super) const FUNCTIONS: &[Builtin] = &[
    of_one("abs", "The distance from zero.", &[gives("abs(-2.5)", "2.5")], f64::abs),
    of_one("ceil", "Rounds up.", &[gives("ceil(1.2)", "2")], f64::ceil),
    of_one("floor", "Rounds down.", &[gives("floor(-1.2)", "-2")], f64::floor),
    of_one(
        "round",
        "The nearest integer; halves go away from zero.",
        &[gives("round(-2.5)", "-3")],
        f64::round,
    ),
    of_one(
        "sqrt",
        "The square root; fails below zero.",
        &[gives("sqrt(6.25)", "2.5"), fails("sqrt(-1)")],
        f64::sqrt,
    ),
    Builtin {
        name: "min",
        parameters: &["x", "y"],
        returns: Type::Number,
        doc: "The lesser of two numbers.",
        examples: &[gives("min(140, 100)", "100")],
        body: Body::Pure(|call| finite(number_argument(call, 0)?.min(number_argument(call, 1)?))),
    },
    Builtin {
        name: "max",
        parameters: &["x", "y"],
        returns: Type::Number,
        doc: "The greater of two numbers.",
        examples: &[gives("max(null, -1)", "0")],
        body: Body::Pure(|call| finite(number_argument(call, 0)?.max(number_argument(call, 1)?))),
    },
    Builtin {
        name: "hex",
        parameters: &["text", "[from]", "[count]"],
        returns: Type::Number,
        doc: "Reads up to 16 hexadecimal digits, and keeps `count` bits from bit `from`, where 0 is the lowest.",
        examples: &[gives("hex('FF')", "255"), gives("hex('12AB', 4, 8)", "42")],
        body: Body::Pure(hex),
    },
];

const fn of_one(
    name: &'static str,
    doc: &'static str,
    examples: &'static [Example],
    body: fn(f64) -> f64,
) -> Builtin {
    Builtin {
        name,
        parameters: &["x"],
        returns: Type::Number,
        doc,
        examples,
        body: Body::Math(body),
    }
}

/// A function of one number, with flespi's casts around it.
pub(crate) fn math(name: &'static str, function: fn(f64) -> f64) -> Native {
    Native::new(name, Purity::Pure, move |call| finite(function(number_argument(call, 0)?)))
        .with_shortcut(function)
}

fn hex<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let word = literal::hex_word(call.str(0)?)
        .ok_or(Fault::Fixed("the text is not 1 to 16 hexadecimal digits"))?;
    let from = bits::count_argument(call, 1)?;
    let count = if call.arguments().len() > 2 { bits::count_argument(call, 2)? } else { u64::BITS };
    Ok(((word.unbounded_shr(from) & !u64::MAX.unbounded_shl(count)) as f64).into())
}
