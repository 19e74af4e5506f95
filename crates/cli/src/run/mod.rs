//! `telexpr run`: a rule file goes in, and events or intervals come out.

mod messages;
mod reporter;
mod table;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use telexpr_dialects::Dialect;
use telexpr_rules::Kind;

use crate::Status;
use crate::flags::{CompileFlags, InputFlags, StreamFlags};
use crate::source::dialect_parser;
use crate::state::StateFlags;
use reporter::Style;

#[derive(Debug, Args)]
pub(crate) struct Run {
    /// Alerts (.toml), a Kapacitor script (.tick) or flespi calculators (.json)
    #[arg(value_name = "RULES")]
    rules: PathBuf,

    /// Files of messages; none, or -, is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The language of a .toml file's alerts [default: the file's own, else tick]
    #[arg(short, long, value_parser = dialect_parser())]
    dialect: Option<Dialect>,

    /// How to print events [default: text on a terminal, unless --publish is given; else json]
    #[arg(short, long, value_enum, value_name = "FORMAT")]
    output: Option<Style>,

    /// Also write an HTML page, with a chart of each rule and a table of its events
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    compiling: CompileFlags,

    #[command(flatten)]
    input: InputFlags,

    #[command(flatten)]
    stream: StreamFlags,

    #[command(flatten)]
    state: StateFlags,
}

impl Run {
    pub(crate) fn run(&self) -> Result<Status> {
        match kind_of(&self.rules) {
            Some(kind) => messages::run(self, kind),
            None => bail!(
                "cannot tell what kind of rules {} holds: its name must end in .toml, .tick or .json",
                self.rules.display()
            ),
        }
    }
}

/// The kind of a file whose rules run on messages.
pub(crate) fn kind_of(path: &Path) -> Option<Kind> {
    Kind::of_extension(path.extension()?.to_str()?)
}
