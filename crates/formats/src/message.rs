//! What a parser reports: messages, headers and errors, in the order of the input.

use telexpr_core::{Arena, Fault, Kind, Slot, Value};

use crate::csv::scan::Cells;
use crate::csv::{Row, Table};
use crate::lp::{self, Point};
use crate::search::Extent;
use crate::{ReadError, json, write};

#[derive(Clone, Debug)]
pub enum Event<'a> {
    /// A message, whose values are in the slots.
    Message(Message<'a>),
    /// The start of a CSV table.
    Header(Header<'a>),
    Error(ReadError),
}

/// A well-formed message.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    /// The line on which it starts, counted from 1.
    pub line: u64,
    /// The message as the input spells it, in UTF-8, without the final newline. A carriage return
    /// before that newline is kept.
    pub text: &'a str,
    /// The slots whose name is both a tag and a field of this point. They hold the field.
    pub clashes: &'a [Slot],
    pub(crate) syntax: Syntax<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Syntax<'a> {
    Json,
    Point,
    Row(&'a Table),
}

impl<'a> Message<'a> {
    /// Appends the message unchanged, and a newline.
    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.text.as_bytes());
        out.push(b'\n');
    }

    /// Appends the message with `value` as its field `name`, in place of any field of that name,
    /// and a newline. On a fault nothing is appended.
    pub fn write_with(
        &self,
        out: &mut Vec<u8>,
        name: &str,
        value: Value<'_>,
        arena: &Arena,
    ) -> Result<(), Fault> {
        write::amend::message(out, self, name, value, arena)
    }

    /// The names of its fields and tags. This reads the message again.
    pub fn names(&self, arena: &'a Arena) -> Result<&'a [&'a str], Fault> {
        match self.syntax {
            Syntax::Json => json::names(self.text, arena),
            Syntax::Point => {
                let point = Point::new(self.text);
                let keys = point.tags().chain(point.fields());
                Ok(arena.collect(keys.map(|(key, _)| lp::name(key, arena)))?)
            }
            Syntax::Row(table) => {
                let row = Row { table, cells: &self.cells(table), text: self.text, arena };
                Ok(arena.collect(row.members()?.map(|(name, _)| Ok(name)))?)
            }
        }
    }

    /// Its tags: those of a point, the group key of annotated CSV, or the object `tags` of JSON.
    pub fn tags(&self, arena: &'a Arena) -> Result<&'a [(&'a str, &'a str)], Fault> {
        Ok(match self.syntax {
            Syntax::Json => json::tags(self.text, arena)?,
            Syntax::Point => lp::tags(Point::new(self.text), arena)?,
            Syntax::Row(table) => {
                Row { table, cells: &self.cells(table), text: self.text, arena }.tags()?
            }
        })
    }

    /// Whether the format gives the types of numbers, so that `--type` has nothing to mend.
    pub fn is_typed(&self) -> bool {
        match self.syntax {
            Syntax::Json => false,
            Syntax::Point => true,
            Syntax::Row(table) => table.rows.len() > 1,
        }
    }

    pub(crate) fn cells(&self, table: &Table) -> Cells {
        let mut cells = Cells::default();
        cells.scan(self.text.as_bytes(), table.delimiter, Extent::Lines).expect("a checked row");
        cells
    }
}

/// The header of a CSV table, with its annotations. A title above it is no part of it.
#[derive(Clone, Copy, Debug)]
pub struct Header<'a> {
    pub line: u64,
    pub(crate) table: &'a Table,
    pub(crate) follows_table: bool,
    pub(crate) line_end: &'static str,
}

impl<'a> Header<'a> {
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.table.columns.iter().map(|column| column.name.as_str()).filter(|name| !name.is_empty())
    }

    /// Appends the header unchanged, after an empty line if it follows another table of its input.
    pub fn write(&self, out: &mut Vec<u8>) {
        self.write_rows(out, |out, row| out.extend_from_slice(row.as_bytes()));
    }

    /// Appends the header for [`Message::write_with`]. Annotations declare the column as `kind`,
    /// or leave its type open.
    pub fn write_with(&self, out: &mut Vec<u8>, name: &str, kind: Option<Kind>) {
        self.write_rows(out, |out, row| write::amend::header_row(out, self.table, row, name, kind));
    }

    fn write_rows(&self, out: &mut Vec<u8>, write_row: impl Fn(&mut Vec<u8>, &str)) {
        if self.follows_table {
            out.extend_from_slice(self.line_end.as_bytes());
        }
        for row in &self.table.rows {
            write_row(out, row);
            out.extend_from_slice(self.line_end.as_bytes());
        }
    }
}
