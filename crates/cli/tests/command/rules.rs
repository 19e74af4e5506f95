//! `telexpr run`, and `check` on rule files.

use std::fs;

use insta::assert_snapshot;

use crate::harness::{Ran, telexpr};

/// Runs the command on a source or rule file, whose path follows `words`.
pub(crate) fn with_rules(words: &[&str], name: &str, rules: impl AsRef<[u8]>, input: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, rules).unwrap();
    let ran = telexpr(&[words, &[path.to_str().unwrap()]].concat(), input);
    Ran { stderr: ran.stderr.replace(path.to_str().unwrap(), name), ..ran }
}

#[test]
fn a_message_that_fails_two_rules_is_lost_once_and_a_missing_field_is_no_failure() {
    let rules = r#"alert = [{ name = "a", crit = '"v" > 1' }, { name = "b", warn = '"v" > "lod"' },
                            { name = "c", info = '"v" < 0' }]"#;
    let input = "m v=2,load=1 0\nm v=\"x\" 1000000000\nm w=1 2000000000\n";
    assert_snapshot!(with_rules(&["run"], "r.toml", rules, input), @r#"
    {"time":"1970-01-01T00:00:00Z","rule":"a","key":{},"level":"crit","previous":"ok","fields":{"v":2}}
    --- standard error
    error: <stdin>:2: in rule `a`: cannot apply `>` to `"v"` (a string) and `1` (an int); to compare it as a number, write `float("v")`
    error: <stdin>:2: in rule `c`: cannot apply `<` to `"v"` (a string) and `0` (an int); to compare it as a number, write `float("v")`
    a: 3 seen, fired 1 time; crit 2s
    b: 3 seen, fired 0 times; ok 2s
    c: 3 seen, fired 0 times; ok 2s
    note: no message had the field "lod"; did you mean "load"?
    note: 1 of 3 messages failed
    --- exit 5
    "#);
}

#[test]
fn in_flux_too_a_missing_field_leaves_the_level() {
    let rules = "dialect = 'flux'\n[[alert]]\nname = 'a'\ncrit = '(r) => r.v > 1.0'";
    let ran = with_rules(&["run"], "r.toml", rules, "m v=2 0\nm w=0 1\n");
    assert_eq!((ran.status, ran.stdout.lines().count()), (0, 1));
}

#[test]
fn the_key_flag_replaces_ident() {
    let rules = r#"{"selectors":[{"type":"expression","expression":"v"}]}"#;
    let ran = with_rules(&["run", "--key", "bus"], "on.json", rules, "ts,bus,v\n5,007,1\n");
    let line = r#"{"rule":"on","key":{"bus":"007"},"begin":5,"end":5,"duration":0,"open":true}"#;
    assert_eq!(ran.stdout.trim_end(), line);
}

#[test]
fn the_table_holds_no_control_character_of_a_message() {
    let rules = "[[alert]]\nname = 'a'\nkey = 'k'\ncrit = 'TRUE'";
    let ran = with_rules(&["run", "-o", "text"], "r.toml", rules, r#"{"k":"\u001b[2J\r\n\u009b"}"#);
    assert_snapshot!(ran.stdout, @r"
    TIME  RULE  KEY                        LEVEL  WAS   DETAILS
    -     a     k=\u001b[2J\u000d\n\u009b  crit   ok
    ");
}

#[test]
fn check_takes_each_kind_and_a_lone_lambda() {
    for (name, text, status) in [
        ("r.toml", "[[alert]]\nname = 'a'\ncrit = 'TRUE'", 0),
        ("r.toml", "[[alert]]\nname = 'a'\ncrit = 'TRUE +'", 3),
        ("r.json", r#"{"selectors":[{"type":"expression","expression":"v"}]}"#, 0),
        ("r.json", r#"{"selectors":[{"type":"datetime"}]}"#, 3),
        ("r.tick", "var n int\nstream|window()|where(lambda: \"v\" > n)", 0),
        ("r.tick", "stream|window()|where(lambda: 1 + 1.0)", 3),
        ("r.tick", "stream|from(", 3),
        ("r.tick", "var n = 1\nlambda: \"v\" > n", 0),
    ] {
        assert_eq!(with_rules(&["check", "-f"], name, text, "").status, status, "{text}");
    }
}

#[test]
fn a_file_that_cannot_run_says_why() {
    let ran = with_rules(&["run"], "r.tick", "stream|window()", "");
    assert!(ran.status == 3 && ran.stderr.contains("`window` is not supported"), "{ran}");
    let ran = with_rules(&["run"], "r.yaml", "", "");
    assert!(ran.status == 2 && ran.stderr.contains(".toml"), "{ran}");
}
