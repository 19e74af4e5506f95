//! The built-in functions.
//!
//! Each is declared once. Lowering, the folder, the manual and the tests of its examples all read
//! that entry.

mod logic;
mod message;
mod numbers;
mod place;
mod strftime;
mod time;
mod types;

use std::sync::LazyLock;

pub(crate) use message::{exists, json, metadata};
pub(crate) use numbers::math;
pub(crate) use place::geofence;
use telexpr_core::NativeFn;
use telexpr_library::language::{Example, Reference};
use telexpr_library::stream::Adapter;

use crate::cast;
use crate::lower::Type;

const GROUPS: &[(&str, &[Builtin])] = &[
    ("Conditions", logic::FUNCTIONS),
    ("The message and the device", message::FUNCTIONS),
    ("Position", place::FUNCTIONS),
    ("Numbers", numbers::FUNCTIONS),
    ("Types", types::FUNCTIONS),
    ("Time", time::FUNCTIONS),
];

pub(crate) static STREAMING: Adapter = Adapter {
    truth: |condition| Ok(cast::truth(condition)),
    finite_floats_only: true,
    quotes_durations: true,
    field_v: "v",
    package: None,
};

pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    /// Those in square brackets may be left out.
    parameters: &'static [&'static str],
    pub(crate) returns: Type,
    doc: &'static str,
    examples: &'static [Example],
    pub(crate) body: Body,
}

#[derive(Clone, Copy)]
pub(crate) enum Body {
    Pure(NativeFn),
    /// From a number to a number, which must be finite.
    Math(fn(f64) -> f64),
    // The rest steer evaluation, or read more than their arguments, so lowering handles them.
    If,
    Not,
    Exists,
    Json,
    Previous,
    Mileage,
    Metadata,
    Geofence,
}

impl Builtin {
    /// The least and the most arguments that it takes.
    pub(crate) fn arity(&self) -> (usize, usize) {
        (self.parameters.iter().filter(|it| !it.starts_with('[')).count(), self.parameters.len())
    }

    pub(crate) fn signature(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(", "))
    }

    fn reference(&self, group: &'static str) -> Reference {
        let Builtin { name, doc, examples, .. } = *self;
        Reference { name: name.into(), group, signature: self.signature(), doc, examples }
    }
}

pub(crate) fn all<'f>() -> impl Iterator<Item = &'f Builtin> {
    GROUPS.iter().flat_map(|(_, functions)| *functions)
}

pub(crate) fn named(name: &str) -> Option<&'static Builtin> {
    all().find(|function| function.name == name)
}

pub(crate) fn reference() -> Vec<Reference> {
    static STREAMING_ENTRIES: LazyLock<Vec<Reference>> = LazyLock::new(|| STREAMING.references());
    let groups =
        GROUPS.iter().map(|&(group, functions)| functions.iter().map(|it| it.reference(group)));
    groups.flatten().chain(STREAMING_ENTRIES.iter().cloned()).collect()
}
