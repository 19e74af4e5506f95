//! `--state`, `--max-keys` and `--key-ttl`: restarts, signals, crashes and bad files.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

use crate::harness::{Ran, command, root, telexpr};

/// A state file in a folder of its own.
struct State {
    folder: TempDir,
    path: String,
}

impl State {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        State { path: folder.path().join("state").to_str().unwrap().into(), folder }
    }

    fn run(&self, words: &[&str], input: &str) -> Ran {
        telexpr(&[words, &["--state", &self.path]].concat(), input)
    }

    fn count(&self) -> Ran {
        self.run(&["eval", "count()"], "m v=1\n")
    }

    /// A run on a pipe that has answered one message, and is waiting for the next.
    fn waiting(&self, flags: &[&str]) -> Child {
        let words = [&["eval", "count()", "--state", &self.path], flags].concat();
        let mut child = command(&words).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(b"m v=1\n").unwrap();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        child
    }

    fn wait_until_written(&self) {
        let is_written = |_| {
            thread::sleep(Duration::from_millis(2));
            fs::exists(&self.path).unwrap()
        };
        assert!((0..30_000).any(is_written));
    }
}

#[test]
fn two_halves_print_what_one_run_prints() {
    let input = fs::read_to_string(root().join("examples/cpu.lp")).unwrap();
    let (first, second) = input.split_at(input[..input.len() * 3 / 5].rfind('\n').unwrap() + 1);
    for words in [
        &["eval", "--key", "host", r#"sigma("usage_user") + movingAvg("usage_user", 5m)"#][..],
        &["filter", "--key", "*", r#"delta("usage_user") > 3"#],
        &["run", "examples/cpu.toml"],
        &["run", "examples/cpu.tick"],
    ] {
        let (state, whole) = (State::new(), telexpr(words, &input).stdout);
        assert!(!whole.is_empty());
        assert_eq!(state.run(words, first).stdout + &state.run(words, second).stdout, whole);
    }
}

#[test]
fn an_open_interval_is_carried_on_and_not_printed() {
    let (state, words) = (State::new(), ["run", "examples/trips.json"]);
    let message = |time, speed| format!(r#"{{"timestamp":{time},"position.speed":{speed}}}"#);
    assert_eq!(state.run(&words, &message(10, 50)).stdout, "");
    let rest = state.run(&words, &(message(20, 30) + "\n" + &message(30, 0))).stdout;
    assert!(
        rest.ends_with("\"begin\":10,\"end\":20,\"duration\":10,\"km\":0,\"top\":50}\n"),
        "{rest}"
    );
}

#[test]
fn a_cut_altered_or_newer_file_is_refused_and_untouched() {
    let state = State::new();
    state.count().quiet();
    let good = fs::read(&state.path).unwrap();
    let altered = |at: usize| [&good[..at], &[good[at] + 1], &good[at + 1..]].concat();
    for (bad, cause) in [
        (good[..good.len() - 1].to_vec(), "cut short"),
        (Vec::new(), "cut short"),
        (altered(30), "damaged"),
        (altered(8), "version 2, which is newer"),
        (b"notes".to_vec(), "not a telexpr checkpoint"),
    ] {
        fs::write(&state.path, &bad).unwrap();
        let ran = state.count();
        assert_eq!((ran.status, &*ran.stdout), (2, ""));
        assert!(ran.stderr.contains(cause) && ran.stderr.contains(&state.path), "{ran}");
        assert_eq!(fs::read(&state.path).unwrap(), bad);
    }
}

#[test]
fn a_run_that_misses_a_file_can_be_repeated() {
    let state = State::new();
    assert_eq!(state.run(&["eval", "count()", "examples/cpu.lp", "absent.lp"], "").status, 2);
    assert_eq!(state.count().quiet(), "1\n");
}

#[test]
fn a_second_process_is_refused_and_a_killed_one_leaves_its_last_checkpoint() {
    let state = State::new();
    let mut first = state.waiting(&["--checkpoint-every", "10ms"]);
    let second = state.count();
    assert!(second.status == 2 && second.stderr.contains("in use by another process"), "{second}");
    state.wait_until_written();
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(state.count().quiet(), "2\n");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_a_run_on_a_pipe_with_a_checkpoint() {
    let state = State::new();
    for signal in ["TERM", "INT"] {
        let mut child = state.waiting(&[]);
        let _still_open = child.stdin.take();
        let kill = format!("kill -s {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(0));
    }
    assert_eq!(state.count().quiet(), "3\n");
}

/// Each run writes checkpoints as fast as it can, so many kills fall in the middle of one.
#[test]
fn two_hundred_kills_never_leave_a_checkpoint_that_fails_to_load() {
    let (state, words) = (State::new(), ["eval", "--key", "k", "count()"]);
    let keys: String = (0..300).map(|key| format!("m,k={key} v=1\n")).collect();
    state.run(&words, &keys).quiet();
    let mut last = 0;
    for round in 0..200u64 {
        let flags = ["--state", &state.path, "--checkpoint-every", "0s"];
        let mut child = command(&[words, flags].concat()).stderr(Stdio::null()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut answer = || {
            stdin.write_all(b"m,k=7 v=1\n").unwrap();
            answers.next().expect("the checkpoint loads").unwrap().parse::<u64>().unwrap()
        };
        // The second answer proves that the checkpoint after the first was written.
        let first = answer();
        assert!(first > last, "round {round} went on from {first}, after {last}");
        (last, _) = (first, answer());
        thread::sleep(Duration::from_micros(round * 7919 % 3000));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert!(state.run(&words, "m,k=7 v=1\n").quiet().trim().parse::<u64>().unwrap() > last);
}

/// To a process, a limit on the size of its files is a disk that fills up in mid-write.
#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_and_leaves_the_old_file() {
    let (state, words) = (State::new(), ["filter", "--key", "k", "count() < 0"]);
    let keys: String = (0..300).map(|key| format!("m,k={key} v=1\n")).collect();
    state.run(&words, &keys).quiet();
    let old = fs::read(&state.path).unwrap();
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        r#"ulimit -f 1; echo 'm v=1' | "$@""#,
        "sh",
        env!("CARGO_BIN_EXE_telexpr"),
    ]);
    let ran = limited.args(words).args(["--state", &state.path]).output().unwrap();
    assert_eq!(ran.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&ran.stderr).contains("cannot write the checkpoint"));
    assert_eq!(fs::read(&state.path).unwrap(), old);
    assert_eq!(fs::read_dir(state.folder.path()).unwrap().count(), 1);
}

#[test]
fn keys_are_limited_and_forgotten_aloud() {
    let input = "k,ts\na,0\nb,1\nb,100\nb,200\n";
    let words = ["eval", "--key", "k", "--max-keys", "1", "--key-ttl", "1m", "count()"];
    let ran = telexpr(&words, input);
    assert_eq!((ran.status, &*ran.stdout), (5, "1\n1\n1\n"));
    assert!(ran.stderr.contains("<stdin>:3: over the `keys` limit of 1"), "{ran}");
    assert!(ran.stderr.contains("`--max-keys N`") && ran.stderr.contains("2 idle keys"), "{ran}");
}
