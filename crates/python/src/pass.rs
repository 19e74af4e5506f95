//! Takes a table and a program, and gives a result for each row: in blocks where it can.

use std::collections::BTreeSet;

use pyo3::prelude::*;
use telexpr_core::columns::{self, Blocks};
use telexpr_core::{Arena, Failure, Fault, Kind, Program, Value};

use crate::arrow::{Batch, Results, Stream};
use crate::errors;
use crate::reading::Reading;
use crate::states::States;

/// Gives the results, and what to warn of. Unless it `raises`, a row that fails is null.
pub(crate) fn through(
    stream: &mut Stream,
    program: &Program,
    reading: &Reading,
    states: &mut States,
    raises: bool,
) -> PyResult<(Results, BTreeSet<String>)> {
    let mut blocks = Blocks::new(program);
    let likely = match &blocks {
        Some(blocks) if blocks.gives_bools() => Kind::Bool,
        Some(_) => Kind::Float,
        None => Kind::Null,
    };
    let mut pass = Pass {
        program,
        states,
        lacks: reading.selectors.iter().map(|it| stream.lack(it, reading)).collect(),
        raises,
        arena: Arena::new(program.limits()),
        results: Results::new(likely),
        warnings: BTreeSet::new(),
    };
    let mut cells = Arena::new(program.limits());
    stream.each(reading, |batch| pass.batch(batch, blocks.as_mut(), &mut cells))?;
    Ok((pass.results, pass.warnings))
}

struct Pass<'p> {
    program: &'p Program,
    states: &'p mut States,
    /// For each slot that has no column, the words for that.
    lacks: Vec<Option<String>>,
    raises: bool,
    arena: Arena,
    results: Results,
    warnings: BTreeSet<String>,
}

impl Pass<'_> {
    /// `cells` holds what reading a row builds.
    fn batch(
        &mut self,
        batch: &Batch<'_>,
        blocks: Option<&mut Blocks<'_>>,
        cells: &mut Arena,
    ) -> PyResult<()> {
        self.results.expect(batch.known_rows);
        let Some((machine, columns)) = blocks.zip(batch.plain_columns()) else {
            return batch.each_row(0..batch.rows, cells, |_, slots| self.row(slots));
        };
        for rows in columns::blocks(batch.rows) {
            let block = machine.eval(&columns, rows.clone());
            if block.unanswered == 0 {
                self.results.extend(block.answers, rows.len()).map_err(|it| self.fatal(it))?;
                continue;
            }
            let first = self.results.len();
            batch.each_row(rows, cells, |row, slots| {
                match block.unanswered >> (row - first) & 1 {
                    0 => self
                        .results
                        .push(block.answers.get(row - first).into())
                        .map_err(|it| self.fatal(it)),
                    _ => self.row(slots),
                }
            })?;
        }
        Ok(())
    }

    #[inline(always)]
    fn row(&mut self, slots: Result<&[Value<'_>], &Fault>) -> PyResult<()> {
        let slots = match slots {
            Ok(slots) => slots,
            Err(fault) if self.raises => return Err(self.fatal(fault)),
            Err(fault) => return self.fail(&self.program.failure(fault.clone())),
        };
        self.arena.reset();
        let pushed = match self.states.eval(self.program, slots, &self.arena) {
            // Copying the number alone is much quicker than copying a value that was just written.
            Ok(Value::Float(number)) => self.results.push(Value::Float(number)),
            Ok(value) => self.results.push(value),
            Err(failure) => return self.fail(&failure),
        };
        if let Some(notice) = self.arena.take_notice() {
            self.warnings.insert(notice.into());
        }
        // A result that does not fit the column is no fault of its row, so it never becomes null.
        pushed.map_err(|it| self.fatal(it))
    }

    fn fail(&mut self, failure: &Failure) -> PyResult<()> {
        let lack = match failure.fault {
            Fault::Missing(slot) => self.lacks[slot.index()].take(),
            _ => None,
        };
        if self.raises {
            return Err(
                self.fatal(lack.unwrap_or_else(|| self.program.diagnose(failure).summary()))
            );
        }
        self.warnings.extend(lack);
        self.results.push_null();
        Ok(())
    }

    /// Ends the pass at the row in hand.
    fn fatal(&self, why: impl std::fmt::Display) -> PyErr {
        errors::failed(why, Some(self.results.len()))
    }
}
