//! The tick dialect: Kapacitor's lambda expressions.
//!
//! `parse` makes a syntax tree, `lower` checks it and writes IR, and `operators` and `functions`
//! are what runs. [`script`] reads the TICKscript that lambdas stand in.
//!
//! This crate promises no stable API; use `telexpr`.

mod ast;
mod check;
mod functions;
mod literal;
mod lower;
mod operators;
mod parse;
pub mod script;
mod slips;

use telexpr_core::{Diagnostic, Program, Schema};
use telexpr_library::language::{Conventions, Language, Options, Reference};

/// The front end.
#[derive(Debug)]
pub struct Tick;

impl Language for Tick {
    fn compile(
        &self,
        source: &str,
        options: &Options,
        schema: &mut Schema,
    ) -> Result<Program, Diagnostic> {
        let rules = operators::Rules::new(options);
        options.compile(source, rules, schema, |builder| lower::lower(source, options, builder))
    }

    fn recognises(&self, source: &str) -> bool {
        source.lines().any(|line| line.trim_start().starts_with("lambda:"))
    }

    fn functions(&self) -> Vec<Reference> {
        [&functions::reference()[..], &lower::streaming::REFERENCES].concat()
    }

    fn conventions(&self) -> Conventions {
        Conventions { keeps_nulls: false, refuses_clashes: true, local_time: true }
    }
}
