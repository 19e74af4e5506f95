//! Tests of a value's type, and conversions.

use telexpr_core::{Call, Fault, NativeFn, Outcome, Span, TextBuilder, Value};
use telexpr_library::language::{Example, fails, gives};

use super::{Body, Builtin, Type};
use crate::cast::{self, View, view};
use crate::literal;

pub(super) const FUNCTIONS: &[Builtin] = &[
    test("isnumber", "Whether `x` is a number.", &[gives("isnumber('7')", "false")], |call| {
        Ok(matches!(view(call.get(0)), View::Number(_)).into())
    }),
    test("isstring", "Whether `x` is a string.", &[gives("isstring('7')", "true")], |call| {
        Ok(matches!(view(call.get(0)), View::Text(_)).into())
    }),
    test("isboolean", "Whether `x` is true or false.", &[gives("isboolean(1)", "false")], |call| {
        Ok(matches!(view(call.get(0)), View::Bool(_)).into())
    }),
    test(
        "isnull",
        "Whether `x` is null. A missing parameter needs its `$` here too.",
        &[gives("isnull($rpm)", "true"), fails("isnull(rpm)")],
        |call| Ok((view(call.get(0)) == View::Null).into()),
    ),
    test(
        "isjson",
        "Whether `x` is an array or an object.",
        &[gives("isjson(axes)", "true").on(&[r#"{"axes":[1,2]}"#])],
        |call| Ok((view(call.get(0)) == View::Json).into()),
    ),
    test(
        "toboolean",
        "False for false, null, 0 and `''`; otherwise true.",
        &[gives("toboolean('false')", "true")],
        |call| Ok(cast::truth(call.get(0)).into()),
    ),
    Builtin {
        name: "tonumber",
        parameters: &["x"],
        returns: Type::Number,
        doc: "Reads decimal or `0x` text. Null and false give 0, and true gives 1.",
        examples: &[gives("tonumber(' -1.5e2 ')", "-150"), fails("tonumber('12 V')")],
        body: Body::Pure(to_number),
    },
    Builtin {
        name: "tostring",
        parameters: &["x"],
        returns: Type::Text,
        doc: "A number in the shortest digits that read back; anything else but a string as compact JSON.",
        examples: &[gives("tostring(7 / 2) + ' l'", "3.5 l")],
        body: Body::Pure(to_string),
    },
];

const fn test(
    name: &'static str,
    doc: &'static str,
    examples: &'static [Example],
    body: NativeFn,
) -> Builtin {
    Builtin { name, parameters: &["x"], returns: Type::Bool, doc, examples, body: Body::Pure(body) }
}

fn to_number<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let Value::Str(_) = call.get(0) else { return cast::finite(cast::number_argument(call, 0)?) };
    let text = call.str(0)?;
    literal::number(text.trim()).map(Value::Float).ok_or_else(|| {
        Fault::described(format_args!(
            "{:?} is not a number",
            Span::new(0, text.len()).excerpt(text)
        ))
    })
}

fn to_string<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    if let text @ Value::Str(_) = call.get(0) {
        return Ok(text);
    }
    let mut text = call.arena().text();
    write_json(call.get(0), &mut text)?;
    Ok(text.finish().into())
}

fn write_json(value: Value<'_>, out: &mut TextBuilder<'_>) -> Result<(), Fault> {
    match (view(value), value) {
        (View::Null, _) => out.push_str("null"),
        (View::Bool(truth), _) => out.push_str(if truth { "true" } else { "false" }),
        // Adding zero takes the sign off -0.
        (View::Number(number), _) => out.push_fmt(format_args!("{}", number + 0.0)),
        (View::Text(text), _) => write_quoted(text, out),
        (_, Value::Array(items)) => {
            write_list(['[', ']'], items, out, |&it, out| write_json(it, out))
        }
        (_, Value::Record(members)) => write_list(['{', '}'], members, out, |&(key, it), out| {
            write_quoted(key, out)?;
            out.push(':')?;
            write_json(it, out)
        }),
        _ => {
            Err(Fault::described(format_args!("JSON cannot hold {}", value.kind().with_article())))
        }
    }
}

fn write_list<T>(
    [open, close]: [char; 2],
    items: &[T],
    out: &mut TextBuilder<'_>,
    write: fn(&T, &mut TextBuilder<'_>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    out.push(open)?;
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            out.push(',')?;
        }
        write(item, out)?;
    }
    out.push(close)
}

fn write_quoted(text: &str, out: &mut TextBuilder<'_>) -> Result<(), Fault> {
    if text.contains(|c| matches!(c, ..' ' | '"' | '\\')) {
        return out.push_fmt(format_args!("{}", serde_json::Value::from(text)));
    }
    ["\"", text, "\""].into_iter().try_for_each(|part| out.push_str(part))
}
