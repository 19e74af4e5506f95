//! What the command knows of flespi's devices: their metadata, their geofences and their `ident`.

use std::any::Any;
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use telexpr_core::{Schema, Selector, Slot, Value};
use telexpr_dialects::Dialect;
use telexpr_dialects::flespi::{ALTITUDE, Geofences, IDENT, Metadata};
use telexpr_formats::read_text;

type Extra = Arc<dyn Any + Send + Sync>;

#[derive(Clone, Debug, Args)]
pub(crate) struct DeviceFlags {
    /// For flespi's metadata(): a JSON object that holds an object for each ident
    #[arg(long, value_name = "FILE", value_parser = file(Metadata::parse))]
    metadata: Option<Extra>,

    /// For flespi's geofence(): GeoJSON polygons, each named by its property `name`
    #[arg(long, value_name = "FILE", value_parser = file(Geofences::parse))]
    geofences: Option<Extra>,
}

impl DeviceFlags {
    pub(crate) fn extras(&self) -> Vec<Extra> {
        self.metadata.iter().chain(&self.geofences).cloned().collect()
    }
}

/// Reads and parses the file that a flag names, whatever its size.
fn file<T: Any + Send + Sync>(
    parse: fn(&str) -> Result<T, String>,
) -> impl TypedValueParser<Value = Extra> {
    PathBufValueParser::new().try_map(move |path: PathBuf| {
        let text = File::open(path).and_then(|file| read_text(file, usize::MAX));
        parse(&text.map_err(|error| error.to_string())?).map(|parsed| Arc::new(parsed) as Extra)
    })
}

/// Whether it is no slip if no message has `selector`: `mileage()` does without an altitude.
pub(crate) fn is_optional(selector: &Selector, source: &str) -> bool {
    matches!(selector, Selector::Field(name) if &**name == ALTITUDE) && !source.contains(ALTITUDE)
}

/// Watches for the messages of several devices going into one state.
#[derive(Debug, Default)]
pub(crate) struct Mixing {
    /// The slot of `ident`, for as long as there is something to find out.
    slot: Option<Slot>,
    first: Option<Box<str>>,
}

impl Mixing {
    pub(crate) const NOTE: &str =
        "messages of several `ident` values share one state; `--key ident` keeps devices apart";

    /// Watches only a flespi program that `shares_state` among all messages.
    pub(crate) fn new(dialect: Dialect, shares_state: bool, schema: &mut Schema) -> Self {
        let is_watched = shares_state && dialect == Dialect::Flespi;
        Mixing {
            slot: is_watched.then(|| schema.add(Selector::Written(IDENT.into()))),
            first: None,
        }
    }

    /// True once at most: at the first message of a second device.
    #[inline]
    pub(crate) fn begins_at(&mut self, slots: &[Value<'_>]) -> bool {
        let Some(Value::Str(ident)) = self.slot.map(|slot| slots[slot.index()]) else {
            return false;
        };
        let is_another = **self.first.get_or_insert_with(|| ident.into()) != *ident;
        self.slot.take_if(|_| is_another).is_some()
    }
}
