//! The forms that a message can take. None of them copies its text.

use std::time::{Duration, SystemTime};

use telexpr_core::Value;

use crate::value::{length_in_nanos, nanos};

/// What a program is evaluated on. It is made by `into()`, which [`Program::eval`] calls for you.
///
/// | from | |
/// | --- | --- |
/// | `&[(&str, Field)]` | names with their values |
/// | `&str` | one JSON object, or one point of line protocol |
/// | `&serde_json::Value` | a JSON object, read as its text would be |
/// | [`&Slots`](Slots) | values whose names were looked up once |
///
/// In JSON every number is a float, and dotted names reach into nested objects. In JSON and among
/// names, the message's time is the field `time`, `_time`, `timestamp`, `@timestamp` or `ts`.
///
/// ```
/// let program = telexpr::compile(telexpr::Dialect::Tick, r#""load" > 90.0"#)?;
/// let mut state = program.new_state();
/// assert!(program.matches(&[("load", 97.0.into())], &mut state)?);
/// assert!(program.matches("cpu,host=a load=97", &mut state)?);
/// assert!(program.matches(r#"{"load": 97}"#, &mut state)?);
/// assert!(program.matches(&serde_json::json!({"load": 97}), &mut state)?);
/// # Ok::<(), telexpr::Error>(())
/// ```
///
/// [`Program::eval`]: crate::Program::eval
#[derive(Clone, Copy, Debug)]
pub struct Message<'a>(pub(crate) Form<'a>);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<'a> {
    Slots(&'a [Value<'a>]),
    Named(&'a [(&'a str, Field<'a>)]),
    Line(&'a str),
    #[cfg(feature = "serde_json")]
    Json(&'a serde_json::Value),
}

impl<'a> From<&'a Slots<'a>> for Message<'a> {
    #[inline]
    fn from(slots: &'a Slots<'a>) -> Self {
        Message(Form::Slots(&slots.0))
    }
}

impl<'a> From<&'a [(&'a str, Field<'a>)]> for Message<'a> {
    fn from(fields: &'a [(&'a str, Field<'a>)]) -> Self {
        Message(Form::Named(fields))
    }
}

impl<'a, const N: usize> From<&'a [(&'a str, Field<'a>); N]> for Message<'a> {
    fn from(fields: &'a [(&'a str, Field<'a>); N]) -> Self {
        Message(Form::Named(fields))
    }
}

impl<'a> From<&'a str> for Message<'a> {
    fn from(line: &'a str) -> Self {
        Message(Form::Line(line))
    }
}

impl<'a> From<&'a String> for Message<'a> {
    fn from(line: &'a String) -> Self {
        Message(Form::Line(line))
    }
}

#[cfg(feature = "serde_json")]
impl<'a> From<&'a serde_json::Value> for Message<'a> {
    fn from(json: &'a serde_json::Value) -> Self {
        Message(Form::Json(json))
    }
}

/// The value of one field of a message. It is made by `into()` from a bool, a number, a `&str`,
/// a `SystemTime` or a `Duration`, or from an `Option` of one, where `None` is a missing field.
///
/// ```
/// let program = telexpr::compile(telexpr::Dialect::Tick, r#"isPresent("fuel")"#)?;
/// let fuel: Option<f64> = None;
/// assert!(!program.matches(&[("fuel", fuel.into())], &mut program.new_state())?);
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Field<'a>(pub(crate) Value<'a>);

macro_rules! fields_from {
    ($($type:ty => $make:expr,)*) => {$(
        impl<'a> From<$type> for Field<'a> {
            #[inline]
            fn from(value: $type) -> Self {
                Field($make(value))
            }
        }
    )*};
}

fields_from! {
    bool => Value::Bool,
    i32 => |number| Value::Int(i64::from(number)),
    i64 => Value::Int,
    u64 => Value::Uint,
    f64 => Value::Float,
    &'a str => Value::Str,
    &'a String => |text| Value::Str(String::as_str(text)),
    SystemTime => |time| Value::Time(nanos(time)),
    Duration => |length| Value::nanos(length_in_nanos(length)),
}

impl<'a, T: Into<Field<'a>>> From<Option<T>> for Field<'a> {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Field(Value::Missing), Into::into)
    }
}

/// The place of one field in the [`Slots`] of the program that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub(crate) usize);

/// The fastest form of message: look each name up once, then set slots for each message.
///
/// ```
/// let program = telexpr::compile(telexpr::Dialect::Tick, r#""load" > 90.0"#)?;
/// let load = program.slot("load").expect("the expression reads it");
/// let (mut slots, mut state) = (program.new_slots(), program.new_state());
///
/// let mut alarms = 0;
/// for reading in [12.0, 97.5, 40.0] {
///     slots.set(load, reading);
///     alarms += u32::from(program.matches(&slots, &mut state)?);
/// }
/// assert_eq!(alarms, 1);
/// # Ok::<(), telexpr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Slots<'a>(pub(crate) Vec<Value<'a>>);

impl<'a> Slots<'a> {
    /// Sets a field, until it is set again.
    ///
    /// # Panics
    /// It may panic if `slot` comes from another program.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: impl Into<Field<'a>>) {
        self.0[slot.0] = value.into().0;
    }

    /// Makes every field missing, and lets go of the borrowed text while keeping the memory.
    ///
    /// ```
    /// let program = telexpr::compile(telexpr::Dialect::Tick, r#""host" == 'web1'"#)?;
    /// let host = program.slot("host").unwrap();
    /// let (mut spare, mut state) = (program.new_slots(), program.new_state());
    /// for number in 0..3 {
    ///     let name = format!("web{number}");
    ///     let mut slots = spare.recycle();
    ///     slots.set(host, &name);
    ///     assert_eq!(program.matches(&slots, &mut state)?, number == 1);
    ///     spare = slots.recycle();
    /// }
    /// # Ok::<(), telexpr::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn recycle<'b>(self) -> Slots<'b> {
        Slots(self.0.into_iter().map(|_| Value::Missing).collect())
    }
}
