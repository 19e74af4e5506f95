//! Runs each `console` block of the README and the manual: `$ command` lines, each followed by what
//! it prints on both streams. With `UPDATE_MANUAL=1` it rewrites the output instead of comparing.

#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::harness::root;

#[test]
fn every_example_prints_what_the_manual_shows() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let mut stale = Vec::new();
    for path in pages.chain([root().join("README.md")]) {
        let page = fs::read_to_string(&path).unwrap();
        let rerun = rerun(&page);
        if env::var_os("UPDATE_MANUAL").is_some() {
            fs::write(&path, rerun).unwrap();
        } else if let Some((line, (shown, got))) =
            (1..).zip(page.lines().zip(rerun.lines())).find(|(_, (a, b))| a != b)
        {
            stale.push(format!("{}:{line}\n  shows  {shown}\n  prints {got}", path.display()));
        }
    }
    assert!(stale.is_empty(), "{}", stale.join("\n"));
}

/// The page with fresh output. Its commands share a scratch folder that holds the examples.
fn rerun(page: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root().join("examples"), folder.path().join("examples")).unwrap();
    let (mut text, mut in_block, mut script) = (String::new(), false, String::new());
    for line in page.split_inclusive('\n') {
        if line.starts_with("```") {
            in_block = line.trim_end() == "```console";
        } else if in_block && (line.starts_with("$ ") || !script.is_empty()) {
            script += line;
        } else if in_block {
            continue;
        }
        text += line;
        if !script.is_empty() && !line.trim_end().ends_with(['\\', '|']) {
            text += &run(&std::mem::take(&mut script)[2..], folder.path());
        }
    }
    text
}

fn run(script: &str, folder: &Path) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_telexpr")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("exec 2>&1; {script}")).current_dir(folder).stdin(Stdio::null());
    String::from_utf8(shell.env("PATH", path).env("TZ", "UTC").output().unwrap().stdout).unwrap()
}
