//! What `eval` and `filter` make of messages, good and bad.

use insta::assert_snapshot;

use crate::harness::telexpr;

#[test]
fn filter_prints_messages_unchanged_under_their_header() {
    let csv = "host,v\r\n\"a\",1.50\r\nb,0\r\n";
    assert_eq!(telexpr(&["filter", r#""v" > 1"#], csv).quiet(), "host,v\r\n\"a\",1.50\r\n");
    assert_eq!(telexpr(&["filter", "--count", r#""v" > 1"#], csv).quiet(), "1\n");
}

#[test]
fn a_missing_field_is_no_match_in_filter_and_a_failure_in_eval() {
    let input = "m v=2\nm w=2\n";
    assert_eq!(telexpr(&["filter", r#""v" > 1"#], input).quiet(), "m v=2\n");
    assert_eq!(telexpr(&["filter", "--invert", r#""v" > 1"#], input).quiet(), "m w=2\n");
    assert_snapshot!(telexpr(&["eval", r#""v" > 1"#], input), @r#"
    true
    --- standard error
    error: <stdin>:2: the message has no field "v"; `isPresent("v")` tests for it
    note: 1 of 2 messages failed
    --- exit 5
    "#);
}

#[test]
fn a_filter_needs_a_bool() {
    assert_snapshot!(telexpr(&["filter", r#""v" + 1.0"#], "m v=2\n"), @r#"
    --- standard error
    error: <stdin>:1: `"v" + 1.0` must be a bool, not a float
    note: 1 of 1 message failed
    --- exit 5
    "#);
}

#[test]
fn a_malformed_line_costs_one_message_and_no_state() {
    let input = "{\"v\":1}\n{\"v\":\n{\"v\":3}\n";
    assert_snapshot!(telexpr(&["eval", "--output", "typed", "count()"], input), @r#"
    {"int":1}
    {"error":"malformed JSON at column 6: expected a value"}
    {"int":2}
    --- standard error
    error: <stdin>:2: malformed JSON at column 6: expected a value
    note: 1 of 3 messages failed
    --- exit 5
    "#);
}

#[test]
fn only_the_first_few_of_a_kind_are_printed() {
    assert_snapshot!(telexpr(&["eval", r#"1 / "v""#], "m v=0i\n".repeat(8) + "m v=1\n"), @r#"
    --- standard error
    error: <stdin>:1: division by zero, in `1 / "v"`
    error: <stdin>:2: division by zero, in `1 / "v"`
    error: <stdin>:3: division by zero, in `1 / "v"`
    error: <stdin>:4: division by zero, in `1 / "v"`
    error: <stdin>:5: division by zero, in `1 / "v"`
    error: <stdin>:9: cannot apply `/` to `1` (an int) and `"v"` (a float); ints and floats do not mix: write `1.0`
    note: 9 of 9 messages failed (3 not shown)
    --- exit 5
    "#);
}

#[test]
fn stop_ends_the_run_at_the_first_failure() {
    let ran = telexpr(&["eval", "--on-error", "stop", r#"6 / "v""#], "m v=2i\nm v=0i\nm v=3i\n");
    assert_eq!((ran.stdout.as_str(), ran.status), ("3\n", 5));
}

#[test]
fn a_field_that_never_came_is_offered_its_nearest() {
    let input = "{\"usage_user\":1,\"Fuel Level\":2}\n";
    assert_snapshot!(telexpr(&["filter", r#""usage_usr" > 0 OR "fuellevel" > 0"#], input), @r#"
    --- standard error
    note: no message had the field "usage_usr"; did you mean "usage_user"?
    note: no message had the field "fuellevel"; "Fuel Level" differs from it only in letter case or spaces
    --- exit 0
    "#);
}

#[test]
fn a_type_error_names_the_flag_that_mends_it() {
    assert_snapshot!(telexpr(&["eval", r#""a" % "b""#], "a,b\n7,2\n"), @r#"
    --- standard error
    error: <stdin>:2: cannot apply `%` to `"a"` (a float) and `"b"` (a float); `%` is for ints; for floats there is `mod(x, y)`; numbers in JSON and CSV are floats, which `--type a=int --type b=int` changes
    note: 1 of 1 message failed
    --- exit 5
    "#);
    let mended =
        telexpr(&["eval", "--type", "a=int", "--type", "b=int", r#""a" % "b""#], "a,b\n7,2\n");
    assert_eq!(mended.quiet(), "1\n");
}

#[test]
fn keys_are_compared_as_written_and_an_absent_one_is_its_own() {
    let input = "id,v\n007,1\n7,1\n,1\n007,1\n9007199254740993,1\n9007199254740992,1\n,1\n";
    assert_eq!(
        telexpr(&["eval", "--key", "id", "count()"], input).quiet(),
        "1\n1\n1\n2\n1\n1\n2\n"
    );
}

#[test]
fn the_star_key_is_the_series() {
    let input = "m,a=1,b=2 v=1\nm,b=2,a=1 v=1\nn,a=1,b=2 v=1\n";
    assert_eq!(telexpr(&["eval", "--key", "*", "count()"], input).quiet(), "1\n2\n1\n");
}

#[test]
fn as_adds_the_value_in_the_format_of_the_input() {
    let doubled = |input| telexpr(&["eval", "--as", "twice", r#""v" * 2.0"#], input).quiet();
    assert_eq!(doubled("{\"v\":1.25}\n"), "{\"v\":1.25,\"twice\":2.5}\n");
    assert_eq!(doubled("m,h=a v=1.25 7\n"), "m,h=a v=1.25,twice=2.5 7\n");
    assert_eq!(doubled("h,v\na,1.25\n"), "h,v,twice\na,1.25,2.5\n");
}

#[test]
fn times_without_an_offset_are_in_the_zone_of_the_calendar() {
    let hour = |flags: &[&str]| {
        telexpr(&[&["eval", r#"hour("time")"#], flags].concat(), "time,v\n2024-07-01 09:00:00,1\n")
    };
    assert_eq!(hour(&["--tz", "Europe/Oslo"]).quiet(), "9\n");
    assert_eq!(hour(&["--tz", "Europe/Oslo", "--input-tz", "UTC"]).quiet(), "11\n");
}

#[test]
fn control_characters_in_errors_are_escaped() {
    let ran = telexpr(&["eval", r#"int("s")"#], "{\"s\":\"\\u001b[2J\"}\n");
    assert!(ran.stderr.contains("[2J") && !ran.stderr.contains('\x1b'), "{ran}");
}
