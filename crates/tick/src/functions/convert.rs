//! Conversions between types, with Go's rules for text.

use telexpr_core::Kind::{self, Bool, Duration, Float, Int, Str};
use telexpr_core::{Call, Fault, Outcome, Span, Value};
use telexpr_library::language::{fails, gives};
use telexpr_library::{duration, number};

use super::{Accepts, Body, Builtin, DURATION, NUMBER};

const PLAIN: Accepts =
    Accepts { kinds: &[Bool, Int, Float, Str], phrase: "a bool, a number or a string" };
const SCALAR: Accepts = Accepts {
    kinds: &[Bool, Int, Float, Str, Duration],
    phrase: "a bool, a number, a string or a duration",
};
const LENGTH: Accepts =
    Accepts { kinds: &[Int, Float, Str, Duration], phrase: "a number, a string or a duration" };

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "bool",
        parameters: &[PLAIN.named("value")],
        returns: Some(Bool),
        doc: "Reads 1 or 0, as a number or as text, and the words `t`, `true`, `f` and `false` (also `T`, `True`, `TRUE`).",
        examples: &[gives("bool('T')", "true"), fails("bool(2)")],
        body: Body::Pure(to_bool),
    },
    Builtin {
        name: "int",
        parameters: &[SCALAR.named("value")],
        returns: Some(Int),
        doc: "Truncates a float, reads decimal text, or counts a duration's nanoseconds.",
        examples: &[gives("int(-2.9)", "-2"), gives("int('010')", "10"), fails("int('2.5')")],
        body: Body::Pure(to_int),
    },
    Builtin {
        name: "float",
        parameters: &[PLAIN.named("value")],
        returns: Some(Float),
        doc: "The value as a float. Text may have an exponent.",
        examples: &[gives("float(7) / 2.0", "3.5"), gives("float('1e3')", "1000")],
        body: Body::Pure(to_float),
    },
    Builtin {
        name: "string",
        parameters: &[SCALAR.named("value")],
        returns: Some(Str),
        doc: "The value as text: a float without exponent, a duration in the largest unit that divides it.",
        examples: &[gives("string(1h + 30m)", "90m"), gives("string(2.50)", "2.5")],
        body: Body::Pure(to_string),
    },
    Builtin {
        name: "duration",
        parameters: &[LENGTH.named("value"), DURATION.optional("unit")],
        returns: Some(Duration),
        doc: "A number times `unit` (a nanosecond if left out), or text such as `1h30m`.",
        examples: &[
            gives("duration(1.5, 1m) == 90s", "true"),
            gives("duration('1h30m') / 1m", "90"),
        ],
        body: Body::Pure(to_duration),
    },
    Builtin {
        name: "humanBytes",
        parameters: &[NUMBER.named("bytes")],
        returns: Some(Str),
        doc: "A size in units of 1000, to two or three digits.",
        examples: &[gives("humanBytes(1536000)", "1.5 MB")],
        body: Body::Pure(human_bytes),
    },
];

fn unreadable(text: &str, kind: Kind) -> Fault {
    let text = Span::new(0, text.len()).excerpt(text);
    Fault::described(format_args!("cannot read {text:?} as {}", kind.with_article()))
}

fn to_bool<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    match call.get(0) {
        truth @ Value::Bool(_) => Ok(truth),
        Value::Int(1)
        | Value::Float(1.0)
        | Value::Str("1" | "t" | "T" | "true" | "True" | "TRUE") => Ok(true.into()),
        Value::Int(0)
        | Value::Float(0.0)
        | Value::Str("0" | "f" | "F" | "false" | "False" | "FALSE") => Ok(false.into()),
        Value::Int(_) | Value::Float(_) => {
            Err(Fault::Fixed("of the numbers, only 0 and 1 are bools"))
        }
        Value::Str(text) => Err(unreadable(text, Bool)),
        _ => Err(call.wrong_type(0, PLAIN.phrase)),
    }
}

fn to_int<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    Ok(Value::Int(match call.get(0) {
        Value::Int(number) => number,
        Value::Bool(truth) => truth.into(),
        Value::Float(number) => number::to_int(number),
        Value::Duration(duration) => duration.nanos,
        Value::Str(text) => number::parse_int(call.str(0)?).ok_or_else(|| unreadable(text, Int))?,
        _ => return Err(call.wrong_type(0, SCALAR.phrase)),
    }))
}

fn to_float<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    Ok(Value::Float(match call.get(0) {
        Value::Float(number) => number,
        Value::Int(number) => number as f64,
        Value::Bool(truth) => truth.into(),
        Value::Str(text) => {
            number::parse_float(call.str(0)?).ok_or_else(|| unreadable(text, Float))?
        }
        _ => return Err(call.wrong_type(0, PLAIN.phrase)),
    }))
}

fn to_string<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let arena = call.arena();
    Ok(Value::Str(match call.get(0) {
        Value::Str(text) => text,
        Value::Bool(truth) => arena.format(format_args!("{truth}"))?,
        Value::Int(number) => arena.format(format_args!("{number}"))?,
        Value::Float(number) => arena.format(format_args!("{}", number::plain(number)))?,
        Value::Duration(it) => arena.format(format_args!("{}", duration::display(it.nanos)))?,
        _ => return Err(call.wrong_type(0, SCALAR.phrase)),
    }))
}

fn to_duration<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let has_unit = call.arguments().len() > 1;
    let unit = if has_unit { call.duration(1)?.nanos } else { 1 };
    Ok(Value::nanos(match call.get(0) {
        Value::Int(count) => count.wrapping_mul(unit),
        Value::Float(count) => number::to_int(count * unit as f64),
        Value::Str(text) => {
            duration::parse(call.str(0)?).map_err(|_| unreadable(text, Duration))?
        }
        Value::Duration(_) if has_unit => return Err(Fault::Fixed("a duration takes no unit")),
        Value::Duration(duration) => duration.nanos,
        _ => return Err(call.wrong_type(0, LENGTH.phrase)),
    }))
}

fn human_bytes<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    const UNITS: [&str; 7] = ["B", "kB", "MB", "GB", "TB", "PB", "EB"];
    let bytes = match call.get(0) {
        Value::Int(bytes) => bytes.cast_unsigned(),
        Value::Float(bytes) => number::to_uint(bytes),
        _ => return Err(call.wrong_type(0, NUMBER.phrase)),
    };
    if bytes < 10 {
        return Ok(call.arena().format(format_args!("{bytes} B"))?.into());
    }
    // Kapacitor's own steps, since its rounding shows at the edges: 999999 is `1000 kB`.
    let power = ((bytes as f64).ln() / 1000_f64.ln()).floor();
    let size = (bytes as f64 / 1000_f64.powf(power) * 10.0 + 0.5).floor() / 10.0;
    let (decimals, unit) = (usize::from(size < 10.0), UNITS[power as usize]);
    Ok(call.arena().format(format_args!("{size:.decimals$} {unit}"))?.into())
}
