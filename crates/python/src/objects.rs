//! Python objects to values, and back. Calendars and NumPy are left to `telexpr._values`.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString};
use telexpr_core::{Arena, Duration, Fault, Limit, Outcome, Selector, Value};

use crate::reading::{OUT_OF_RANGE, Origin, Reading, Slots, TOO_LONG, descents};

const HELPERS: &str = "telexpr._values";

/// The slots of `message`. A value that no slot needs is not looked at.
pub(crate) fn slots<'a>(
    message: &Bound<'_, PyDict>,
    reading: &Reading,
    arena: &'a Arena,
) -> Result<Slots<'a>, Fault> {
    let wants_time = reading.selectors.contains(&Selector::Time);
    let names = wants_time.then(|| message.keys()).into_iter().flatten();
    let names: Vec<String> = names.filter_map(|name| name.extract().ok()).collect();
    let time = reading.time_among(names.iter().map(String::as_str));

    let slot = |selector| {
        let found = match Reading::origin(selector, time) {
            Origin::Named(path) => lookup(message, path, reading.max_depth()),
            Origin::Whole => Some(message.clone().into_any()),
            Origin::Nothing => None,
        };
        let found = found.map_or(Ok(Value::Missing), |it| value(&it, reading, arena));
        let found = found.map_err(|fault| Fault::described(format_args!("{selector}: {fault}")))?;
        reading.slot(selector, or_missing(found, reading), arena)
    };
    reading.selectors.iter().map(slot).collect()
}

fn lookup<'py>(dict: &Bound<'py, PyDict>, path: &str, room: usize) -> Option<Bound<'py, PyAny>> {
    let get = |name| dict.get_item(name).ok().flatten();
    let within = |(outer, rest)| lookup(get(outer)?.cast().ok()?, rest, room.checked_sub(1)?);
    get(path).or_else(|| descents(path).find_map(within))
}

fn or_missing<'a>(value: Value<'a>, reading: &Reading) -> Value<'a> {
    if matches!(value, Value::Null) && !reading.keeps_nulls() { Value::Missing } else { value }
}

/// A copy of `object` in `arena`.
pub(crate) fn value<'a>(
    object: &Bound<'_, PyAny>,
    reading: &Reading,
    arena: &'a Arena,
) -> Outcome<'a> {
    nested(object, reading, arena, reading.max_depth())
}

fn nested<'a>(
    object: &Bound<'_, PyAny>,
    reading: &Reading,
    arena: &'a Arena,
    room: usize,
) -> Outcome<'a> {
    let part = |part: Bound<'_, PyAny>| match room.checked_sub(1) {
        Some(room) => nested(&part, reading, arena, room),
        None => Err(Fault::Limit(Limit::JsonDepth, reading.max_depth())),
    };
    Ok(if let Ok(number) = object.cast::<PyFloat>() {
        Value::Float(number.value())
    } else if let Ok(text) = object.cast::<PyString>() {
        Value::Str(arena.str(text.to_str().map_err(Fault::described)?)?)
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Value::Bool(truth.is_true())
    } else if object.is_instance_of::<PyInt>() {
        let wider = |_| object.extract().map(Value::Uint);
        let widest = |_| object.extract().map(Value::Float);
        object.extract().map(Value::Int).or_else(wider).or_else(widest).map_err(Fault::described)?
    } else if object.is_none() {
        Value::Null
    } else if let Ok(bytes) = object.cast::<PyBytes>() {
        Value::Bytes(arena.slice(bytes.as_bytes())?)
    } else if let Ok(items) = object.cast::<PyList>() {
        Value::Array(arena.collect(items.iter().map(part))?)
    } else if let Ok(dict) = object.cast::<PyDict>() {
        let mut members = arena.list();
        for (label, member) in dict {
            let Value::Str(label) = part(label)? else {
                return Err(Fault::Fixed("the keys of a dict must be strings"));
            };
            match or_missing(part(member)?, reading) {
                Value::Missing => {}
                member => members.push((label, member))?,
            }
        }
        Value::Record(members.finish())
    } else {
        let (kind, plain) = simplified(object).map_err(Fault::described)?;
        let nanos = || plain.extract::<i64>().map_err(|_| OUT_OF_RANGE);
        match kind.as_str() {
            "time" => Value::Time(nanos()?),
            "local" => reading.local_time(nanos()?)?,
            "duration" => Value::nanos(nanos().or(Err(TOO_LONG))?),
            "uint" => Value::Uint(plain.extract().map_err(Fault::described)?),
            _ => part(plain)?,
        }
    })
}

fn simplified<'py>(object: &Bound<'py, PyAny>) -> PyResult<(String, Bound<'py, PyAny>)> {
    object.py().import(HELPERS)?.call_method1("simplify", (object,))?.extract()
}

/// `value` as a Python object. The arena pays for it, since shared parts are copied each time.
pub(crate) fn object<'py>(
    py: Python<'py>,
    value: Value<'_>,
    arena: &Arena,
) -> PyResult<Bound<'py, PyAny>> {
    let charge = |bytes| arena.charge(bytes).map_err(|fault| crate::errors::failed(fault, None));
    let part = |part| charge(size_of::<Value<'_>>()).and_then(|()| object(py, part, arena));
    match value {
        Value::Missing | Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Int(number) => number.into_bound_py_any(py),
        Value::Uint(number) => number.into_bound_py_any(py),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::Str(text) => charge(text.len()).and_then(|()| text.into_bound_py_any(py)),
        Value::Bytes(bytes) => charge(bytes.len()).map(|()| PyBytes::new(py, bytes).into_any()),
        Value::Pattern(pattern) => part(pattern.source().into()),
        Value::Time(nanos) => py.import(HELPERS)?.call_method1("time", (nanos,)),
        Value::Duration(Duration { months, nanos }) => {
            py.import(HELPERS)?.call_method1("duration", (months, nanos))
        }
        Value::Array(items) => {
            items.iter().map(|&it| part(it)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Record(members) => dict(py, members.iter().map(|&(it, v)| (it.into(), v)), part),
        Value::Dict(entries) => dict(py, entries.iter().copied(), part),
        Value::Function(_) | Value::Object(_) => {
            let kind = value.kind().with_article();
            Err(crate::errors::failed(format_args!("{kind} cannot leave its program"), None))
        }
    }
}

fn dict<'py, 'a>(
    py: Python<'py>,
    entries: impl Iterator<Item = (Value<'a>, Value<'a>)>,
    part: impl Fn(Value<'a>) -> PyResult<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let dict = PyDict::new(py);
    for (key, value) in entries {
        dict.set_item(part(key)?, part(value)?)?;
    }
    Ok(dict.into_any())
}
