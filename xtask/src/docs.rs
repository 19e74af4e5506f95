//! The function tables of the manual, between each page's two markers.

use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result};
use telexpr_dialects::{ALL, Dialect, language};
use telexpr_library::language::Reference;

use crate::{Generated, root};

const START: &str = "<!-- functions -->\n";
const END: &str = "<!-- /functions -->";

pub(crate) fn generate() -> Result<Vec<Generated>> {
    ALL.iter()
        .map(|&dialect| page(dialect).with_context(|| format!("in docs/{dialect}.md")))
        .collect()
}

fn page(dialect: Dialect) -> Result<Generated> {
    let path = root().join(format!("docs/{dialect}.md"));
    let page = fs::read_to_string(&path)?;
    let (before, rest) = page.split_once(START).context("the table has no start")?;
    let (_, after) = rest.split_once(END).context("the table has no end")?;

    let mut text = format!("{before}{START}");
    for group in language(dialect).functions().chunk_by(|a, b| a.group == b.group) {
        writeln!(
            text,
            "### {}\n\n| function | meaning | example |\n| --- | --- | --- |",
            group[0].group
        )?;
        for function in group {
            let cells = [code(&function.signature), function.doc.to_owned(), example(function)];
            writeln!(text, "| {} |", cells.map(|cell| cell.replace('|', "\\|")).join(" | "))?;
        }
        text.push('\n');
    }
    Ok((path, text + END + after))
}

/// The first example that needs no messages. `telexpr functions NAME` shows the others.
fn example(function: &Reference) -> String {
    let example = function.examples.iter().find(|example| example.messages.is_empty());
    example.map(|it| format!("{} → {}", code(it.source), code(it.results))).unwrap_or_default()
}

fn code(text: &str) -> String {
    let text = text.replace('\n', " ");
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}
