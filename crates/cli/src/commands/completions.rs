//! `telexpr completions`: a script that teaches a shell the commands and their flags.

use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::terminal::Output;
use crate::{Cli, Status};

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Completions {
    /// The shell to write the script for
    shell: Shell,
}

const EXAMPLES: &str = "Examples:
  telexpr completions bash > ~/.local/share/bash-completion/completions/telexpr
  telexpr completions zsh > \"${fpath[1]}/_telexpr\"
  telexpr completions fish > ~/.config/fish/completions/telexpr.fish";

impl Completions {
    pub(crate) fn run(&self) -> Result<Status> {
        let mut output = Output::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "telexpr", &mut output.buffer);
        output.flush().map(|()| Status::Done)
    }
}
