//! Sources and rule files as editors save them, and as people paste into them.

use std::fs;

use insta::assert_snapshot;

use crate::harness::{Ran, root, telexpr};
use crate::rules::with_rules;

/// `text` in each encoding that is read.
fn encodings(text: &str) -> [Vec<u8>; 5] {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
    };
    [
        format!("\u{feff}{text}").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        text.chars().map(|latin| latin as u8).collect(),
    ]
}

#[test]
fn a_source_may_be_saved_in_any_common_encoding() {
    for saved in encodings("// für\r\nstrLength('é\r\n')\r\n") {
        assert_eq!(with_rules(&["eval", "-n", "-f"], "source", saved, "").quiet(), "4\n");
    }
}

#[test]
fn a_comment_that_hides_the_lines_below_is_pointed_out() {
    for (dialect, source) in [("tick", "1 // one\r+ 2\r"), ("flux", "(r) => 1 // one\r+ 2")] {
        let run = |text: &str| with_rules(&["eval", "-n", "-d", dialect, "-f"], "source", text, "");
        assert!(run(source).stderr.contains("does not end a comment"), "{dialect}");
        assert_eq!(run(&source.replace('\r', "\r\n")).quiet(), "3\n");
    }
    assert_eq!(with_rules(&["eval", "-n", "-f"], "source", "1\r+ 2 // sum\r", "").quiet(), "3\n");
}

#[test]
fn each_kind_of_rule_file_runs_the_same_however_it_was_saved() {
    let replay = ["--data", "-", "--now", "2024-05-01T12:10:00Z"];
    let example = |name| fs::read_to_string(root().join("examples").join(name)).unwrap();
    for (name, data, flags) in [
        ("cpu.toml", "cpu.lp", &[][..]),
        ("cpu.tick", "cpu.lp", &[]),
        ("trips.json", "vans.jsonl", &[]),
        ("proxy.conf", "proxy.put", &replay),
    ] {
        let (text, data) = (example(name), example(data));
        let run = |saved: Vec<u8>| with_rules(&[&["run"], flags].concat(), name, saved, &data);
        let clean = run(text.clone().into());
        assert!(clean.status == 0 && !clean.stdout.is_empty(), "{clean}");
        for line_end in ["\r\n", "\r"] {
            for saved in encodings(&text.replace('\n', line_end)) {
                assert_eq!(run(saved), clean, "{name} with {line_end:?}");
            }
        }
    }
}

#[test]
fn another_code_page_is_refused_and_not_misread() {
    let rules = b"[[alert]]\nname = 'a'\ncrit = '''\"city\" == '\xcc\xee\xf1\xea\xe2\xe0' '''";
    assert_snapshot!(with_rules(&["run"], "r.toml", rules, ""), @"
    --- standard error
    error: cannot read r.toml: line 3 is not UTF-8; save the file in that encoding
    --- exit 2
    ");
}

/// The message of an error, and the advice beside its caret.
fn advice(ran: Ran) -> String {
    assert_eq!(ran.status, 3, "{ran}");
    let beside_caret = ran.stderr.lines().find_map(|line| line.rsplit_once("^ "));
    format!("{}: {}\n", ran.stderr.lines().next().unwrap(), beside_caret.unwrap_or_default().1)
}

#[test]
fn a_pasted_character_is_named_in_every_dialect() {
    let sources = ["“a”", "1 − 2", "1 ≥ 2", "1 +\u{200b}2"];
    let [tick, others @ ..] = ["tick", "flespi", "flux", "bosun"].map(|dialect| {
        sources.map(|source| advice(telexpr(&["check", "-d", dialect, source], ""))).concat()
    });
    assert!(others.iter().all(|other| *other == tick), "{others:?}");
    assert_snapshot!(tick, @r#"
    error: curly quotes do not quote: type a straight `"`
    error: this dash is no minus: type `-`
    error: there is no operator `≥`: type `>=`
    error: an invisible character stands here: delete it
    "#);
}

#[test]
fn a_slip_in_a_rule_file_is_named() {
    let slips = [
        ("r.toml", "[[alert]]\nname = “a”"),
        ("r.toml", "[vars]\nlimit =\u{a0}90"),
        ("r.toml", "[[alert]]\nname = ''\ncrit = 'TRUE'"),
        ("r.tick", "stream|from().measurement(‘cpu’)"),
        ("r.conf", "alert a {\ncrit\u{a0}= 1\n}"),
        ("r.json", "{“name”: 1}"),
        ("r.json", "{\"name\": 1,\n}"),
        ("r.json", "// trips\n{}"),
    ];
    let said = slips.map(|(name, text)| advice(with_rules(&["run"], name, text, "")));
    assert_snapshot!(said.concat(), @r#"
    error: curly quotes do not quote: type a straight `"`
    error: this is no ordinary space: type it again
    error: the name of a rule cannot be empty: 
    error: curly quotes do not quote: type a straight `'`
    error: this is no ordinary space: type it again
    error: curly quotes do not quote: type a straight `"`
    error: bad JSON: key must be a string: JSON allows no comma before this
    error: bad JSON: expected value: JSON has no comments
    "#);
}

#[test]
fn an_empty_rule_file_does_not_pass_in_silence() {
    for name in ["r.toml", "r.tick", "r.json", "r.conf"] {
        assert_ne!(with_rules(&["run"], name, "", "").stderr, "", "{name}");
    }
}
