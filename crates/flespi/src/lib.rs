//! The flespi dialect: expressions over the messages of GPS trackers.
//!
//! `parse` makes a syntax tree and `lower` writes IR, warning of traps on the way. `operators`,
//! `functions` and `history` are what runs, and `cast` says how they read a value.
//! This crate promises no stable API; use `telexpr`.

mod ast;
mod bits;
mod cast;
mod earth;
mod functions;
mod geofences;
mod history;
mod literal;
mod lower;
mod metadata;
mod nested;
mod operators;
mod parse;
mod slips;
mod wildcard;

pub use earth::ALTITUDE;
pub use geofences::Geofences;
pub use metadata::Metadata;
use telexpr_core::{Diagnostic, Program, Schema};
use telexpr_library::language::{Conventions, Language, Options, Reference};

/// The parameter that tells one device's messages from another's.
pub const IDENT: &str = "ident";

/// The front end. It looks for [`Metadata`] and [`Geofences`] among [`Options::extras`].
#[derive(Debug)]
pub struct Flespi;

impl Language for Flespi {
    fn compile(
        &self,
        source: &str,
        options: &Options,
        schema: &mut Schema,
    ) -> Result<Program, Diagnostic> {
        let rules = operators::Rules {
            zone: self.conventions().zone(options),
            metadata: options.extra().unwrap_or_default(),
            geofences: options.extra().unwrap_or_default(),
        };
        options.compile(source, rules, schema, |builder| lower::lower(source, options, builder))
    }

    /// Even `$x` and `#x` mean something in Bosun.
    fn recognises(&self, _: &str) -> bool {
        false
    }

    fn functions(&self) -> Vec<Reference> {
        functions::reference()
    }

    fn conventions(&self) -> Conventions {
        Conventions { keeps_nulls: true, refuses_clashes: false, local_time: false }
    }
}

/// Reads a JSON file that the user supplied, perhaps from an editor that marks its encoding.
fn document(text: &str) -> Result<serde_json::Value, String> {
    serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| format!("bad JSON: {error}"))
}
