//! `telexpr functions`: the reference, from the functions' own declarations.

use std::fmt::Write;

use anyhow::{Result, bail};
use clap::Args;
use telexpr_core::nearest;
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_library::language::Reference;

use crate::source::dialect_parser;
use crate::{Status, terminal};

#[derive(Debug, Args)]
pub(crate) struct Functions {
    /// The function to describe, with examples
    name: Option<String>,

    /// The language [default: tick for the list, and every language for a name]
    #[arg(short, long, value_parser = dialect_parser())]
    dialect: Option<Dialect>,
}

impl Functions {
    pub(crate) fn run(&self) -> Result<Status> {
        let text = match (&self.name, &self.dialect) {
            (None, dialect) => list(dialect.unwrap_or(Dialect::Tick))?,
            (Some(name), None) => describe(name, dialects::ALL)?,
            (Some(name), Some(dialect)) => describe(name, &[*dialect])?,
        };
        terminal::print(&text)?;
        Ok(Status::Done)
    }
}

pub(crate) fn list(dialect: Dialect) -> Result<String> {
    let mut text = String::new();
    for group in dialects::language(dialect).functions().chunk_by(|a, b| a.group == b.group) {
        writeln!(text, "{}{}", if text.is_empty() { "" } else { "\n" }, group[0].group)?;
        for Reference { signature, doc, .. } in group {
            writeln!(text, "  {signature}\n      {doc}")?;
        }
    }
    Ok(text)
}

pub(crate) fn describe(name: &str, among: &[Dialect]) -> Result<String> {
    let of_dialect = |&dialect: &Dialect| {
        dialects::language(dialect).functions().into_iter().map(move |it| (dialect, it))
    };
    let all: Vec<_> = among.iter().flat_map(of_dialect).collect();
    // The package may be left out.
    let is_named = |function: &Reference| {
        function.name == name || function.name.rsplit('.').next() == Some(name)
    };

    let mut text = String::new();
    for (dialect, function) in all.iter().filter(|(_, function)| is_named(function)) {
        let gap = if text.is_empty() { "" } else { "\n" };
        writeln!(text, "{gap}{dialect}: {}\n  {}", function.signature, function.doc)?;
        for example in function.examples {
            writeln!(text, "\n  {}", example.source.replace('\n', "\n  "))?;
            example
                .messages
                .iter()
                .try_for_each(|message| writeln!(text, "    on     {message}"))?;
            writeln!(text, "    gives  {}", example.results)?;
        }
    }
    if text.is_empty() {
        let near = nearest(name, all.iter().map(|(_, function)| function.name.as_str()));
        bail!(
            "there is no function `{name}`{}",
            near.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default()
        );
    }
    Ok(text)
}
