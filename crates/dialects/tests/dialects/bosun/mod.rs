mod alerts;
mod bytecode;
mod errors;
mod limits;
mod rule_files;
mod rules;

use std::sync::Arc;

use telexpr_bosun::rules::{Checker, RuleFile};
use telexpr_core::Arena;
use telexpr_dialects::Dialect::Bosun;
use telexpr_formats::write;
use telexpr_library::language::{Example, Options};

use crate::harness::{Run, options, stored};

#[test]
fn conformance() {
    crate::conformance::check(Bosun);
}

/// The result of `source` over these `put` lines.
fn result(source: &str, data: &[&str], options: Options) -> Result<String, String> {
    let options = Options { extras: vec![Arc::new(stored(data))], ..options };
    let mut run = Run::new(Bosun, source, &options, &[]).map_err(|error| error.message)?;
    run.all(&[""; 0], write::text).remove(0)
}

/// The result of an example. One that names a part of a rule file runs as that file's last alert.
pub(crate) fn example(example: &Example) -> Result<String, String> {
    let (data, sections): (Vec<_>, Vec<_>) =
        example.messages.iter().partition(|line| line.starts_with("put "));
    if sections.is_empty() {
        return result(example.source, &data, options());
    }
    let text = format!("{}\nalert example {{\n warn = {}\n}}", sections.join("\n"), example.source);
    let file = RuleFile::load(&text, &options()).map_err(|error| error.message)?;
    let mut printed = Vec::new();
    Checker::new(file).check_observed(Example::NOW, &stored(&data), &mut |_, _, _, (_, result)| {
        printed.clear();
        write::text(&mut printed, result.clone().unwrap(), &Arena::default()).unwrap();
    });
    Ok(String::from_utf8(printed).unwrap())
}
