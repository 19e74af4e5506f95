//! `telexpr run`: a rule file goes in, and events or intervals come out.

mod messages;
mod reporter;
mod table;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::Args;
use telexpr_dialects::Dialect;
use telexpr_rules::Kind;

use crate::Status;
use crate::bosun::{self, CheckFlags};
use crate::flags::{CompileFlags, InputFlags, StreamFlags};
use crate::source::dialect_parser;
use crate::sources::DataFlags;
use crate::state::StateFlags;
use reporter::Style;
pub(crate) use reporter::{Reporter, summarise};

#[derive(Debug, Args)]
pub(crate) struct Run {
    /// Alerts (.toml), a Kapacitor script (.tick), flespi calculators (.json) or Bosun rules (.conf)
    #[arg(value_name = "RULES")]
    pub(crate) rules: PathBuf,

    /// Files of messages; none, or -, is standard input
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,

    /// The language of a .toml file's alerts [default: the file's own, else tick]
    #[arg(short, long, value_parser = dialect_parser())]
    dialect: Option<Dialect>,

    /// How to print events [default: text on a terminal, unless --publish is given; else json]
    #[arg(short, long, value_enum, value_name = "FORMAT")]
    pub(crate) output: Option<Style>,

    /// Also write an HTML page, with a chart of each rule and a table of its events
    #[arg(long, value_name = "FILE")]
    pub(crate) report: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) compiling: CompileFlags,

    #[command(flatten)]
    pub(crate) input: InputFlags,

    #[command(flatten)]
    pub(crate) stream: StreamFlags,

    #[command(flatten)]
    pub(crate) state: StateFlags,

    #[command(flatten)]
    pub(crate) checks: CheckFlags,

    #[command(flatten)]
    pub(crate) data: DataFlags,
}

impl Run {
    pub(crate) fn run(&self) -> Result<Status> {
        if bosun::is_rule_file(&self.rules) {
            return bosun::run(self);
        }
        ensure!(
            !self.checks.are_given() && !self.data.names_any(),
            "`--from`, `--every`, `--all`, `--data` and servers are only for Bosun's .conf files"
        );
        match kind_of(&self.rules) {
            Some(kind) => messages::run(self, kind),
            None => bail!(
                "cannot tell what kind of rules {} holds: its name must end in .toml, .tick, .json or .conf",
                self.rules.display()
            ),
        }
    }
}

/// The kind of a file whose rules run on messages.
pub(crate) fn kind_of(path: &Path) -> Option<Kind> {
    Kind::of_extension(path.extension()?.to_str()?)
}
