//! The values of all dialects.
//!
//! A [`Value`] owns nothing. It borrows from the input, from the program's constants or from the
//! [`Arena`](crate::Arena), so copying one is free and dropping one does nothing.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::{Arena, Fault};

/// A value, borrowed for the length of one evaluation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Value<'a> {
    /// Fills the slot of a field that the message lacks. No expression ever yields it.
    #[default]
    Missing,
    Null,
    Bool(bool),
    Int(i64),
    Uint(u64),
    Float(f64),
    Str(&'a str),
    Bytes(&'a [u8]),
    /// Nanoseconds since the Unix epoch.
    Time(i64),
    Duration(Duration),
    Pattern(&'a Pattern),
    Array(&'a [Value<'a>]),
    /// Labels are distinct and keep the order in which they were written.
    Record(&'a [(&'a str, Value<'a>)]),
    /// Entries are sorted by key.
    Dict(&'a [(Value<'a>, Value<'a>)]),
    Function(&'a Closure<'a>),
    Object(&'a SharedObject),
}

impl<'a> Value<'a> {
    pub fn kind(&self) -> Kind {
        match self {
            Value::Missing | Value::Null => Kind::Null,
            Value::Bool(_) => Kind::Bool,
            Value::Int(_) => Kind::Int,
            Value::Uint(_) => Kind::Uint,
            Value::Float(_) => Kind::Float,
            Value::Str(_) => Kind::Str,
            Value::Bytes(_) => Kind::Bytes,
            Value::Time(_) => Kind::Time,
            Value::Duration(_) => Kind::Duration,
            Value::Pattern(_) => Kind::Pattern,
            Value::Array(_) => Kind::Array,
            Value::Record(_) => Kind::Record,
            Value::Dict(_) => Kind::Dict,
            Value::Function(_) => Kind::Function,
            Value::Object(_) => Kind::Object,
        }
    }

    /// A duration without months.
    pub const fn nanos(nanos: i64) -> Self {
        Value::Duration(Duration { months: 0, nanos })
    }

    /// Any number as a float.
    #[inline]
    pub fn number(&self) -> Option<f64> {
        match *self {
            Value::Float(x) => Some(x),
            Value::Int(n) => Some(n as f64),
            Value::Uint(n) => Some(n as f64),
            _ => None,
        }
    }

    /// What a record holds under `label`.
    pub fn member(&self, label: &str) -> Option<Value<'a>> {
        let Value::Record(members) = self else { return None };
        members.iter().find(|(name, _)| *name == label).map(|&(_, value)| value)
    }

    /// The object inside, if it is a `T`.
    pub fn object<T: Object>(&self) -> Option<&'a T> {
        let Value::Object(SharedObject(object)) = *self else { return None };
        (&**object as &dyn Any).downcast_ref()
    }
}

macro_rules! values_from {
    ($($type:ty => $variant:ident),*) => {$(
        impl<'a> From<$type> for Value<'a> {
            #[inline]
            fn from(payload: $type) -> Self {
                Value::$variant(payload)
            }
        }
    )*};
}
values_from!(bool => Bool, i64 => Int, u64 => Uint, f64 => Float, &'a str => Str, Duration => Duration);

/// The type of a value, without what a collection holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Null,
    Bool,
    Int,
    Uint,
    Float,
    Str,
    Bytes,
    Time,
    Duration,
    Pattern,
    Array,
    Record,
    Dict,
    Function,
    Object,
}

impl Kind {
    /// The name as a sentence needs it: "an int".
    pub fn with_article(self) -> &'static str {
        match self {
            Kind::Null => "null",
            Kind::Bool => "a bool",
            Kind::Int => "an int",
            Kind::Uint => "a uint",
            Kind::Float => "a float",
            Kind::Str => "a string",
            Kind::Bytes => "bytes",
            Kind::Time => "a time",
            Kind::Duration => "a duration",
            Kind::Pattern => "a regex",
            Kind::Array => "an array",
            Kind::Record => "a record",
            Kind::Dict => "a dictionary",
            Kind::Function => "a function",
            Kind::Object => "an object",
        }
    }

    pub fn name(self) -> &'static str {
        let phrase = self.with_article();
        phrase.split_once(' ').map_or(phrase, |(_, name)| name)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A length of time. Months stand apart because they have no fixed length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Duration {
    pub months: i64,
    pub nanos: i64,
}

/// A compiled test on text, such as a regex or a wildcard.
pub trait Matcher: Any + Send + Sync {
    /// The pattern as it was written.
    fn source(&self) -> &str;
    fn is_match(&self, text: &str) -> bool;
}

/// A shared [`Matcher`].
#[derive(Clone)]
pub struct Pattern(Arc<dyn Matcher>);

impl Pattern {
    pub fn new(matcher: impl Matcher) -> Self {
        Pattern(Arc::new(matcher))
    }

    pub fn source(&self) -> &str {
        self.0.source()
    }

    #[inline]
    pub fn is_match(&self, text: &str) -> bool {
        self.0.is_match(text)
    }

    /// The matcher inside, if it is a `T`.
    pub fn matcher<T: Matcher>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source() == other.source()
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/", self.source())
    }
}

/// A compiled function with the values that it captured.
#[derive(Debug, PartialEq)]
pub struct Closure<'a> {
    pub(crate) function: u32,
    pub(crate) captures: &'a [Value<'a>],
}

/// A value whose meaning only one dialect knows, such as a set of series.
pub trait Object: Any + Send + Sync + fmt::Debug {
    /// The one-word name that typed output and listings give it.
    fn type_name(&self) -> &'static str;

    /// Its content as records, arrays and scalars, for whatever prints it.
    fn to_plain<'a>(&'a self, _arena: &'a Arena) -> Result<Value<'a>, Fault> {
        Ok(Value::Null)
    }
}

/// A shared [`Object`]. Two are equal when they are the same object.
#[derive(Clone, Debug)]
pub struct SharedObject(pub Arc<dyn Object>);

impl PartialEq for SharedObject {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
