//! Times whole commands, interleaved, and keeps the best run of each.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

#[derive(Debug)]
pub struct Entry {
    pub name: String,
    words: Vec<String>,
    /// The command prints its own time to standard error, which leaves out its start-up.
    times_itself: bool,
    /// A slow peer gets fewer runs, since noise matters less to it.
    runs: usize,
    pub seconds: f64,
    pub lines: usize,
}

impl Entry {
    pub fn new(name: &str, runs: usize, words: &[&str]) -> Self {
        let words = words.iter().map(|&word| word.to_owned()).collect();
        Entry {
            name: name.into(),
            words,
            times_itself: false,
            runs,
            seconds: f64::INFINITY,
            lines: 0,
        }
    }

    pub fn timing_itself(self) -> Self {
        Entry { times_itself: true, ..self }
    }

    fn run(&mut self, folder: &Path) -> Result<()> {
        let output = folder.join("output");
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).current_dir(folder).stdout(File::create(&output)?);
        let start = Instant::now();
        let ran = command.output().with_context(|| format!("cannot run `{}`", self.words[0]))?;
        let (elapsed, said) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&ran.stderr));
        ensure!(ran.status.success(), "{} failed: {said}", self.name);
        self.seconds =
            self.seconds.min(if self.times_itself { said.trim().parse()? } else { elapsed });
        self.lines = fs::read(output)?.iter().filter(|&&byte| byte == b'\n').count();
        Ok(())
    }
}

pub fn race<const N: usize>(folder: &Path, mut entries: [Entry; N]) -> Result<[Entry; N]> {
    for round in 0..entries.iter().map(|entry| entry.runs).max().unwrap_or(0) {
        entries
            .iter_mut()
            .filter(|entry| round < entry.runs)
            .try_for_each(|entry| entry.run(folder))?;
    }
    Ok(entries)
}

/// Pipes `input` through a command `times` over, and gives its seconds and its peak MiB (Linux only).
pub fn piped(words: &[&str], input: &[u8], times: usize) -> Result<(f64, f64)> {
    let start = Instant::now();
    let mut child = Command::new(words[0])
        .args(&words[1..])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()?;
    let mut stdin = child.stdin.take().context("a pipe")?;
    (0..times).try_for_each(|_| stdin.write_all(input))?;
    // It is still waiting for more, so its figures can be read.
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok()
    });
    drop(stdin);
    ensure!(child.wait()?.success(), "{words:?} failed");
    Ok((start.elapsed().as_secs_f64(), peak.unwrap_or(f64::NAN) / 1024.0))
}
