//! Takes a table, and gives its batches, each with a column for each slot.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::{Array, RecordBatch, RecordBatchReader, StructArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use telexpr_core::columns::Cells;
use telexpr_core::{Arena, Fault, Selector, Value, columns, nearest};

use super::capsule;
use super::column::Column;
use crate::reading::{Origin, Reading, Slots};

/// Looking for Ctrl-C takes the GIL, which another thread may hold for milliseconds.
const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(200);

/// A longer batch is cut, so that Ctrl-C need not wait for its end.
const MOST_ROWS: usize = 1 << 20;

/// Few enough that their slots stay in the nearest cache.
const ROWS_AT_ONCE: usize = 128;

/// A table that has not been read yet.
pub(crate) struct Stream {
    reader: RecordBatchStreamReader,
    /// Its columns, with no rows.
    shape: StructArray,
}

impl Stream {
    pub(crate) fn open(table: &Bound<'_, PyAny>) -> PyResult<Self> {
        let reader = capsule::import(table)?;
        Ok(Stream { shape: RecordBatch::new_empty(reader.schema()).into(), reader })
    }

    /// What to say if the table lacks what `selector` names.
    pub(crate) fn lack(&self, selector: &Selector, reading: &Reading) -> Option<String> {
        let names = self.shape.column_names();
        match Reading::origin(selector, reading.time_among(names.iter().copied())) {
            Origin::Named(name) if Column::find(&self.shape, name).is_none() => {
                let near = nearest(name, names.iter().copied());
                let hint = near.map(|it| format!("; did you mean {it:?}?")).unwrap_or_default();
                Some(format!("the table has no column {name:?}{hint}"))
            }
            Origin::Nothing => Some("the table has no time column; name one with `time=`".into()),
            _ => None,
        }
    }

    /// Refuses a table that lacks a column which an argument names.
    pub(crate) fn require(&self, key: &[String], reading: &Reading) -> PyResult<()> {
        let names = key.iter().map(String::as_str).filter(|name| *name != "*");
        let mut selectors = names.chain(reading.time_field()).map(Selector::field);
        let lack = selectors.find_map(|selector| self.lack(&selector, reading));
        lack.map_or(Ok(()), |lack| Err(PyValueError::new_err(lack)))
    }

    /// Shows each batch to `visit`. Call it without the GIL.
    pub(crate) fn each(
        &mut self,
        reading: &Reading,
        mut visit: impl FnMut(&Batch<'_>) -> PyResult<()>,
    ) -> PyResult<()> {
        let (mut first_row, mut checked) = (0, Instant::now());
        for batch in &mut self.reader {
            let whole = StructArray::from(batch.map_err(capsule::unreadable)?);
            let known_rows = first_row + whole.len();
            for start in (0..whole.len()).step_by(MOST_ROWS) {
                let rows = whole.slice(start, MOST_ROWS.min(whole.len() - start));
                visit(&Batch::new(&rows, first_row, known_rows, reading))?;
                first_row += rows.len();
                if checked.elapsed() > BETWEEN_SIGNAL_CHECKS {
                    Python::attach(|py| py.check_signals())?;
                    checked = Instant::now();
                }
            }
        }
        Ok(())
    }
}

/// Some consecutive rows of a table.
pub(crate) struct Batch<'r> {
    first_row: usize,
    pub(crate) rows: usize,
    /// How many rows the table is known to have so far.
    pub(crate) known_rows: usize,
    is_flat: bool,
    reading: &'r Reading,
    columns: Vec<Option<Column>>,
}

impl<'r> Batch<'r> {
    fn new(rows: &StructArray, first_row: usize, known_rows: usize, reading: &'r Reading) -> Self {
        let names = rows.column_names();
        let time = reading.time_among(names.iter().copied());
        let column = |selector| match Reading::origin(selector, time) {
            Origin::Named(name) => Column::find(rows, name),
            Origin::Whole if *selector == Selector::Series => Some(Column::strings(rows)),
            Origin::Whole => Some(Column::new(rows)),
            Origin::Nothing => None,
        };
        let columns: Vec<_> = reading.selectors.iter().map(column).collect();
        let is_flat = columns.iter().flatten().all(Column::is_flat);
        Batch { first_row, rows: rows.len(), known_rows, is_flat, reading, columns }
    }

    /// Shows `visit` the number of each of `rows` in the table, with its slots.
    ///
    /// Slots are filled a column at a time, so that a column's type is not asked for each cell.
    #[inline]
    pub(crate) fn each_row(
        &self,
        rows: Range<usize>,
        arena: &mut Arena,
        mut visit: impl FnMut(usize, Result<&[Value<'_>], &Fault>) -> PyResult<()>,
    ) -> PyResult<()> {
        // A nested value may need all the memory that one message is allowed.
        let step = if self.is_flat { ROWS_AT_ONCE } else { 1 };
        let width = self.columns.len();
        for start in rows.clone().step_by(step) {
            let rows = start..rows.end.min(start + step);
            arena.reset();
            let mut slots = Slots::from_elem(Value::Missing, rows.len() * width);
            let mut faults = BTreeMap::new();
            for (at, column) in self.columns.iter().enumerate() {
                let Some(column) = column else { continue };
                let cells = rows.clone().zip(slots[at..].iter_mut().step_by(width));
                self.fill(&self.reading.selectors[at], column, cells, arena, &mut faults);
            }
            for (at, row) in rows.enumerate() {
                let read = faults.get(&row).map_or(Ok(&slots[at * width..][..width]), Err);
                visit(self.first_row + row, read)?;
            }
        }
        Ok(())
    }

    fn fill<'a: 's, 's>(
        &self,
        selector: &Selector,
        column: &'a Column,
        cells: impl Iterator<Item = (usize, &'s mut Value<'a>)>,
        arena: &'a Arena,
        faults: &mut BTreeMap<usize, Fault>,
    ) {
        if let (Selector::Field(_), Some(plain)) = (selector, column.plain()) {
            return match (plain.cells, plain.validity) {
                (Cells::Floats(all), None) => cells.for_each(|(row, it)| *it = all[row].into()),
                (Cells::Ints(all), None) => cells.for_each(|(row, it)| *it = all[row].into()),
                _ => cells.for_each(|(row, it)| *it = plain.get(row)),
            };
        }
        for (row, cell) in cells {
            let found = column.get(row, self.reading, arena);
            match found.and_then(|found| self.reading.slot(selector, found, arena)) {
                Ok(value) => *cell = value,
                Err(fault) => _ = faults.entry(row).or_insert(fault),
            }
        }
    }

    /// The columns for the column path, unless one needs converting, which can fail a row.
    pub(crate) fn plain_columns(&self) -> Option<Vec<Option<columns::Column<'_>>>> {
        let slots = self.reading.selectors.iter().zip(&self.columns);
        let plain = slots.map(|slot| match slot {
            (_, None) => Some(None),
            (Selector::Field(_), Some(column)) => column.plain().map(Some),
            _ => None,
        });
        plain.collect()
    }
}
