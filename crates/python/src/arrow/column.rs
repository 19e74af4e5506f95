//! Takes an Arrow array, and gives the value in each row. A null is a missing field.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, StructArray};
use arrow_buffer::{ArrowNativeType, NullBuffer, OffsetBuffer, ScalarBuffer};
use arrow_schema::DataType;
use telexpr_core::columns::{self, Cells, Scalars, Validity};
use telexpr_core::{Arena, Fault, Outcome, Value};

use super::types::content;
use crate::reading::{OUT_OF_RANGE, Reading, TOO_LONG, descents};

pub(super) struct Column {
    nulls: Option<NullBuffer>,
    content: Content,
}

pub(super) enum Content {
    Floats(ScalarBuffer<f64>),
    Singles(ScalarBuffer<f32>),
    Ints(ScalarBuffer<i64>),
    Scalars(Box<dyn Scalars>),
    /// Counts of a unit, which is this many nanoseconds.
    Ticks(ScalarBuffer<i64>, i64, Meaning),
    /// The positions of each row's values among others.
    Lists(Box<dyn Fn(usize) -> Range<usize> + Send + Sync>, Box<Column>),
    Maps(OffsetBuffer<i32>, Box<[Column; 2]>),
    Structs(Vec<(String, Column)>),
    /// What a map holds under one key.
    Entry(Box<Column>, String),
    /// A dictionary whose values are not plain, with its keys first.
    Lookup(Box<[Column; 2]>),
    Unsupported(DataType),
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Instant,
    LocalTime,
    Duration,
}

impl Column {
    pub(super) fn new(array: &dyn Array) -> Self {
        Column { nulls: array.nulls().cloned(), content: content(array) }
    }

    /// A record of the columns that hold text.
    pub(super) fn strings(table: &StructArray) -> Self {
        let is_text = |kind: &DataType| match kind {
            DataType::Dictionary(_, values) => values.is_string(),
            _ => kind.is_string(),
        };
        let all = table.fields().iter().zip(table.columns());
        let strings = all.filter(|(field, _)| is_text(field.data_type()));
        let members = strings.map(|(field, it)| (field.name().clone(), Column::new(it)));
        Column { nulls: None, content: Content::Structs(members.collect()) }
    }

    /// The column of this name, or else the one that its dots lead to.
    pub(super) fn find(parent: &StructArray, path: &str) -> Option<Self> {
        let within = |(outer, rest): (&str, &str)| {
            let outer = parent.column_by_name(outer)?;
            if outer.as_map_opt().is_some() {
                let content = Content::Entry(Box::new(Column::new(outer)), rest.into());
                return Some(Column { nulls: None, content });
            }
            Column::find(outer.as_struct_opt()?, rest)
        };
        let flat = parent.column_by_name(path).map(|array| Column::new(array));
        let Column { nulls, content } = flat.or_else(|| descents(path).find_map(within))?;
        Some(Column { nulls: NullBuffer::union(parent.nulls(), nulls.as_ref()), content })
    }

    /// Whether a cell has no parts.
    pub(super) fn is_flat(&self) -> bool {
        self.plain().is_some() || matches!(self.content, Content::Ticks(..))
    }

    /// The column as the VM can read it, if its cells are values as they stand.
    #[inline(always)]
    pub(super) fn plain(&self) -> Option<columns::Column<'_>> {
        let cells = match &self.content {
            Content::Floats(cells) => Cells::Floats(cells),
            Content::Singles(cells) => Cells::Singles(cells),
            Content::Ints(cells) => Cells::Ints(cells),
            Content::Scalars(cells) => Cells::Other(&**cells),
            _ => return None,
        };
        let validity =
            self.nulls.as_ref().map(|it| Validity { bits: it.validity(), offset: it.offset() });
        Some(columns::Column { cells, validity })
    }

    #[inline(always)]
    pub(super) fn get<'a>(
        &'a self,
        row: usize,
        reading: &Reading,
        arena: &'a Arena,
    ) -> Outcome<'a> {
        match self.plain() {
            Some(plain) => Ok(plain.get(row)),
            None => self.converted(row, reading, arena),
        }
    }

    fn converted<'a>(&'a self, row: usize, reading: &Reading, arena: &'a Arena) -> Outcome<'a> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return Ok(Value::Missing);
        }
        let get = |column: &'a Column, row| column.get(row, reading, arena);
        Ok(match &self.content {
            Content::Ticks(counts, unit, meaning) => {
                let nanos = counts[row].checked_mul(*unit);
                match meaning {
                    Meaning::Instant => Value::Time(nanos.ok_or(OUT_OF_RANGE)?),
                    Meaning::LocalTime => reading.local_time(nanos.ok_or(OUT_OF_RANGE)?)?,
                    Meaning::Duration => Value::nanos(nanos.ok_or(TOO_LONG)?),
                }
            }
            Content::Lists(positions, items) => {
                let or_null = |item| if item == Value::Missing { Value::Null } else { item };
                Value::Array(arena.collect(positions(row).map(|at| get(items, at).map(or_null)))?)
            }
            Content::Maps(offsets, parts) => {
                let entry = |at| match get(&parts[0], at)? {
                    Value::Str(label) => Ok((label, get(&parts[1], at)?)),
                    _ => Err(Fault::Fixed("the keys of a map must be strings")),
                };
                record(span(offsets, row).map(entry), arena)?
            }
            Content::Structs(members) => {
                record(members.iter().map(|(label, it)| Ok((&**label, get(it, row)?))), arena)?
            }
            Content::Entry(maps, label) => get(maps, row)?.member(label).unwrap_or_default(),
            Content::Lookup(parts) => match position(get(&parts[0], row)?) {
                Some(at) => get(&parts[1], at)?,
                None => Value::Missing,
            },
            Content::Unsupported(it) => {
                return Err(Fault::described(format_args!("cannot read a column of type {it}")));
            }
            _ => unreachable!("a plain column needs no converting"),
        })
    }
}

fn record<'a>(
    members: impl Iterator<Item = Result<(&'a str, Value<'a>), Fault>>,
    arena: &'a Arena,
) -> Outcome<'a> {
    Ok(Value::Record(arena.collect(members.filter(|it| !matches!(it, Ok((_, Value::Missing)))))?))
}

pub(super) fn span<T: ArrowNativeType>(offsets: &[T], row: usize) -> Range<usize> {
    offsets[row].as_usize()..offsets[row + 1].as_usize()
}

pub(super) fn position(key: Value<'_>) -> Option<usize> {
    match key {
        Value::Int(at) => at.try_into().ok(),
        Value::Uint(at) => at.try_into().ok(),
        _ => None,
    }
}
