//! The package `json`, which writes JSON just as Go does: keys sorted, and HTML's marks escaped.

use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
use telexpr_core::{Arena, Call, Fault, Outcome, TextBuilder, Value};

use super::Body::Pure;
use crate::text;

functions! {
    in "json";
    /// `v` as compact JSON, with its keys sorted.
    encode "(v: A) => bytes", "string(v: json.encode(v: {b: [1.0], a: 1h}))" => r#"{"a":"1h","b":[1]}"#,
        Pure(encode);
}

fn encode<'a>(call: &Call<'_, 'a>) -> Outcome<'a> {
    let mut encoder = Encoder { out: call.arena().text(), arena: call.arena() };
    encoder.value(call.get(0))?;
    Ok(Value::Bytes(encoder.out.finish().as_bytes()))
}

struct Encoder<'a> {
    out: TextBuilder<'a>,
    arena: &'a Arena,
}

impl<'a> Encoder<'a> {
    fn value(&mut self, value: Value<'a>) -> Result<(), Fault> {
        let arena = self.arena;
        match value {
            Value::Missing | Value::Null => self.out.push_str("null"),
            Value::Bool(_) | Value::Int(_) | Value::Uint(_) => {
                text::display(value, &mut self.out, arena)
            }
            Value::Float(number) => self.float(number),
            Value::Str(text) => self.string(text),
            Value::Duration(_) | Value::Pattern(_) => self.string(text::displayed(value, arena)?),
            Value::Bytes(bytes) => {
                self.out.push_fmt(format_args!("\"{}\"", Base64Display::new(bytes, &STANDARD)))
            }
            Value::Time(_) => {
                let full = text::displayed(value, arena)?;
                let trimmed = full.trim_end_matches(['Z', '0']).trim_end_matches('.');
                self.out.push_fmt(format_args!("\"{trimmed}Z\""))
            }
            Value::Array(items) => self.list(['[', ']'], items.iter().map(|&item| (None, item))),
            Value::Record(members) => self.object(arena.slice(members)?),
            Value::Dict(entries) => {
                let members =
                    entries.iter().map(|&(key, it)| Ok((text::displayed(key, arena)?, it)));
                self.object(arena.collect(members)?)
            }
            Value::Function(_) | Value::Object(_) => Err(Fault::described(format_args!(
                "JSON cannot hold {}",
                value.kind().with_article()
            ))),
        }
    }

    fn object(&mut self, members: &mut [(&str, Value<'a>)]) -> Result<(), Fault> {
        members.sort_unstable_by_key(|&(key, _)| key);
        self.list(['{', '}'], members.iter().map(|&(key, value)| (Some(key), value)))
    }

    fn list<'k>(
        &mut self,
        [open, close]: [char; 2],
        items: impl Iterator<Item = (Option<&'k str>, Value<'a>)>,
    ) -> Result<(), Fault> {
        self.out.push(open)?;
        for (index, (key, value)) in items.enumerate() {
            if index > 0 {
                self.out.push(',')?;
            }
            if let Some(key) = key {
                self.string(key)?;
                self.out.push(':')?;
            }
            self.value(value)?;
        }
        self.out.push(close)
    }

    fn float(&mut self, number: f64) -> Result<(), Fault> {
        match number.abs() {
            size if !size.is_finite() => Err(Fault::Fixed("JSON cannot hold NaN or an infinity")),
            0.0 | 1e-6..1e21 => self.out.push_fmt(format_args!("{number}")),
            ..1e-6 => self.out.push_fmt(format_args!("{number:e}")),
            _ => self.out.push_str(&format!("{number:e}").replace('e', "e+")),
        }
    }

    fn string(&mut self, text: &str) -> Result<(), Fault> {
        self.out.push('"')?;
        for character in text.chars() {
            match character {
                '"' | '\\' | '\n' | '\r' | '\t' => {
                    self.out.push_fmt(format_args!("{}", character.escape_default()))
                }
                '\x08' => self.out.push_str("\\b"),
                '\x0c' => self.out.push_str("\\f"),
                ..' ' | '<' | '>' | '&' | '\u{2028}' | '\u{2029}' => {
                    self.out.push_fmt(format_args!("\\u{:04x}", u32::from(character)))
                }
                _ => self.out.push(character),
            }?;
        }
        self.out.push('"')
    }
}
