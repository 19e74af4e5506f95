//! Records as rows of CSV.
//!
//! Text that a spreadsheet would take for a formula gets an apostrophe before it, which the
//! reader takes off again.

use telexpr_core::{Arena, Fault, Value};

use super::lp::with_text;
use super::{all_or_nothing, members, push, text};
use crate::csv::cell::needs_guard;
use crate::error::Excerpt;

/// The columns of a CSV output, which its first record sets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CsvColumns(Vec<Box<str>>);

impl CsvColumns {
    pub fn new<'n>(names: impl IntoIterator<Item = &'n str>) -> Self {
        CsvColumns(names.into_iter().map(Box::from).collect())
    }

    /// The labels of `record`.
    pub fn of(record: Value<'_>) -> Result<Self, Fault> {
        Ok(Self::new(members(record, "CSV")?.iter().map(|&(label, _)| label)))
    }

    pub fn write_header(&self, out: &mut Vec<u8>) {
        for (index, name) in self.0.iter().enumerate() {
            if index > 0 {
                out.push(b',');
            }
            text_cell(out, name, b',');
        }
    }

    /// A member that the record lacks is an empty cell. One that has no column is a fault.
    pub fn write_row(
        &self,
        out: &mut Vec<u8>,
        record: Value<'_>,
        arena: &Arena,
    ) -> Result<(), Fault> {
        let members = members(record, "CSV")?;
        all_or_nothing(out, |out| {
            let mut written = 0;
            for (index, name) in self.0.iter().enumerate() {
                if index > 0 {
                    out.push(b',');
                }
                let value = match members.get(index) {
                    Some(&(label, value)) if label == &**name => Some(value),
                    _ => arena.spend(members.len()).map(|()| record.member(name))?,
                };
                written += usize::from(value.is_some());
                cell(out, value.unwrap_or(Value::Null), b',', arena)?;
            }
            if written < members.len() { self.check_labels(members, arena) } else { Ok(()) }
        })
    }

    fn check_labels(&self, members: &[(&str, Value<'_>)], arena: &Arena) -> Result<(), Fault> {
        for (label, _) in members.iter().filter(|(_, value)| *value != Value::Null) {
            arena.spend(self.0.len())?;
            if self.0.iter().all(|name| &**name != *label) {
                return Err(Fault::described(format_args!(
                    "{} has no column, because the first record lacked it",
                    Excerpt(label)
                )));
            }
        }
        Ok(())
    }
}

pub(super) fn cell(
    out: &mut Vec<u8>,
    value: Value<'_>,
    delimiter: u8,
    arena: &Arena,
) -> Result<(), Fault> {
    match value {
        Value::Missing | Value::Null => Ok(()),
        // To a spreadsheet, `+Inf` is a formula.
        Value::Float(f64::INFINITY) => text(out, Value::Str("Inf"), arena),
        Value::Float(f64::NEG_INFINITY) => text(out, Value::Str("'-Inf"), arena),
        Value::Bool(_) | Value::Int(_) | Value::Uint(_) | Value::Float(_) | Value::Time(_) => {
            text(out, value, arena)
        }
        _ => with_text(value, arena, |text| {
            text_cell(out, text, delimiter);
            arena.spend_on_text(text.len())
        }),
    }
}

pub(super) fn text_cell(out: &mut Vec<u8>, text: &str, delimiter: u8) {
    // Any delimiter is quoted, because a reader may guess another than ours.
    let is_special =
        |byte: u8| byte == delimiter || matches!(byte, b',' | b';' | b'|' | b'"' | ..0x20);
    let is_quoted = text.bytes().any(is_special)
        || text.trim_ascii().len() < text.len()
        || text.starts_with(['#', '\u{feff}']);
    let quote = if is_quoted { "\"" } else { "" };
    push(out, quote);
    if needs_guard(text) {
        out.push(b'\'');
    }
    for piece in text.split_inclusive('"') {
        push(out, piece);
        if piece.ends_with('"') {
            out.push(b'"');
        }
    }
    push(out, quote);
}
