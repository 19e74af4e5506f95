//! Devices' metadata: a JSON file goes in, and `metadata()` looks up one device's field.

use ahash::AHashMap;
use serde_json::Value as Json;
use telexpr_core::{Arena, Fault, Kept, Outcome, Value};

use crate::nested;

/// What `metadata()` knows of each device.
#[derive(Debug, Default)]
pub struct Metadata {
    /// By `ident`, then by field, so that a call unpacks only the field that it names.
    devices: AHashMap<String, AHashMap<String, Kept>>,
}

impl Metadata {
    /// Reads an object that holds an object for each `ident`. The error is a sentence.
    pub fn parse(json: &str) -> Result<Self, String> {
        const FORM: &str = r#"as in {"350000000000017": {"limit": 80}}"#;
        let Json::Object(devices) = crate::document(json)? else {
            return Err(format!("expected an object with a key for each `ident`, {FORM}"));
        };
        let mut arena = Arena::default();
        let devices = devices.into_iter().map(|(ident, fields)| {
            let Json::Object(fields) = fields else {
                return Err(format!("the metadata of {ident:?} must be an object, {FORM}"));
            };
            let fields = fields.into_iter().map(|(name, json)| {
                let mut kept = Kept::default();
                arena.reset();
                match value_of(&json, &arena).and_then(|value| kept.set(value)) {
                    Ok(()) => Ok((name, kept)),
                    Err(fault) => Err(format!("the field {name:?} of {ident:?} is {fault}")),
                }
            });
            let fields = fields.collect::<Result<_, _>>()?;
            Ok((ident, fields))
        });
        Ok(Metadata { devices: devices.collect::<Result<_, _>>()? })
    }

    /// What `key`, a field or a `/path`, holds for the device. Null if either is unknown.
    pub(crate) fn get<'a>(&self, ident: &str, key: &'a str, arena: &'a Arena) -> Outcome<'a> {
        let mut labels = nested::labels(key, arena);
        let field = labels.next().transpose()?;
        match field.and_then(|field| self.devices.get(ident)?.get(field)) {
            Some(kept) => nested::follow(kept.get(arena)?, labels, arena),
            None => Ok(Value::Null),
        }
    }
}

fn value_of<'a>(json: &'a Json, arena: &'a Arena) -> Result<Value<'a>, Fault> {
    Ok(match json {
        Json::Null => Value::Null,
        Json::Bool(truth) => Value::Bool(*truth),
        Json::Number(number) => number.as_f64().map_or(Value::Null, Value::Float),
        Json::String(text) => Value::Str(text),
        Json::Array(items) => {
            Value::Array(arena.collect(items.iter().map(|it| value_of(it, arena)))?)
        }
        Json::Object(members) => Value::Record(
            arena.collect(members.iter().map(|(key, it)| Ok((&**key, value_of(it, arena)?))))?,
        ),
    })
}
