//! The results for a table, which stay a plain slice while they are all bools or all floats.

use std::ops::Range;

use telexpr_core::Scalar;
use telexpr_core::columns::Answers;

use crate::{Error, Value};

/// The result for each row of a [`Table`](crate::Table), in order.
#[derive(Clone, Debug)]
pub struct Results {
    values: Values,
    /// In the order of their rows.
    errors: Vec<(usize, Error)>,
}

#[derive(Clone, Debug)]
enum Values {
    /// This many rows, all of which failed.
    None(usize),
    Bools(Vec<bool>),
    Floats(Vec<f64>),
    Mixed(Vec<Value>),
}

impl Results {
    pub(super) fn new(rows: usize) -> Self {
        Results { values: Values::None(rows), errors: Vec::new() }
    }

    /// The result of each row.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Result<Value, &Error>> {
        let mut errors = self.errors().peekable();
        (0..self.values.len()).map(move |row| match errors.next_if(|&(at, _)| at == row) {
            Some((_, error)) => Err(error),
            None => Ok(self.values.get(row)),
        })
    }

    /// The rows that failed, in order, each with its error.
    pub fn errors(&self) -> impl ExactSizeIterator<Item = (usize, &Error)> {
        self.errors.iter().map(|(row, error)| (*row, error))
    }

    /// The results, if some row gave a bool and none gave anything else. A failed row has `false`.
    pub fn as_bools(&self) -> Option<&[bool]> {
        if let Values::Bools(bools) = &self.values { Some(bools) } else { None }
    }

    /// The results, if some row gave a float and none gave anything else. A failed row has NaN.
    pub fn as_floats(&self) -> Option<&[f64]> {
        if let Values::Floats(floats) = &self.values { Some(floats) } else { None }
    }

    /// Sets `rows` from a block in which at least one row was answered.
    pub(super) fn set_block(&mut self, rows: Range<usize>, answers: Answers<'_>) {
        let answer = |row: usize| match answers.get(row) {
            Scalar::Bool(truth) => Value::Bool(truth),
            Scalar::Float(number) => Value::Float(number),
        };
        self.values.set(rows.start, answer(0));
        match (&mut self.values, answers) {
            (Values::Floats(all), Answers::Floats(floats)) => {
                all[rows.clone()].copy_from_slice(&floats[..rows.len()]);
            }
            (Values::Bools(all), Answers::Bools(truths)) => {
                for (eight, byte) in all[rows].chunks_mut(8).zip(truths.to_le_bytes()) {
                    eight.iter_mut().zip(0..).for_each(|(it, bit)| *it = byte >> bit & 1 == 1);
                }
            }
            (values, _) => rows.enumerate().for_each(|(at, row)| values.set(row, answer(at))),
        }
    }

    /// Failures must come in the order of their rows.
    pub(super) fn set(&mut self, row: usize, result: Result<Value, Error>) {
        match result {
            Ok(value) => self.values.set(row, value),
            Err(error) => {
                match &mut self.values {
                    Values::Bools(bools) => bools[row] = false,
                    Values::Floats(floats) => floats[row] = f64::NAN,
                    Values::None(_) | Values::Mixed(_) => {}
                }
                self.errors.push((row, error));
            }
        }
    }
}

impl Values {
    fn len(&self) -> usize {
        match self {
            Values::None(rows) => *rows,
            Values::Bools(bools) => bools.len(),
            Values::Floats(floats) => floats.len(),
            Values::Mixed(values) => values.len(),
        }
    }

    fn get(&self, row: usize) -> Value {
        match self {
            Values::None(_) => Value::Null,
            Values::Bools(bools) => Value::Bool(bools[row]),
            Values::Floats(floats) => Value::Float(floats[row]),
            Values::Mixed(values) => values[row].clone(),
        }
    }

    fn set(&mut self, row: usize, value: Value) {
        match (&mut *self, value) {
            (Values::Bools(bools), Value::Bool(truth)) => bools[row] = truth,
            (Values::Floats(floats), Value::Float(number)) => floats[row] = number,
            (Values::Mixed(values), value) => values[row] = value,
            (_, value) => {
                *self = match (&*self, &value) {
                    (&Values::None(rows), Value::Bool(_)) => Values::Bools(vec![false; rows]),
                    (&Values::None(rows), Value::Float(_)) => Values::Floats(vec![f64::NAN; rows]),
                    _ => Values::Mixed((0..self.len()).map(|row| self.get(row)).collect()),
                };
                self.set(row, value);
            }
        }
    }
}
