//! The `telexpr` command.

mod bosun;
mod commands;
mod devices;
mod flags;
mod mqtt;
mod progress;
mod repl;
mod report;
mod run;
mod signals;
mod source;
mod sources;
mod state;
mod stream;
mod terminal;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{check, completions, eval, explain, filter, functions};

/// Runs telemetry expressions over JSON, line protocol and CSV.
#[derive(Debug, Parser)]
#[command(name = "telexpr", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = r#"Examples:
  telexpr filter 'sigma("temperature") > 3.0' boiler.csv
  telexpr eval --key host --as smooth 'ewma("usage_user", 0.2)' cpu.lp
  telexpr run alerts.toml cpu.lp --state alerts.state

Exit status: 0 done, 2 usage or I/O, 3 the source does not compile, 5 some message failed."#;

#[derive(Debug, Subcommand)]
enum Command {
    /// Print the value of an expression for each message
    Eval(eval::Eval),
    /// Print the messages for which an expression is true
    Filter(filter::Filter),
    /// Run a file of rules, and print alert events or intervals
    Run(Box<run::Run>),
    /// Compile only, and print errors and warnings
    Check(check::Check),
    /// Show an expression's fields, state and bytecode, and its working on a message
    Explain(explain::Explain),
    /// List the built-in functions, or describe one
    Functions(functions::Functions),
    /// Try expressions at a prompt, stepping through a file of messages
    Repl(repl::Repl),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Completions),
}

/// How a command ended. The numbers are jq's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Done = 0,
    Unusable = 2,
    NotCompiled = 3,
    MessageFailed = 5,
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Eval(command) => command.run(),
        Command::Filter(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Explain(command) => command.run(),
        Command::Functions(command) => command.run(),
        Command::Repl(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    ExitCode::from(result.unwrap_or_else(|error| report(&error)) as u8)
}

fn report(error: &anyhow::Error) -> Status {
    if let Some(source::NotCompiled(rendered)) = error.downcast_ref() {
        terminal::say_raw(rendered);
        return Status::NotCompiled;
    }
    if is_broken_pipe(error) {
        return Status::Done;
    }
    terminal::error(format_args!("{error:#}"));
    Status::Unusable
}

/// Whether whoever reads our output has seen enough.
fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == io::ErrorKind::BrokenPipe)
}
