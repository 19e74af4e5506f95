//! The Bosun dialect: expressions over sets of series, and the rule files that hold them.
//!
//! `text` replaces variables, `parse` makes a syntax tree, and `lower` checks its types and tag keys
//! and writes IR. A [`Set`] is an object on the VM's stack; `operators`, `join` and `functions` are
//! what runs on it. [`rules`] loads `.conf` files and checks their alerts.
//!
//! This crate promises no stable API; use `telexpr`.

mod evaluation;
mod expression;
mod functions;
mod join;
mod literal;
mod lower;
mod operators;
mod parse;
mod partners;
pub mod rules;
mod set;
mod slips;
mod text;
mod time;
mod types;

use telexpr_core::{Diagnostic, Limit, Limits, Program, Schema};
use telexpr_library::language::{Conventions, Language, Options, Reference};

pub use evaluation::now;
pub use expression::{Expression, Working};
pub use join::{Fate, Side, Stray};
pub use set::{Member, Number, NumberSet, SeriesSet, Set};
pub use time::duration;

/// The front end. Its programs read nothing of a message but its time, for which the clock stands in.
/// Their series come from the [`Backends`](telexpr_sources::Backends) among the options' extras.
#[derive(Debug)]
pub struct Bosun;

impl Language for Bosun {
    fn compile(
        &self,
        source: &str,
        options: &Options,
        schema: &mut Schema,
    ) -> Result<Program, Diagnostic> {
        expression::compile(source, options, lower::Setting::Alone, schema)
    }

    fn recognises(&self, source: &str) -> bool {
        functions::has_query(source)
    }

    fn functions(&self) -> Vec<Reference> {
        functions::reference()
    }

    fn conventions(&self) -> Conventions {
        Conventions { keeps_nulls: false, refuses_clashes: false, local_time: false }
    }
}

/// `chosen` with the room that whole sets need, where the user set no limit. A point is a step.
pub fn limits(chosen: &Limits) -> Limits {
    chosen.with_default(Limit::Memory, 1 << 30).with_default(Limit::Steps, 100_000_000)
}
