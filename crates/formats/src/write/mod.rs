//! Values and records as text.
//!
//! Each function appends to a buffer, without a final newline, and appends nothing if it fails.
//! Printing is paid for from the arena of the evaluation, because a value that shares its parts
//! can be vastly longer as text than in memory.

pub(crate) mod amend;
mod csv;
mod json;
mod lp;
mod scalar;

use telexpr_core::{Arena, Fault, Value};

pub use csv::CsvColumns;
pub use json::{json, json_string, typed, typed_error};
pub use lp::{PointContext, line_protocol};
pub(crate) use scalar::DURATION_UNITS;
pub use scalar::{duration, float, time};

/// A value for people: strings bare, floats in the fewest digits that read back, times in
/// RFC 3339, and collections as JSON.
#[inline]
pub fn text(out: &mut Vec<u8>, value: Value<'_>, arena: &Arena) -> Result<(), Fault> {
    match value {
        Value::Bool(truth) => push(out, if truth { "true" } else { "false" }),
        Value::Float(number) => float(out, number),
        Value::Str(text) => push(out, text),
        Value::Time(nanos) => time(out, nanos),
        Value::Duration(length) => duration(out, length),
        Value::Pattern(pattern) => ["/", pattern.source(), "/"].iter().for_each(|p| push(out, p)),
        Value::Bytes(bytes) => {
            push(out, "0x");
            bytes.iter().for_each(|&byte| out.extend(scalar::hex(byte)));
        }
        Value::Object(object) => return text(out, object.0.to_plain(arena)?, arena),
        _ => return json(out, value, arena),
    }
    Ok(())
}

/// Replaces the control characters from `start` on with escapes such as `\u001b`, so that text
/// from a message cannot drive a terminal. Tabs and line ends stay.
pub fn escape_controls(out: &mut Vec<u8>, start: usize) {
    let is_suspect = |&byte: &u8| {
        (byte < 0x20 && byte != b'\n' && byte != b'\t') || byte == 0x7f || byte == 0xc2
    };
    if !out[start..].iter().any(is_suspect) {
        return;
    }
    let tail = out.split_off(start);
    let tail = String::from_utf8_lossy(&tail);
    for (at, character) in tail.char_indices() {
        let is_layout = matches!(character, '\n' | '\t') || tail[at..].starts_with("\r\n");
        if character.is_control() && !is_layout {
            push(out, "\\u00");
            out.extend(scalar::hex(character as u8));
        } else {
            push(out, character.encode_utf8(&mut [0; 4]));
        }
    }
}

#[inline]
fn push(out: &mut Vec<u8>, text: &str) {
    out.extend_from_slice(text.as_bytes());
}

/// Runs `write`, and takes back what it appended if it fails.
#[inline]
fn all_or_nothing(
    out: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let start = out.len();
    write(out).inspect_err(|_| out.truncate(start))
}

fn members<'a>(value: Value<'a>, format: &str) -> Result<&'a [(&'a str, Value<'a>)], Fault> {
    match value {
        Value::Record(members) => Ok(members),
        other => Err(Fault::described(format_args!(
            "{format} holds records, not {}",
            other.kind().with_article()
        ))),
    }
}
