//! Owned values, and their passage to and from the VM's borrowed ones.

use std::time::{Duration, SystemTime};

use telexpr_core::{self as core, Arena, Fault, Limits, Outcome, Pattern};
use telexpr_library::regex::Regex;

/// The result of an expression, an argument of a host function, or a constant.
///
/// ```
/// use telexpr::{Dialect, Value};
///
/// let program = telexpr::compile(Dialect::Tick, r#"strToUpper("host")"#)?;
/// let value = program.eval("cpu,host=web01 load=1", &mut program.new_state())?;
/// assert_eq!(value, Value::from("WEB01"));
/// assert_eq!(value.as_str(), Some("WEB01"));
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No value.
    Null,
    /// True or false.
    Bool(bool),
    /// A signed integer.
    Int(i64),
    /// An unsigned integer.
    Uint(u64),
    /// A floating-point number.
    Float(f64),
    /// Text.
    String(String),
    /// Raw bytes.
    Bytes(Vec<u8>),
    /// Nanoseconds since the Unix epoch.
    Time(i64),
    /// A length of time. Both parts carry the sign.
    Duration {
        /// Calendar months, which have no fixed length.
        months: i64,
        /// The rest.
        nanos: i64,
    },
    /// The text of a regular expression.
    Regex(String),
    /// Values in order.
    Array(Vec<Value>),
    /// Labelled values, in the order in which they were written.
    Record(Vec<(String, Value)>),
    /// Keys with their values, sorted by key.
    Dict(Vec<(Value, Value)>),
}

impl Value {
    /// The bool, if this is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = *self { Some(truth) } else { None }
    }

    /// A number of any type, as a float.
    #[inline]
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Value::Float(number) => Some(number),
            Value::Int(number) => Some(number as f64),
            Value::Uint(number) => Some(number as f64),
            _ => None,
        }
    }

    /// The text, if this is a string.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = self { Some(text) } else { None }
    }

    /// A copy of `value`. The arena pays for it, since shared parts are copied each time.
    pub(crate) fn own<'a>(value: core::Value<'a>, arena: &'a Arena) -> Result<Self, Fault> {
        let text = |text: &str| arena.charge(text.len()).map(|()| text.to_owned());
        let part = |part| arena.charge(size_of::<Value>()).and_then(|()| Value::own(part, arena));
        Ok(match value {
            core::Value::Missing | core::Value::Null => Value::Null,
            core::Value::Bool(truth) => Value::Bool(truth),
            core::Value::Int(number) => Value::Int(number),
            core::Value::Uint(number) => Value::Uint(number),
            core::Value::Float(number) => Value::Float(number),
            core::Value::Time(time) => Value::Time(time),
            core::Value::Duration(core::Duration { months, nanos }) => {
                Value::Duration { months, nanos }
            }
            core::Value::Str(it) => Value::String(text(it)?),
            core::Value::Bytes(it) => Value::Bytes(arena.charge(it.len()).map(|()| it.to_vec())?),
            core::Value::Pattern(it) => Value::Regex(text(it.source())?),
            core::Value::Array(items) => {
                Value::Array(items.iter().map(|&it| part(it)).collect::<Result<_, _>>()?)
            }
            core::Value::Record(members) => Value::Record(
                members
                    .iter()
                    .map(|&(label, it)| Ok((text(label)?, part(it)?)))
                    .collect::<Result<_, Fault>>()?,
            ),
            core::Value::Dict(entries) => Value::Dict(
                entries
                    .iter()
                    .map(|&(key, it)| Ok((part(key)?, part(it)?)))
                    .collect::<Result<_, Fault>>()?,
            ),
            core::Value::Object(object) => part(object.0.to_plain(arena)?)?,
            core::Value::Function(_) => {
                return Err(Fault::Fixed("a function cannot leave its program"));
            }
        })
    }

    /// A copy in `arena`.
    pub(crate) fn lend<'a>(&self, arena: &'a Arena, limits: &Limits) -> Outcome<'a> {
        let part = |part: &Value| part.lend(arena, limits);
        Ok(match *self {
            Value::Null => core::Value::Null,
            Value::Bool(truth) => truth.into(),
            Value::Int(number) => number.into(),
            Value::Uint(number) => number.into(),
            Value::Float(number) => number.into(),
            Value::Time(time) => core::Value::Time(time),
            Value::Duration { months, nanos } => core::Duration { months, nanos }.into(),
            Value::String(ref text) => arena.str(text)?.into(),
            Value::Bytes(ref bytes) => core::Value::Bytes(arena.slice(bytes)?),
            Value::Regex(ref text) => {
                arena.pattern(Pattern::new(Regex::new(text, limits).map_err(Fault::described)?))?
            }
            Value::Array(ref items) => core::Value::Array(arena.collect(items.iter().map(part))?),
            Value::Record(ref members) => {
                core::Value::Record(arena.collect(
                    members.iter().map(|(label, it)| Ok((arena.str(label)?, part(it)?))),
                )?)
            }
            Value::Dict(ref entries) => core::Value::Dict(
                arena.collect(entries.iter().map(|(key, it)| Ok((part(key)?, part(it)?))))?,
            ),
        })
    }
}

macro_rules! values_from {
    ($($type:ty => $make:expr,)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )*};
}

values_from! {
    bool => Value::Bool,
    i32 => |number| Value::Int(i64::from(number)),
    i64 => Value::Int,
    u64 => Value::Uint,
    f64 => Value::Float,
    String => Value::String,
    &str => |text| Value::String(str::to_owned(text)),
    SystemTime => |time| Value::Time(nanos(time)),
    Duration => |length| Value::Duration { months: 0, nanos: length_in_nanos(length) },
}

/// Nanoseconds since the Unix epoch, held to the years that fit: 1677 to 2262.
pub(crate) fn nanos(time: SystemTime) -> i64 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => length_in_nanos(after),
        Err(before) => -length_in_nanos(before.duration()),
    }
}

pub(crate) fn length_in_nanos(length: Duration) -> i64 {
    length.as_nanos().try_into().unwrap_or(i64::MAX)
}
