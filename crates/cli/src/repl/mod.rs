//! `telexpr repl`: expressions typed one at a time, on messages that can be stepped through.
//!
//! Lines come from a [`Prompt`] on a terminal, and otherwise from standard input as it is. Either
//! way a [`Session`] answers them, and an error costs only its own line.

mod commands;
mod prompt;
mod series;
mod session;
mod tape;
mod words;

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use telexpr_dialects::Dialect;

use crate::Status;
use crate::flags::{CompileFlags, InputFlags};
use crate::source::dialect_parser;
use crate::sources::DataFlags;
use crate::stream::Flow;
use prompt::Prompt;
use session::Session;

#[derive(Debug, Args)]
pub(crate) struct Repl {
    /// A file of messages to step through, or of points for Bosun
    file: Option<PathBuf>,

    /// The language [default: told by each expression's form, else tick]
    #[arg(short, long, value_parser = dialect_parser())]
    dialect: Option<Dialect>,

    /// Keep a state for each combination of these fields; '*' is the measurement and all tags
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    key: Vec<String>,

    #[command(flatten)]
    compiling: CompileFlags,

    #[command(flatten)]
    input: InputFlags,

    #[command(flatten)]
    data: DataFlags,
}

impl Repl {
    pub(crate) fn run(&self) -> Result<Status> {
        let mut session = Session::new(self);
        let mut prompt = io::stdin().is_terminal().then(Prompt::open).transpose()?;
        if let Some(path) = &self.file {
            session.load(path)?;
        }
        loop {
            let line = match &mut prompt {
                Some(prompt) => prompt.read(&session)?,
                None => read_piped()?,
            };
            match line.map(|line| commands::answer(&mut session, line.trim())) {
                None | Some(Ok(Flow::Break(()))) => return Ok(Status::Done),
                Some(Ok(Flow::Continue(()))) => {}
                Some(Err(error)) if crate::is_broken_pipe(&error) => return Err(error),
                Some(Err(error)) => _ = crate::report(&error),
            }
        }
    }
}

/// The next line of standard input, joined to those after it while it ends in a backslash.
fn read_piped() -> Result<Option<String>> {
    let mut bytes = Vec::new();
    let mut stdin = io::stdin().lock();
    while stdin.read_until(b'\n', &mut bytes).context("cannot read <stdin>")? > 0
        && (bytes.ends_with(b"\\\n") || bytes.ends_with(b"\\\r\n"))
    {}
    Ok((!bytes.is_empty()).then(|| join_lines(&String::from_utf8_lossy(&bytes))))
}

fn join_lines(text: &str) -> String {
    text.replace("\\\r\n", "\n").replace("\\\n", "\n")
}
