//! Takes values one after another, and gives an Arrow array. The first that is not null sets its
//! type, except that ints give way to floats.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, DurationNanosecondArray, Float64Array, Int64Array, LargeStringArray,
    NullArray, StringArray, TimestampNanosecondArray, UInt64Array,
};
use arrow_buffer::{BooleanBufferBuilder, NullBufferBuilder, OffsetBuffer};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use telexpr_core::columns::Answers;
use telexpr_core::{Arena, Duration, Fault, Kept, Kind, Value};

use super::{Exported, pages};
use crate::{errors, objects};

pub(crate) struct Results {
    kind: Kind,
    /// The type to have if every value is null.
    likely: Kind,
    values: Values,
    /// How many values are sure to come in all.
    expected: usize,
    valid: NullBufferBuilder,
}

enum Values {
    Nulls,
    Bools(BooleanBufferBuilder),
    Floats(Vec<f64>),
    /// Ints, uints, times or durations.
    Words(Vec<i64>),
    /// The text of all rows, and where each ends.
    Texts(String, Vec<usize>),
    /// What pyarrow builds from Python objects.
    Others(Vec<Kept>),
}

impl Results {
    pub(crate) fn new(likely: Kind) -> Self {
        Results {
            kind: Kind::Null,
            likely,
            values: Values::Nulls,
            expected: 0,
            valid: NullBufferBuilder::new(0),
        }
    }

    /// Gives a type to results that are all null so far.
    fn become_of(&mut self, kind: Kind) {
        let rows = self.len();
        self.kind = kind;
        self.values = match kind {
            Kind::Null => Values::Nulls,
            Kind::Bool => {
                let mut bools = BooleanBufferBuilder::new(rows);
                bools.append_n(rows, false);
                Values::Bools(bools)
            }
            Kind::Float => Values::Floats(vec![0.0; rows]),
            Kind::Int | Kind::Uint | Kind::Time | Kind::Duration => Values::Words(vec![0; rows]),
            Kind::Str => Values::Texts(String::new(), vec![0; rows]),
            _ => Values::Others(vec![Kept::default(); rows]),
        };
        self.expect(self.expected);
    }

