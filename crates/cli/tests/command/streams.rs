//! Pipes, several files, and threads.

use std::fs;
use std::io::{BufRead, BufReader, Write};

use crate::harness::{command, telexpr};

/// A few megabytes, with a bad message and a newline in quotes now and then.
fn long_input(header: &str, message: fn(usize, &str) -> String) -> String {
    let line = |n| match n % 9973 {
        1 => "not \"a message\n".to_owned(),
        _ => message(n, if n % 7 == 0 { "two\nlines" } else { "some text of an ordinary length" }),
    };
    header.to_owned() + &(0..40_000).map(line).collect::<String>()
}

#[test]
fn nothing_depends_on_the_number_of_threads() {
    for input in [
        long_input("id,v,s\n", |n, s| format!("{},{},\"{s}\"\n", n % 13, n % 101)),
        long_input("", |n, s| format!("m,id={} v={},s=\"{s}\" {n}\n", n % 13, n % 101)),
        long_input("", |n, s| format!("{{\"id\":{},\"v\":{},\"s\":{s:?}}}\n", n % 13, n % 101)),
    ] {
        let source = r#"sigma("v") + float(strLength("s"))"#;
        let run = |threads| telexpr(&["eval", "--key", "id", "--threads", threads, source], &input);
        let alone = run("1");
        assert_eq!((alone.stdout.lines().count(), alone.status), (39_995, 5), "{}", alone.stderr);
        assert!(run("2") == alone && run("7") == alone);
    }
}

#[test]
fn a_slow_pipe_gets_each_answer_at_once() {
    for threads in ["1", "4"] {
        let mut child = command(&["eval", "--threads", threads, r#""v" * 2.0"#]).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        // Enough for the workers to have started.
        let padding = "x".repeat(20_000);
        for v in 0..60 {
            writeln!(stdin, "m,pad={padding} v={v}").unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), (v * 2).to_string());
        }
        drop(stdin);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_output_ends_the_run_quietly() {
    let mut child = command(&["eval", r#""v""#]).spawn().unwrap();
    drop(child.stdout.take());
    let mut stdin = child.stdin.take().unwrap();
    while stdin.write_all(b"m v=1\n").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn files_share_state_and_a_header_and_one_that_is_missing_costs_itself_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).to_str().unwrap().to_owned();
    fs::write(path("a.csv"), "id,v\na,1\n").unwrap();
    fs::write(path("b.csv"), "id,v\nb,2\n").unwrap();
    let ran = telexpr(
        &["eval", "--as", "n", "count()", &path("a.csv"), &path("absent.csv"), &path("b.csv")],
        "",
    );
    assert_eq!((ran.stdout.as_str(), ran.status), ("id,v,n\na,1,1\nb,2,2\n", 2));
    assert!(ran.stderr.contains("absent.csv"), "{ran}");
}
