//! Chores for developers. Generated files are committed, and a test fails when one is stale.

mod docs;
mod samples;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Chore {
    /// Write the manual's function tables from the functions' declarations
    Docs,
    /// Write the sample data in examples/
    Samples,
    /// Time the library beside other evaluators
    Peers {
        /// Print nanoseconds for each message as JSON
        #[arg(long)]
        json: bool,
    },
    /// Time windows of two sizes, and weigh a million keys
    State,
    /// Time the command beside jq, Miller and DuckDB
    Throughput {
        /// Real Telegraf output, to be repeated for the line-protocol figure
        #[arg(long, value_name = "FILE")]
        telegraf: Option<PathBuf>,
    },
}

/// A file's path and what it should hold.
type Generated = (PathBuf, String);

fn main() -> Result<()> {
    match Chore::parse() {
        Chore::Docs => write(docs::generate()?),
        Chore::Samples => write(samples::generate()?),
        Chore::Peers { json } => run(benchmark("peers").args(json.then_some("--json"))),
        Chore::State => run(&mut benchmark("state")),
        Chore::Throughput { telegraf } => {
            let target = root().join("target");
            run(cargo()
                .args(["build", "--release", "--package", "telexpr-cli", "--target-dir"])
                .arg(&target))?;
            let telegraf = telegraf.map(std::path::absolute).transpose()?;
            run(benchmark("throughput").arg(target.join("release/telexpr")).args(telegraf))
        }
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

fn write(files: Vec<Generated>) -> Result<()> {
    files.iter().try_for_each(|(path, text)| {
        fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
    })
}

fn cargo() -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root());
    cargo
}

fn benchmark(name: &str) -> Command {
    let mut cargo = cargo();
    cargo.args(["run", "--release", "--manifest-path", "benches/Cargo.toml", "--bin", name, "--"]);
    cargo
}

fn run(command: &mut Command) -> Result<()> {
    ensure!(command.status()?.success(), "{command:?} failed");
    Ok(())
}

#[test]
fn generated_files_are_current() {
    for (chore, files) in [("docs", docs::generate()), ("samples", samples::generate())] {
        for (path, text) in files.unwrap() {
            let is_current = fs::read_to_string(&path).is_ok_and(|committed| committed == text);
            assert!(is_current, "{} is stale: run `cargo xtask {chore}`", path.display());
        }
    }
}
