//! Functions that read a parameter by its name, or a device's metadata.

use telexpr_core::{Call, Outcome, Value};
use telexpr_library::language::gives;

use super::{Body, Builtin, Type};
use crate::cast::{self, View};
use crate::nested;
use crate::operators::Rules;

pub(super) const FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "exists",
        parameters: &["name"],
        returns: Type::Bool,
        doc: "Whether the message has the parameter, even as null. The name is a string.",
        examples: &[gives("exists('rpm')", "true, false").on(&[r#"{"rpm":null}"#, "{}"])],
        body: Body::Exists,
    },
    Builtin {
        name: "json",
        parameters: &["name", "key"],
        returns: Type::Any,
        doc: "An element of an array or object, by position, key or `/path`; null if there is none.",
        examples: &[gives("json('tags', '/0/id')", "7").on(&[r#"{"tags":[{"id":7}]}"#])],
        body: Body::Json,
    },
    Builtin {
        name: "previous",
        parameters: &["name"],
        returns: Type::Any,
        doc: "The parameter's last value before this message, however old, or null. The name is a string literal.",
        examples: &[gives("previous('fuel')", "null, 60, 60").on(&[r#"{"fuel":60}"#, "{}", "{}"])],
        body: Body::Previous,
    },
    Builtin {
        name: "metadata",
        parameters: &["key"],
        returns: Type::Any,
        doc: "A field of this `ident`'s metadata, by key or `/path`; null if it is not set.",
        examples: &[gives("isnull(metadata('limit'))", "true")],
        body: Body::Metadata,
    },
];

/// Takes a name and the whole message.
pub(crate) fn exists<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    Ok(nested::parameter(call.get(1), call.str(0)?, call.arena())?.is_some().into())
}

/// Takes a name or a container, a key, and the whole message.
pub(crate) fn json<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let container = match cast::view(call.get(0)) {
        View::Json => Some(call.get(0)),
        View::Text(_) => nested::parameter(call.get(2), call.str(0)?, call.arena())?,
        _ => return Err(call.wrong_type(0, "a name in quotes, an array or an object")),
    };
    nested::element(container.unwrap_or(Value::Null), call)
}

/// Takes a key, then the message's `ident` as spelled and as a value. The spelling keeps `007`
/// apart from `7`, but only a message that was read from text has one.
pub(crate) fn metadata<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let (key, arena) = (call.str(0)?, call.arena());
    let ident = match (call.get(1), cast::view(call.get(2))) {
        (Value::Str(ident), _) | (_, View::Text(ident)) => ident,
        (_, View::Number(ident)) => arena.format(format_args!("{ident}"))?,
        _ => return Ok(Value::Null),
    };
    arena.spend_on_text(ident.len())?;
    call.semantics::<Rules>().metadata.get(ident, key, arena)
}
