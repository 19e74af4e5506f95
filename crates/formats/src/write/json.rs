//! Values as JSON: plain, or typed, where each is an object whose one key names its type.

use std::fmt::Display;

use telexpr_core::{Arena, Fault, Value};

use super::scalar::{float, hex, integer};
use super::{all_or_nothing, push, text};

/// Printing recurses, and this much fits any thread's stack.
const MAX_DEPTH: usize = 1000;

/// Plain JSON. Times, durations, regexes and bytes are their text; NaN and infinities are null.
pub fn json(out: &mut Vec<u8>, value: Value<'_>, arena: &Arena) -> Result<(), Fault> {
    all_or_nothing(out, |out| {
        Printer { out, arena, depth: 0, names_non_finite: false }.plain(value)
    })
}

/// JSON that keeps the type: `{"int":3}`, `{"array":[{"float":"NaN"}]}`.
pub fn typed(out: &mut Vec<u8>, value: Value<'_>, arena: &Arena) -> Result<(), Fault> {
    all_or_nothing(out, |out| Printer { out, arena, depth: 0, names_non_finite: true }.typed(value))
}

/// What typed output has in the place of a failed evaluation.
pub fn typed_error(out: &mut Vec<u8>, error: impl Display) {
    push(out, "{\"error\":");
    json_string(out, &error.to_string());
    out.push(b'}');
}

pub fn json_string(out: &mut Vec<u8>, text: &str) {
    let mut rest = text.as_bytes();
    out.push(b'"');
    while let Some(at) = rest.iter().position(|&byte| matches!(byte, ..0x20 | b'"' | b'\\')) {
        out.extend_from_slice(&rest[..at]);
        match rest[at] {
            b'\n' => push(out, "\\n"),
            b'\r' => push(out, "\\r"),
            b'\t' => push(out, "\\t"),
            byte @ (b'"' | b'\\') => out.extend([b'\\', byte]),
            byte => out.extend(b"\\u00".iter().chain(&hex(byte))),
        }
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
    out.push(b'"');
}

struct Printer<'p> {
    out: &'p mut Vec<u8>,
    arena: &'p Arena,
    depth: usize,
    names_non_finite: bool,
}

type Printed = Result<(), Fault>;

impl Printer<'_> {
    fn plain(&mut self, value: Value<'_>) -> Printed {
        match value {
            Value::Missing | Value::Null => push(self.out, "null"),
            Value::Bool(truth) => push(self.out, if truth { "true" } else { "false" }),
            Value::Int(number) => integer(self.out, number),
            Value::Uint(number) => integer(self.out, number),
            Value::Float(number) if number.is_finite() => float(self.out, number),
            Value::Float(_) if !self.names_non_finite => push(self.out, "null"),
            Value::Array(items) => return self.list(b"[]", items, |p, &item| p.plain(item)),
            Value::Record(members) => return self.record(members, Self::plain),
            Value::Dict(entries) => {
                return self.list(b"{}", entries, |printer, &(key, value)| {
                    printer.as_string(key)?;
                    printer.out.push(b':');
                    printer.plain(value)
                });
            }
            Value::Object(object) => return self.plain(object.0.to_plain(self.arena)?),
            Value::Function(_) => return Err(Fault::Fixed("a function cannot be printed")),
            _ => return self.as_string(value),
        }
        Ok(())
    }

    fn typed(&mut self, value: Value<'_>) -> Printed {
        push(self.out, "{\"");
        push(
            self.out,
            match value {
                Value::Object(object) => object.0.type_name(),
                Value::Dict(_) => "dict",
                other => other.kind().name(),
            },
        );
        push(self.out, "\":");
        match value {
            // Many readers take `-0` for an integer, and lose its sign.
            Value::Float(zero @ 0.0) if zero.is_sign_negative() => push(self.out, "-0.0"),
            Value::Time(nanos) => integer(self.out, nanos),
            Value::Duration(length) => {
                let parts = [("months", length.months.into()), ("ns", length.nanos.into())];
                self.record(&parts, Self::plain)?;
            }
            Value::Pattern(pattern) => self.string(pattern.source())?,
            Value::Bytes(bytes) => {
                self.list(b"[]", bytes, |p, &byte| p.plain(Value::Int(byte.into())))?
            }
            Value::Array(items) => self.list(b"[]", items, |p, &item| p.typed(item))?,
            Value::Record(members) => self.record(members, Self::typed)?,
            Value::Dict(entries) => self.list(b"[]", entries, |printer, &(key, value)| {
                printer.list(b"[]", &[key, value], |p, &item| p.typed(item))
            })?,
            _ => self.plain(value)?,
        }
        self.out.push(b'}');
        Ok(())
    }

    fn record(
        &mut self,
        members: &[(&str, Value<'_>)],
        print: fn(&mut Self, Value<'_>) -> Printed,
    ) -> Printed {
        self.list(b"{}", members, |printer, &(label, value)| {
            printer.string(label)?;
            printer.out.push(b':');
            print(printer, value)
        })
    }

    fn list<T>(
        &mut self,
        brackets: &[u8; 2],
        items: &[T],
        print: impl Fn(&mut Self, &T) -> Printed,
    ) -> Printed {
        if self.depth == MAX_DEPTH {
            return Err(Fault::Fixed("the value is nested too deep to be printed"));
        }
        self.arena.spend(items.len())?;
        self.depth += 1;
        self.out.push(brackets[0]);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push(b',');
            }
            print(self, item)?;
        }
        self.out.push(brackets[1]);
        self.depth -= 1;
        Ok(())
    }

    fn string(&mut self, text: &str) -> Printed {
        self.arena.spend_on_text(text.len())?;
        json_string(self.out, text);
        Ok(())
    }

    /// The text of `value`, in a string.
    fn as_string(&mut self, value: Value<'_>) -> Printed {
        if let Value::Str(text) = value {
            return self.string(text);
        }
        let start = self.out.len();
        text(self.out, value, self.arena)?;
        if matches!(value, Value::Time(_) | Value::Duration(_)) {
            self.out.insert(start, b'"');
            self.out.push(b'"');
            return Ok(());
        }
        let text = self.out.split_off(start);
        self.string(&String::from_utf8_lossy(&text))
    }
}
