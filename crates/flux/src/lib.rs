//! The Flux dialect: InfluxDB's expression language, without table streams.
//!
//! `parse` makes a syntax tree, `check` resolves its names and infers its `types`, and `lower`
//! writes IR. `operators`, `collections` and `functions` are what runs.
//!
//! This crate promises no stable API; use `telexpr`.

mod ast;
mod check;
mod collections;
mod functions;
mod inlining;
mod literal;
mod lower;
mod operators;
mod parse;
mod settings;
mod text;
mod types;

use telexpr_core::{Diagnostic, Program, Schema, Span};
use telexpr_library::language::{Conventions, Language, Options, Reference};
use telexpr_library::syntax::refusal;

use crate::operators::Rules;
use crate::settings::Settings;

/// The front end.
#[derive(Debug)]
pub struct Flux;

impl Language for Flux {
    fn compile(
        &self,
        source: &str,
        options: &Options,
        schema: &mut Schema,
    ) -> Result<Program, Diagnostic> {
        let zone = self.conventions().zone(options);
        options.compile(source, Rules { zone }, schema, |builder| {
            // Labels become values, so they must live as long as the other literals.
            let source = builder.arena().str(source).map_err(refusal(Span::default()))?;
            let mut tree = parse::source(source, builder)?;
            let settings = Settings::new(options, zone, builder)?;
            settings.override_in(&mut tree);
            let checked = check::check(&tree, source, &settings, builder)?;
            lower::lower(&tree, &checked, &settings, builder)
        })
    }

    fn recognises(&self, source: &str) -> bool {
        // A whole query is recognised so that its error can say what to pass instead.
        let opens = |line: &str| {
            ["import \"", "from(bucket:"].iter().any(|start| line.trim_start().starts_with(start))
        };
        let is_row_function = |(at, _)| parse::row_parameter(&source[..at]).is_some();
        source.lines().any(opens) || source.match_indices("=>").any(is_row_function)
    }

    fn functions(&self) -> Vec<Reference> {
        functions::reference()
    }

    fn conventions(&self) -> Conventions {
        Conventions { keeps_nulls: false, refuses_clashes: false, local_time: false }
    }
}
