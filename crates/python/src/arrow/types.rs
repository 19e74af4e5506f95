//! How each Arrow type is read. It is decided once for a batch, and shares the array's buffers.

use std::fmt;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_buffer::{ArrowNativeType, ScalarBuffer};
use arrow_schema::{DataType, TimeUnit};
use telexpr_core::Value;
use telexpr_core::columns::Scalars;
use telexpr_library::duration::SECOND;

use super::column::{Column, Content, Meaning, position, span};

pub(super) fn content(array: &dyn Array) -> Content {
    use DataType as Type;
    match array.data_type() {
        Type::Null => scalars((), |(), _| Value::Missing),
        Type::Boolean => scalars(array.as_boolean().clone(), |it, row| it.value(row).into()),

        Type::Float64 => Content::Floats(numbers(array)),
        Type::Float32 => Content::Singles(numbers(array)),
        Type::Float16 => {
            let halves = array.as_primitive::<arrow_array::types::Float16Type>().clone();
            scalars(halves, |it, row| it.value(row).to_f64().into())
        }
        Type::Int64 => Content::Ints(numbers(array)),
        Type::Int32 => ints::<i32>(array),
        Type::Int16 => ints::<i16>(array),
        Type::Int8 => ints::<i8>(array),
        Type::UInt64 => uints::<u64>(array),
        Type::UInt32 => uints::<u32>(array),
        Type::UInt16 => uints::<u16>(array),
        Type::UInt8 => uints::<u8>(array),
        &Type::Decimal128(_, scale) => decimals::<i128>(array, scale),
        &Type::Decimal64(_, scale) => decimals::<i64>(array, scale),
        &Type::Decimal32(_, scale) => decimals::<i32>(array, scale),

        Type::Utf8 => scalars(array.as_string::<i32>().clone(), |it, row| it.value(row).into()),
        Type::LargeUtf8 => {
            scalars(array.as_string::<i64>().clone(), |it, row| it.value(row).into())
        }
        Type::Utf8View => scalars(array.as_string_view().clone(), |it, row| it.value(row).into()),
        Type::Binary => {
            scalars(array.as_binary::<i32>().clone(), |it, row| Value::Bytes(it.value(row)))
        }
        Type::LargeBinary => {
            scalars(array.as_binary::<i64>().clone(), |it, row| Value::Bytes(it.value(row)))
        }
        Type::BinaryView => {
            scalars(array.as_binary_view().clone(), |it, row| Value::Bytes(it.value(row)))
        }
        Type::FixedSizeBinary(_) => {
            scalars(array.as_fixed_size_binary().clone(), |it, row| Value::Bytes(it.value(row)))
        }

        Type::Timestamp(unit, Some(_)) => ticks(numbers(array), unit, Meaning::Instant),
        Type::Timestamp(unit, None) => ticks(numbers(array), unit, Meaning::LocalTime),
        Type::Date64 => ticks(numbers(array), &TimeUnit::Millisecond, Meaning::LocalTime),
        Type::Date32 => Content::Ticks(widened(array), 86_400 * SECOND, Meaning::LocalTime),
        Type::Duration(unit) | Type::Time64(unit) => ticks(numbers(array), unit, Meaning::Duration),
        Type::Time32(unit) => ticks(widened(array), unit, Meaning::Duration),

        Type::Dictionary(..) => dictionary(array),
        Type::List(_) => lists::<i32>(array),
        Type::LargeList(_) => lists::<i64>(array),
        Type::FixedSizeList(..) => {
            let lists = array.as_fixed_size_list();
            let size = lists.value_length().as_usize();
            let positions = move |row| row * size..(row + 1) * size;
            Content::Lists(Box::new(positions), Box::new(Column::new(lists.values())))
        }
        Type::Map(..) => {
            let maps = array.as_map();
            let parts = [Column::new(maps.keys()), Column::new(maps.values())];
            Content::Maps(maps.offsets().clone(), Box::new(parts))
        }
        Type::Struct(fields) => {
            let members = fields.iter().zip(array.as_struct().columns());
            Content::Structs(
                members.map(|(field, it)| (field.name().clone(), Column::new(it))).collect(),
            )
        }
        other => Content::Unsupported(other.clone()),
    }
}

/// The cells of an array of fixed width.
fn numbers<T: ArrowNativeType>(array: &dyn Array) -> ScalarBuffer<T> {
    let data = array.to_data();
    ScalarBuffer::new(data.buffers()[0].clone(), data.offset(), data.len())
}

fn widened(array: &dyn Array) -> ScalarBuffer<i64> {
    numbers::<i32>(array).iter().map(|&it| i64::from(it)).collect()
}

fn ints<T: ArrowNativeType + Into<i64>>(array: &dyn Array) -> Content {
    scalars(numbers::<T>(array), |it, row| Value::Int(it[row].into()))
}

fn uints<T: ArrowNativeType + Into<u64>>(array: &dyn Array) -> Content {
    scalars(numbers::<T>(array), |it, row| Value::Uint(it[row].into()))
}

fn decimals<T: ArrowNativeType + Into<i128>>(array: &dyn Array, scale: i8) -> Content {
    let divisor = 10_f64.powi(scale.into());
    scalars(numbers::<T>(array), move |it, row| Value::Float(it[row].into() as f64 / divisor))
}

fn ticks(counts: ScalarBuffer<i64>, unit: &TimeUnit, meaning: Meaning) -> Content {
    let nanos = match unit {
        TimeUnit::Second => SECOND,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    };
    Content::Ticks(counts, nanos, meaning)
}

fn lists<T: arrow_array::OffsetSizeTrait>(array: &dyn Array) -> Content {
    let lists = array.as_list::<T>();
    let offsets = lists.offsets().clone();
    Content::Lists(Box::new(move |row| span(&offsets, row)), Box::new(Column::new(lists.values())))
}

/// The usual dictionary, of strings, stays plain and so may take the column path.
fn dictionary(array: &dyn Array) -> Content {
    let dictionary = array.as_any_dictionary();
    let parts = [Column::new(dictionary.keys()), Column::new(dictionary.values())];
    if parts[1].plain().is_none() {
        return Content::Lookup(Box::new(parts));
    }
    scalars(parts, |[keys, values], row| {
        let value = || Some(values.plain()?.get(position(keys.plain()?.get(row))?));
        value().unwrap_or_default()
    })
}

fn scalars<A: Send + Sync + 'static>(
    array: A,
    read: impl Fn(&A, usize) -> Value<'_> + Send + Sync + 'static,
) -> Content {
    Content::Scalars(Box::new(ReadWith(array, read)))
}

struct ReadWith<A, F>(A, F);

impl<A: Send + Sync, F: Fn(&A, usize) -> Value<'_> + Send + Sync> Scalars for ReadWith<A, F> {
    fn get(&self, row: usize) -> Value<'_> {
        self.1(&self.0, row)
    }
}

impl<A, F> fmt::Debug for ReadWith<A, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(std::any::type_name::<A>())
    }
}
