//! Records as points of line protocol. What the format cannot spell is refused, never altered.

use telexpr_core::{Arena, Fault, Value};

use super::scalar::{float, integer};
use super::{all_or_nothing, members, push, text};
use crate::error::Excerpt;
use crate::lp::escaped;

/// What a record does not say about its point.
#[derive(Clone, Copy, Debug, Default)]
pub struct PointContext<'a> {
    /// The measurement, if the record has no `_measurement`.
    pub measurement: Option<&'a str>,
    /// The time, if the record has no `_time`.
    pub time: Option<i64>,
    /// The tags of the input, from [`Message::tags`](crate::Message::tags). Members of these
    /// names are written as tags, and all others as fields.
    pub tags: &'a [(&'a str, &'a str)],
}

/// A record as a point. Null members and empty tags are left out.
///
/// A record with `_field` and `_value` is a row of InfluxDB's: `_value` is written under the name
/// in `_field`, and `result`, `table`, `_start` and `_stop` are left out.
pub fn line_protocol(
    out: &mut Vec<u8>,
    record: Value<'_>,
    context: PointContext<'_>,
    arena: &Arena,
) -> Result<(), Fault> {
    let members = members(record, "line protocol")?;
    arena.spend(members.len().saturating_mul(context.tags.len()) / 16)?;
    let pivot = match (record.member("_field"), record.member("_value")) {
        (Some(Value::Str(name)), Some(_)) => Some(name),
        _ => None,
    };
    let is_tag = |label: &str| context.tags.iter().any(|(key, _)| *key == label);
    let present = members.iter().filter_map(|&(label, value)| match (label, pivot) {
        _ if matches!(value, Value::Null | Value::Missing) => None,
        ("_measurement" | "_time", _) => None,
        ("_field" | "result" | "table" | "_start" | "_stop", Some(_)) => None,
        ("_value", Some(name)) => Some((name, value)),
        _ => Some((label, value)).filter(|_| pivot != Some(label)),
    });
    all_or_nothing(out, |out| {
        measurement(out, record, context)?;
        for (key, value) in
            present.clone().filter(|&(key, value)| is_tag(key) && value != Value::Str(""))
        {
            out.push(b',');
            name(out, key, b", =")?;
            out.push(b'=');
            with_text(value, arena, |text| name(out, text, b", ="))?;
        }
        let mut separator = b' ';
        for (key, value) in present.filter(|(key, _)| !is_tag(key)) {
            out.push(std::mem::replace(&mut separator, b','));
            field(out, key, value, arena)?;
        }
        if separator == b' ' {
            return Err(NO_FIELDS);
        }
        if let Some(nanos) = time(record, context)? {
            out.push(b' ');
            integer(out, nanos);
        }
        Ok(())
    })
}

pub(super) const NO_FIELDS: Fault = Fault::Fixed("a point needs a field that is not null");

fn measurement(
    out: &mut Vec<u8>,
    record: Value<'_>,
    context: PointContext<'_>,
) -> Result<(), Fault> {
    let measurement = match record.member("_measurement") {
        Some(Value::Str(text)) => Some(text),
        None | Some(Value::Null) => context.measurement,
        Some(_) => None,
    };
    match measurement {
        None => Err(Fault::Fixed("a point needs a string as its `_measurement`")),
        Some(text) if text.starts_with(['#', '\u{feff}']) => Err(unspellable(text)),
        // A backslash before `=` would be read as its escape.
        Some(text) => name(out, text, if text.contains("\\=") { b", =" } else { b", " }),
    }
}

fn time(record: Value<'_>, context: PointContext<'_>) -> Result<Option<i64>, Fault> {
    match record.member("_time") {
        Some(Value::Time(nanos) | Value::Int(nanos)) => Ok(Some(nanos)),
        None | Some(Value::Null) => Ok(context.time),
        // JSON and plain CSV hold their time as a string or a float, which the reader has parsed.
        Some(_) if context.time.is_some() => Ok(context.time),
        Some(_) => Err(Fault::Fixed("a point needs a time as its `_time`")),
    }
}

/// `key=value`. Times and durations are nanoseconds, and collections JSON in a string.
pub(super) fn field(
    out: &mut Vec<u8>,
    key: &str,
    value: Value<'_>,
    arena: &Arena,
) -> Result<(), Fault> {
    name(out, key, b", =")?;
    out.push(b'=');
    match value {
        Value::Float(number) if !number.is_finite() => {
            return Err(Fault::described(format_args!(
                "{} is {number}, which line protocol cannot hold",
                Excerpt(key)
            )));
        }
        Value::Float(number) => float(out, number),
        Value::Bool(_) => text(out, value, arena)?,
        Value::Int(number)
        | Value::Time(number)
        | Value::Duration(telexpr_core::Duration { months: 0, nanos: number }) => {
            integer(out, number);
            out.push(b'i');
        }
        Value::Uint(number) => {
            integer(out, number);
            out.push(b'u');
        }
        _ => with_text(value, arena, |text| {
            arena.spend_on_text(text.len())?;
            out.push(b'"');
            escaped(text, b"\"\\").for_each(|piece| push(out, piece));
            out.push(b'"');
            Ok(())
        })?,
    }
    Ok(())
}

fn name(out: &mut Vec<u8>, text: &str, special: &[u8]) -> Result<(), Fault> {
    if text.is_empty()
        || text.contains(['\n', '\r'])
        || text.starts_with('\t')
        || text.ends_with('\\')
    {
        return Err(unspellable(text));
    }
    escaped(text, special).for_each(|piece| push(out, piece));
    Ok(())
}

fn unspellable(text: &str) -> Fault {
    Fault::described(format_args!(
        "line protocol cannot spell {} as a name or a tag",
        Excerpt(text)
    ))
}

/// Calls `write` with the text of `value`.
pub(super) fn with_text(
    value: Value<'_>,
    arena: &Arena,
    write: impl FnOnce(&str) -> Result<(), Fault>,
) -> Result<(), Fault> {
    if let Value::Str(text) = value {
        return write(text);
    }
    let mut buffer = Vec::new();
    text(&mut buffer, value, arena)?;
    write(&String::from_utf8_lossy(&buffer))
}
