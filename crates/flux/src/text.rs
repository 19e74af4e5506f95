//! Takes values and gives their text, as `string`, interpolation and `display` write it.

use std::fmt;

use chrono::{DateTime, Timelike};
use telexpr_core::{Arena, Call, Duration, Fault, Kind, Outcome, TextBuilder, Value};
use telexpr_library::number;

use crate::literal::{MONTH_UNITS, NANO_UNITS};
use crate::types::Class;

/// The basic type that Flux calls `name`.
pub(crate) fn kind_named(name: &str) -> Option<Kind> {
    use Kind::{Bool, Bytes, Duration, Float, Int, Pattern, Str, Time, Uint};
    match name {
        "regexp" => Some(Pattern),
        _ => [Float, Int, Str, Bool, Time, Duration, Uint, Bytes]
            .into_iter()
            .find(|it| it.name() == name),
    }
}

/// Joins its arguments as text.
pub(crate) fn interpolate<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let mut text = call.arena().text();
    for (index, &value) in call.arguments().iter().enumerate() {
        if !Class::Scalar.holds(value.kind()) {
            return Err(call.wrong_type(index, Class::Scalar.phrase()));
        }
        match value {
            Value::Float(number) => text.push_fmt(format_args!("{}", number::plain(number)))?,
            _ => display(value, &mut text, call.arena())?,
        }
    }
    Ok(text.finish().into())
}

pub(crate) fn display<'a>(
    value: Value<'a>,
    text: &mut TextBuilder<'a>,
    arena: &'a Arena,
) -> Result<(), Fault> {
    Display { text, arena, depth: 0 }.value(value)
}

pub(crate) fn displayed<'a>(value: Value<'a>, arena: &'a Arena) -> Result<&'a str, Fault> {
    let mut text = arena.text();
    display(value, &mut text, arena)?;
    Ok(text.finish())
}

struct Display<'t, 'a> {
    text: &'t mut TextBuilder<'a>,
    arena: &'a Arena,
    depth: usize,
}

impl<'a> Display<'_, 'a> {
    fn value(&mut self, value: Value<'a>) -> Result<(), Fault> {
        match value {
            Value::Missing | Value::Null => self.write("<null>"),
            Value::Function(_) | Value::Object(_) => self.write(format_args!("<{}>", value.kind())),
            Value::Str(text) => self.text.push_str(text),
            Value::Bool(truth) => self.write(truth),
            Value::Int(number) => self.write(number),
            Value::Uint(number) => self.write(number),
            Value::Float(number) => self.write(number::general(number)),
            Value::Time(nanos) => self.write(time(nanos)),
            Value::Duration(it) => self.write(duration(it)),
            Value::Pattern(pattern) => self.write(pattern.source()),
            Value::Bytes(bytes) => {
                self.write("0x")?;
                bytes.iter().try_for_each(|byte| self.write(format_args!("{byte:02x}")))
            }
            Value::Array(items) => {
                self.list(["[", ",", "]"], items.iter().map(|&item| (None, item)))
            }
            Value::Dict([]) => self.write("[:]"),
            Value::Dict(entries) => {
                self.list(["[", ", ", "]"], entries.iter().map(|&(key, it)| (Some(key), it)))
            }
            Value::Record(members) => {
                let members = self.arena.slice(members)?;
                members.sort_unstable_by_key(|&(label, _)| label);
                self.list(
                    ["{", ",", "}"],
                    members.iter().map(|&(label, it)| (Some(label.into()), it)),
                )
            }
        }
    }

    /// A long list has each item on a line of its own, which ends in `line_end`.
    fn list(
        &mut self,
        [open, line_end, close]: [&str; 3],
        items: impl ExactSizeIterator<Item = (Option<Value<'a>>, Value<'a>)>,
    ) -> Result<(), Fault> {
        let is_long = items.len() > 3;
        self.write(open)?;
        self.depth += 1;
        for (index, (key, value)) in items.enumerate() {
            if index > 0 {
                self.write(if is_long { line_end } else { ", " })?;
            }
            self.new_line_if(is_long)?;
            if let Some(key) = key {
                self.value(key)?;
                self.write(": ")?;
            }
            self.value(value)?;
        }
        self.depth -= 1;
        self.new_line_if(is_long)?;
        self.write(close)
    }

    fn new_line_if(&mut self, is_long: bool) -> Result<(), Fault> {
        if is_long { self.write(format_args!("\n{:1$}", "", 4 * self.depth)) } else { Ok(()) }
    }

    fn write(&mut self, piece: impl fmt::Display) -> Result<(), Fault> {
        self.text.push_fmt(format_args!("{piece}"))
    }
}

/// In UTC, with all nine digits of the fraction.
fn time(nanos: i64) -> impl fmt::Display {
    let time = DateTime::from_timestamp_nanos(nanos);
    let (date, hour, minute, second) =
        (time.date_naive(), time.hour(), time.minute(), time.second());
    fmt::from_fn(move |f| {
        write!(f, "{date}T{hour:02}:{minute:02}:{second:02}.{:09}Z", time.nanosecond())
    })
}

fn duration(Duration { months, nanos }: Duration) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        if months == 0 && nanos == 0 {
            return f.write_str("0ns");
        }
        if months < 0 || nanos < 0 {
            f.write_str("-")?;
        }
        for (total, units) in [(months, MONTH_UNITS), (nanos, NANO_UNITS)] {
            let mut left = total;
            for (unit, size) in units {
                if left / size != 0 {
                    write!(f, "{}{unit}", (left / size).unsigned_abs())?;
                }
                left %= size;
            }
        }
        Ok(())
    })
}

/// A user's string as an error shows it: in quotes, and cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    let start = &text[..text.floor_char_boundary(60)];
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}
