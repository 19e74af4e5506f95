//! Bosun's expressions and rule files, from the command line.

use std::io::{BufRead, BufReader};

use crate::harness::{command, telexpr};

const PROXY: [&str; 4] = ["run", "examples/proxy.conf", "--data", "examples/proxy.put"];

#[test]
fn sets_print_as_tables() {
    let source =
        r#"merge(series("h=a", 1700000000, 1.5), series("dc=x,h=long", 0, 2), series("h=b"))"#;
    let printed = |style| telexpr(&["eval", "-d", "bosun", "-o", style, source], "").quiet();
    insta::assert_snapshot!(["text", "csv", "json"].map(printed).join("\n"));
}

#[test]
fn two_halves_of_a_replay_print_what_the_whole_does() {
    let folder = tempfile::tempdir().unwrap();
    let state = folder.path().join("state");
    let replay = |from: u32, to: u32, more: &[&str]| {
        let [from, to] = [from, to].map(|minute| format!("2024-05-01T12:{minute:02}:00Z"));
        let ran = telexpr(&[&PROXY[..], &["--from", &from, "--to", &to], more].concat(), "");
        assert_eq!(ran.status, 0, "{ran}");
        ran.stdout
    };
    let (whole, kept) = (replay(0, 30, &[]), ["--state", state.to_str().unwrap()]);
    assert!(whole.contains(r#""level":"unknown""#));
    assert_eq!(replay(0, 15, &kept) + &replay(20, 30, &kept), whole);
}

#[test]
fn an_alert_that_fails_leaves_the_others_running() {
    let [rules, data] = ["conf", "put"].map(|it| format!("conformance/bosun-rules/text.{it}"));
    let mut run =
        command(&["run", &rules, "--data", &data, "--now", "2024-03-15T12:00:00Z", "--all"]);
    let output = run.env("TELEXPR_EXAMPLE_LIMIT", "7").output().unwrap();
    assert_eq!(output.status.code(), Some(5));
    insta::assert_snapshot!(String::from_utf8([output.stdout, output.stderr].concat()).unwrap());
}

#[test]
fn every_alone_keeps_checking() {
    let folder = tempfile::tempdir().unwrap();
    let rules = folder.path().join("always.conf");
    std::fs::write(&rules, "alert always {\n  warn = 1\n}\n").unwrap();
    let mut child =
        command(&["run", rules.to_str().unwrap(), "--every", "10ms", "--all"]).spawn().unwrap();
    let lines: Vec<_> = BufReader::new(child.stdout.take().unwrap()).lines().take(2).collect();
    assert!(lines[1].as_ref().unwrap().ends_with(r#""level":"warn","previous":"warn"}"#));
    // The pipe is closed by now, which ends the run.
    assert!(child.wait().unwrap().success());
}
