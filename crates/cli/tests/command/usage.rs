//! Flags, sources and exit statuses.

use insta::assert_snapshot;

use crate::harness::telexpr;

#[test]
fn a_source_that_does_not_compile_exits_with_3() {
    assert_snapshot!(telexpr(&["check", r#"sigam("v")"#], ""), @r#"
    --- standard error
    error: unknown function `sigam`
     --> <expression>:1:1
      |
    1 | sigam("v")
      | ^^^^^ did you mean `sigma`?
    --- exit 3
    "#);
}

#[test]
fn wrong_usage_exits_with_2() {
    for words in [
        &["eval"][..],
        &["eval", "--nope", "1"],
        &["eval", "-n", "--tz", "Mars/Olympus", "1"],
        &["eval", "-n", "--limit", "steps=many", "1"],
        &["eval", "-n", "1", "examples/cpu.lp"],
        &["eval", "-n", "-f", "absent.tick"],
        &["explain", "-n", "1", "--publish", "mqtt://127.0.0.1/t"],
        &["functions", "sigam"],
    ] {
        let ran = telexpr(words, "");
        assert!(ran.status == 2 && ran.stderr.starts_with("error: "), "{words:?}: {ran}");
    }
}

#[test]
fn a_newcomers_slip_is_told_its_mend() {
    for (words, mend) in [
        (&["check", "examples/heating.toml"][..], "this names a file"),
        (&["filter", "examples/boiler.csv", "TRUE"], "give the expression first"),
        (&["filter", "-f", "examples/heating.toml"], "which `telexpr run` takes"),
        (&["eval", "-f", "examples/cpu.tick"], "which `telexpr run` takes"),
        (&["filter", r#""boiler" == "north""#, "examples/boiler.csv"], "a string would be 'north'"),
    ] {
        let ran = telexpr(words, "");
        assert!(ran.stderr.contains(mend), "{words:?}: {ran}");
    }
}

#[test]
fn an_expression_may_start_with_a_minus() {
    assert_eq!(telexpr(&["eval", "-n", "-2 * 3"], "").quiet(), "-6\n");
}

#[test]
fn a_refusal_names_its_limit_and_the_flag_raises_it() {
    let source = format!("{}1{}", "(".repeat(300), ")".repeat(300));
    let refused = telexpr(&["eval", "-n", &source], "");
    assert!(
        refused.status == 3 && refused.stderr.contains("`--limit nesting=N` raises it"),
        "{refused}"
    );
    assert_eq!(telexpr(&["eval", "-n", "--limit", "nesting=300", &source], "").quiet(), "1\n");
}

#[test]
fn check_points_out_a_call_that_can_be_skipped() {
    assert_snapshot!(telexpr(&["check", r#""v" > 0 AND sigma("v") > 3.0"#], ""), @r#"
    --- standard error
    warning: `sigma` does not see every message
     --> <expression>:1:13
      |
    1 | "v" > 0 AND sigma("v") > 3.0
      |             ^^^^^^^^^^ it takes no sample when a short circuit or a branch skips it
      |
      = help: if it should, put it first
    --- exit 0
    "#);
}

#[test]
fn a_function_is_described_with_its_examples() {
    assert_snapshot!(telexpr(&["functions", "-d", "tick", "spread"], "").quiet(), @r#"
    tick: spread(x float) float
      The greatest value so far minus the least.

      spread("v")
        on     m v=1
        on     m v=5
        on     m v=2
        gives  0, 4, 4
    "#);
}

#[test]
fn a_bad_mqtt_url_is_refused_without_being_repeated() {
    let cases: [&[&str]; 6] = [
        &["mqtt://ada:secret@127.0.0.1/t"],
        &["mqtt://127.0.0.1"],
        &["mqtt://127.0.0.1/a#"],
        &["mqtt://127.0.0.1/a", "examples/cpu.lp"],
        &["mqtt://127.0.0.1/a", "mqtts://127.0.0.1/a"],
        &["--publish", "mqtt://127.0.0.1/+"],
    ];
    let refusals = cases.map(|words| telexpr(&[&["eval", "1"], words].concat(), ""));
    assert!(refusals.iter().all(|ran| ran.status == 2));
    insta::assert_snapshot!(refusals.map(|ran| ran.stderr).concat(), @"
    error: cannot use the MQTT input: a URL is no place for a password, as others can see it; set TELEXPR_MQTT_PASSWORD
    error: cannot use the MQTT input: expected a topic after the host, as in mqtt://localhost/plant/#
    error: cannot use the MQTT input: `+` stands for one whole level of a topic, and `#` for all the last
    error: cannot use the MQTT input: files must come before it, since it never ends
    error: a run reads from one broker
    error: cannot use `--publish`: a topic to publish to has no `+` or `#`
    ");
}
