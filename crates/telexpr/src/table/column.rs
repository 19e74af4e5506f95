//! Borrowed columns, and the table that names them.

use telexpr_core::Value;
use telexpr_core::columns::{self, Cells, Scalars, Validity};

/// Many messages, as a borrowed column for each field. See [`Program::eval_table`].
///
/// [`Program::eval_table`]: crate::Program::eval_table
#[derive(Clone, Debug)]
#[must_use]
pub struct Table<'a> {
    pub(super) rows: usize,
    pub(super) columns: Vec<(&'a str, Column<'a>)>,
}

impl<'a> Table<'a> {
    /// A table of `rows` rows, with no columns yet.
    pub fn new(rows: usize) -> Self {
        Table { rows, columns: Vec::new() }
    }

    /// Adds a column, in place of any of that name.
    ///
    /// # Panics
    /// If the column is longer or shorter than the table.
    pub fn column(mut self, name: &'a str, column: impl Into<Column<'a>>) -> Self {
        let column = column.into();
        assert_eq!(column.rows, self.rows, "column `{name}` must be as long as its table");
        self.columns.retain(|(other, _)| *other != name);
        self.columns.push((name, column));
        self
    }
}

/// One field of every row of a [`Table`].
///
/// It is made by `into()` from a slice of `f64`, `f32`, `i64`, `i32`, `u64`, `bool`, `&str`,
/// `String` or `SystemTime`. The first is the fastest.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    rows: usize,
    source: Source<'a>,
    validity: Option<Validity<'a>>,
}

impl<'a> Column<'a> {
    /// Marks the nulls as Arrow does: row `n` lacks the field if bit `offset + n` is clear,
    /// counting from the lowest bit of the first byte.
    ///
    /// ```
    /// use telexpr::{Column, Dialect, Table};
    ///
    /// let program = telexpr::compile(Dialect::Tick, r#"isPresent("fuel")"#)?;
    /// let fuel = Column::from(&[40.0, 0.0, 38.5][..]).with_validity(&[0b101], 0);
    /// let results = program.eval_table(&Table::new(3).column("fuel", fuel), &mut program.new_state());
    /// assert_eq!(results.as_bools(), Some(&[true, false, true][..]));
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    ///
    /// # Panics
    /// If there are too few bits.
    #[must_use]
    pub fn with_validity(self, bits: &'a [u8], offset: usize) -> Self {
        let needed = offset.saturating_add(self.rows).div_ceil(8);
        assert!(needed <= bits.len(), "the validity must have a bit for each row");
        Column { validity: Some(Validity { bits, offset }), ..self }
    }

    #[inline]
    pub(super) fn lend(&self) -> columns::Column<'_> {
        let cells = match &self.source {
            Source::Floats(cells) => Cells::Floats(cells),
            Source::Singles(cells) => Cells::Singles(cells),
            Source::Ints(cells) => Cells::Ints(cells),
            other => Cells::Other(other),
        };
        columns::Column { cells, validity: self.validity }
    }
}

macro_rules! sources {
    ($($variant:ident($type:ty) => |$cell:pat_param| $value:expr;)*) => {
        #[derive(Clone, Copy, Debug)]
        enum Source<'a> {
            $($variant(&'a [$type]),)*
        }

        impl Scalars for Source<'_> {
            #[inline]
            fn get(&self, row: usize) -> Value<'_> {
                match self {
                    $(Source::$variant(cells) => { let $cell = &cells[row]; $value })*
                }
            }
        }

        $(impl<'a> From<&'a [$type]> for Column<'a> {
            fn from(cells: &'a [$type]) -> Self {
                Column { rows: cells.len(), source: Source::$variant(cells), validity: None }
            }
        })*
    };
}

sources! {
    Floats(f64) => |&it| Value::Float(it);
    Singles(f32) => |&it| Value::Float(it.into());
    Ints(i64) => |&it| Value::Int(it);
    ShortInts(i32) => |&it| Value::Int(it.into());
    Uints(u64) => |&it| Value::Uint(it);
    Bools(bool) => |&it| Value::Bool(it);
    Strs(&'a str) => |it| Value::Str(it);
    Strings(String) => |it| Value::Str(it);
    Times(std::time::SystemTime) => |&it| Value::Time(crate::value::nanos(it));
}