    /// Makes room for `rows` values in all.
    pub(crate) fn expect(&mut self, rows: usize) {
        self.expected = rows;
        match &mut self.values {
            Values::Floats(floats) => pages::reserve(floats, rows),
            Values::Words(words) => pages::reserve(words, rows),
            _ => {}
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.valid.len()
    }

    pub(crate) fn push_null(&mut self) {
        match &mut self.values {
            Values::Nulls => {}
            Values::Bools(bools) => bools.append(false),
            Values::Floats(floats) => floats.push(0.0),
            Values::Words(words) => words.push(0),
            Values::Texts(text, ends) => ends.push(text.len()),
            Values::Others(others) => others.push(Kept::default()),
        }
        self.valid.append_null();
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: Value<'_>) -> Result<(), Fault> {
        match (&mut self.values, value) {
            (Values::Bools(bools), Value::Bool(truth)) => bools.append(truth),
            (Values::Floats(floats), Value::Float(number)) => floats.push(number),
            _ => return self.push_other(value),
        }
        self.valid.append_non_null();
        Ok(())
    }

    fn push_other(&mut self, value: Value<'_>) -> Result<(), Fault> {
        let fits = value.kind() == self.kind;
        match (&mut self.values, value) {
            (_, Value::Missing | Value::Null) => {
                self.push_null();
                return Ok(());
            }
            (_, Value::Pattern(pattern)) => return self.push(pattern.source().into()),
            (Values::Floats(floats), Value::Int(number)) => floats.push(number as f64),
            (Values::Words(words), Value::Int(it) | Value::Time(it)) if fits => words.push(it),
            (Values::Words(words), Value::Uint(it)) if fits => words.push(it.cast_signed()),
            (Values::Words(words), Value::Duration(Duration { months: 0, nanos })) if fits => {
                words.push(nanos);
            }
            (Values::Texts(text, ends), Value::Str(more)) => {
                text.push_str(more);
                ends.push(text.len());
            }
            (Values::Others(others), _) if fits => others.push(Kept::of(value)?),
            _ => return self.make_room_for(value).and_then(|()| self.push(value)),
        }
        self.valid.append_non_null();
        Ok(())
    }

    /// Changes the type to one that holds `value` and all before it.
    #[cold]
    fn make_room_for(&mut self, value: Value<'_>) -> Result<(), Fault> {
        match (&self.values, self.kind, value) {
            (Values::Words(ints), Kind::Int, Value::Float(_)) => {
                self.values = Values::Floats(ints.iter().map(|&it| it as f64).collect());
                self.kind = Kind::Float;
            }
            (_, _, Value::Duration(length)) if length.months != 0 => {
                return Err(Fault::Fixed("a column cannot hold a duration with months"));
            }
            (Values::Nulls, ..) => self.become_of(value.kind()),
            _ => {
                let (this, earlier) = (value.kind().with_article(), self.kind.with_article());
                return Err(Fault::described(format_args!(
                    "a column has one type, but this result is {this} and an earlier one {earlier}"
                )));
            }
        }
        Ok(())
    }

    /// Takes the first `rows` answers of a block.
    #[inline]
    pub(crate) fn extend(&mut self, answers: Answers<'_>, rows: usize) -> Result<(), Fault> {
        match (&mut self.values, answers) {
            (Values::Floats(all), Answers::Floats(floats)) => all.extend(&floats[..rows]),
            (Values::Bools(all), Answers::Bools(truths)) => {
                all.append_packed_range(0..rows, &truths.to_le_bytes());
            }
            _ => return (0..rows).try_for_each(|row| self.push(answers.get(row).into())),
        }
        self.valid.append_n_non_nulls(rows);
        Ok(())
    }

    /// Something that `pyarrow.array` takes.
    pub(crate) fn finish(mut self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        if self.kind == Kind::Null {
            self.become_of(self.likely);
        }
        let (rows, nulls) = (self.len(), self.valid.finish());
        let array: ArrayRef = match (self.values, self.kind) {
            (Values::Nulls, _) => Arc::new(NullArray::new(rows)),
            (Values::Bools(mut bools), _) => Arc::new(BooleanArray::new(bools.finish(), nulls)),
            (Values::Floats(floats), _) => Arc::new(Float64Array::new(floats.into(), nulls)),
            (Values::Words(words), Kind::Int) => Arc::new(Int64Array::new(words.into(), nulls)),
            (Values::Words(words), Kind::Uint) => Arc::new(UInt64Array::new(
                words.into_iter().map(i64::cast_unsigned).collect(),
                nulls,
            )),
            (Values::Words(words), Kind::Time) => {
                Arc::new(TimestampNanosecondArray::new(words.into(), nulls).with_timezone("UTC"))
            }
            (Values::Words(words), _) => {
                Arc::new(DurationNanosecondArray::new(words.into(), nulls))
            }
            (Values::Texts(text, ends), _) if i32::try_from(text.len()).is_ok() => {
                Arc::new(StringArray::new(offsets(&ends), text.into_bytes().into(), nulls))
            }
            (Values::Texts(text, ends), _) => {
                Arc::new(LargeStringArray::new(offsets(&ends), text.into_bytes().into(), nulls))
            }
            (Values::Others(others), _) => return as_objects(py, &others),
        };
        Exported(array).into_bound_py_any(py)
    }
}

fn offsets<T: arrow_array::OffsetSizeTrait>(ends: &[usize]) -> OffsetBuffer<T> {
    OffsetBuffer::new([0].iter().chain(ends).map(|&end| T::usize_as(end)).collect())
}

fn as_objects<'py>(py: Python<'py>, values: &[Kept]) -> PyResult<Bound<'py, PyAny>> {
    let mut arena = Arena::default();
    let objects = values.iter().enumerate().map(|(row, kept)| {
        arena.reset();
        let value = kept.get(&arena).map_err(|fault| errors::failed(fault, Some(row)))?;
        objects::object(py, value, &arena)
    });
    objects.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
}
