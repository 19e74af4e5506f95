//! Takes a table and gives a result for each row: in blocks where it can, and else one by one.

mod column;
mod results;
#[cfg(all(test, feature = "tick", feature = "flespi"))]
mod tests;

pub use column::{Column, Table};
pub use results::Results;
use telexpr_core::columns::{self, Blocks, each_row};

use crate::{Field, Program, State};

impl Program {
    /// Evaluates each row of `table` in order, with the results that [`Program::eval`] would give.
    ///
    /// Arithmetic on floats, comparisons and logic run on blocks of rows, several times as fast.
    /// Any other program goes row by row, and so does a row with a null or a failure.
    ///
    /// ```
    /// use telexpr::{Dialect, Table};
    ///
    /// let program = telexpr::compile(Dialect::Tick, r#""load" > 90.0 AND "host" =~ /^web/"#)?;
    /// let (load, host) = ([97.0, 12.0, 95.5], ["web01", "web02", "db01"]);
    /// let table = Table::new(3).column("load", &load[..]).column("host", &host[..]);
    ///
    /// let results = program.eval_table(&table, &mut program.new_state());
    /// assert_eq!(results.as_bools(), Some(&[true, false, false][..]));
    /// assert_eq!(results.errors().len(), 0);
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    pub fn eval_table(&self, table: &Table<'_>, state: &mut State) -> Results {
        if self.reads_whole_message() || self.time_slot().is_some() {
            self.eval_by_name(table, state)
        } else {
            self.eval_by_slot(table, state)
        }
    }

    fn eval_by_slot(&self, table: &Table<'_>, state: &mut State) -> Results {
        let mut slots = self.new_slots();
        let mut columns: Vec<Option<columns::Column<'_>>> = vec![None; slots.0.len()];
        for (name, column) in &table.columns {
            if let Some(slot) = self.slot(name) {
                columns[slot.0] = Some(column.lend());
            }
        }
        let mut eval = |row| {
            for (slot, column) in slots.0.iter_mut().zip(&columns) {
                *slot = column.map(|column| column.get(row)).unwrap_or_default();
            }
            self.eval(&slots, state)
        };

        let mut results = Results::new(table.rows);
        let Some(mut machine) = Blocks::new(self.core()) else {
            (0..table.rows).for_each(|row| results.set(row, eval(row)));
            return results;
        };
        for rows in columns::blocks(table.rows) {
            let block = machine.eval(&columns, rows.clone());
            if (block.unanswered.count_ones() as usize) < rows.len() {
                results.set_block(rows.clone(), block.answers);
            }
            for row in each_row(block.unanswered).map(|row| rows.start + row) {
                results.set(row, eval(row));
            }
        }
        results
    }

    /// A message of names is the form that finds its own time, and can be read whole.
    fn eval_by_name(&self, table: &Table<'_>, state: &mut State) -> Results {
        let (mut results, mut fields) = (Results::new(table.rows), Vec::new());
        for row in 0..table.rows {
            fields.clear();
            fields
                .extend(table.columns.iter().map(|(name, it)| (*name, Field(it.lend().get(row)))));
            results.set(row, self.eval(&fields[..], state));
        }
        results
    }
}
