//! A message with one value added. Everything else stays as the input spells it.

use telexpr_core::{Arena, Fault, Kind, Value};

use super::{all_or_nothing, csv, json, json_string, lp, push};
use crate::Message;
use crate::csv::cell::{has_decimal_comma, is_ambiguous};
use crate::csv::scan::{Cells, bare};
use crate::csv::{ANNOTATIONS, Table};
use crate::error::Excerpt;
use crate::json::tree;
use crate::lp::{Point, name as unescaped};
use crate::message::Syntax;
use crate::search::Extent;

pub(crate) fn message(
    out: &mut Vec<u8>,
    message: &Message<'_>,
    name: &str,
    value: Value<'_>,
    arena: &Arena,
) -> Result<(), Fault> {
    all_or_nothing(out, |out| {
        match message.syntax {
            Syntax::Json => object(out, message.text, name, value, arena)?,
            Syntax::Point => point(out, Point::new(message.text), name, value, arena)?,
            Syntax::Row(table) => row(out, table, message, name, value, arena)?,
        }
        out.push(b'\n');
        Ok(())
    })
}

fn object(
    out: &mut Vec<u8>,
    text: &str,
    name: &str,
    value: Value<'_>,
    arena: &Arena,
) -> Result<(), Fault> {
    let (mut replaced, mut last_end) = (None, None);
    for (key, span) in tree::members(text) {
        if tree::string(key, arena)? == name {
            replaced = Some(span);
        }
        last_end = Some(span.end);
    }
    let after_brace = || text.find('{').map_or(0, |brace| brace + 1);
    let end = replaced.map(|span| span.end).or(last_end).unwrap_or_else(after_brace);
    push(out, &text[..replaced.map_or(end, |span| span.start)]);
    if replaced.is_none() {
        push(out, if last_end.is_some() { "," } else { "" });
        json_string(out, name);
        out.push(b':');
    }
    json(out, value, arena)?;
    push(out, &text[end..]);
    Ok(())
}

/// Line protocol has no null, so a null value leaves the point without the field.
fn point(
    out: &mut Vec<u8>,
    point: Point<'_>,
    name: &str,
    value: Value<'_>,
    arena: &Arena,
) -> Result<(), Fault> {
    for (key, _) in point.tags() {
        if unescaped(key, arena)? == name {
            return Err(Fault::described(format_args!(
                "{} is a tag of the point, so it cannot be a field too",
                Excerpt(name)
            )));
        }
    }
    push(out, point.series);
    let mut separator = b' ';
    let mut value = Some(value).filter(|value| !matches!(value, Value::Null | Value::Missing));
    for (key, spelling) in point.fields() {
        if unescaped(key, arena)? != name {
            out.push(std::mem::replace(&mut separator, b','));
            [key, "=", spelling].iter().for_each(|part| push(out, part));
        } else if let Some(value) = value.take() {
            out.push(std::mem::replace(&mut separator, b','));
            lp::field(out, name, value, arena)?;
        }
    }
    if let Some(value) = value {
        out.push(separator);
        lp::field(out, name, value, arena)?;
    } else if separator == b' ' {
        return Err(lp::NO_FIELDS);
    }
    push(out, point.ending());
    Ok(())
}

fn row(
    out: &mut Vec<u8>,
    table: &Table,
    message: &Message<'_>,
    name: &str,
    value: Value<'_>,
    arena: &Arena,
) -> Result<(), Fault> {
    let (text, cells) = (message.text, message.cells(table));
    with_cell(out, table, text, &cells, name, |out| {
        let start = out.len();
        csv::cell(out, value, table.delimiter, arena)?;
        if matches!(value, Value::Float(_)) && table.delimiter != b',' {
            let has_commas =
                cells.iter(text).any(|c| has_decimal_comma(bare(c).0, table.delimiter));
            localize(out, start, has_commas);
        }
        Ok(())
    })
}

/// Gives the number from `start` on the decimal mark of its row, and a last zero if it could
/// otherwise be read as thousands.
fn localize(out: &mut Vec<u8>, start: usize, has_commas: bool) {
    if str::from_utf8(&out[start..]).is_ok_and(is_ambiguous) {
        out.push(b'0');
    }
    if has_commas && let Some(point) = out[start..].iter_mut().find(|byte| **byte == b'.') {
        *point = b',';
    }
}

pub(crate) fn header_row(
    out: &mut Vec<u8>,
    table: &Table,
    row: &str,
    name: &str,
    kind: Option<Kind>,
) {
    let text = match ANNOTATIONS.into_iter().find(|annotation| row.starts_with(annotation)) {
        _ if std::ptr::eq(row, table.names_row()) => name,
        Some("#datatype") => kind.map_or("", datatype),
        Some("#group") => "false",
        _ => "",
    };
    let mut cells = Cells::default();
    if cells.scan(row.as_bytes(), table.delimiter, Extent::Lines).is_err() {
        return push(out, row);
    }
    let Ok(()) = with_cell(out, table, row, &cells, name, |out| {
        csv::text_cell(out, text, table.delimiter);
        Ok::<_, std::convert::Infallible>(())
    });
}

fn datatype(kind: Kind) -> &'static str {
    match kind {
        Kind::Null => "",
        Kind::Bool => "boolean",
        Kind::Int => "long",
        Kind::Uint => "unsignedLong",
        Kind::Float => "double",
        Kind::Time => "dateTime:RFC3339",
        Kind::Duration => "duration",
        _ => "string",
    }
}

/// Copies `row`, with `write_cell` filling the column `name`, or a new one after the last.
fn with_cell<E>(
    out: &mut Vec<u8>,
    table: &Table,
    row: &str,
    cells: &Cells,
    name: &str,
    mut write_cell: impl FnMut(&mut Vec<u8>) -> Result<(), E>,
) -> Result<(), E> {
    let width = table.columns.len();
    let column = table.columns.iter().position(|column| column.name == name).unwrap_or(width);
    for index in 0..width.max(column + 1) {
        if index > 0 {
            out.push(table.delimiter);
        }
        if index == column {
            write_cell(out)?;
        } else {
            push(out, cells.get(row, index).trim_end_matches('\r'));
        }
    }
    push(out, if row.ends_with('\r') { "\r" } else { "" });
    Ok(())
}
