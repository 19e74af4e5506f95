//! Rules of the language that no conformance case reaches.

use telexpr_dialects::Dialect::Flespi;

use crate::harness::{Run, options, results};

/// `expected` has each result, or `error`, joined by `, `.
#[track_caller]
fn check(source: &str, messages: &[&str], expected: &str) {
    let results = results(Flespi, source, messages);
    let short = results.lines().map(|it| if it.starts_with("error: ") { "error" } else { it });
    assert_eq!(short.collect::<Vec<_>>().join(", "), expected, "{source}");
}

#[test]
fn constant_expressions() {
    for (source, expected) in [
        ("0x1e+5", "35"),
        ("0X10000000000000000 == 4294967296 * 4294967296", "true"),
        ("5.e1--.5", "50.5"),
        ("+true + -null", "1"),
        ("+'1'", "error"),
        ("'a' + null", "error"),
        ("'' == false", "false"),
        ("1 == 'any*'", "true"),
        ("null ~ '*'", "false"),
        ("'' ~ ''", "true"),
        ("'a' ~ 'A' == true", "true"),
        (r"'a\\*' == 'a\\\*'", "true"),
        ("-0.5 & 0xFF", "0"),
        ("-1 ^ 1", "-2"),
        ("-1 << 64", "0"),
        ("1 << 64.9", "0"),
        ("tostring(0x8000000000000000 >> 63)", "1"),
        ("-0x8000000000000000 >> 63", "-1"),
        ("0xFFFFFFFFFFFFFFFF & 1", "error"),
        ("hex('0XF0', true, null)", "0"),
        ("hex('F0', 4.9)", "15"),
        ("hex('0x')", "error"),
        ("hex(15)", "error"),
        ("tonumber('-0x1A') + tonumber('.5') + tonumber(null)", "-25.5"),
        ("tonumber('1e999')", "error"),
        ("tonumber('0x-1')", "error"),
        ("tonumber('1_0')", "error"),
        ("distance(1e308, 0, -1e308, 0)", "error"),
        ("minute(-0.5)", "59"),
        ("day(253402300799.9)", "31"),
        ("day(253402300800)", "error"),
        ("day(-62135596801)", "error"),
        ("metadata(1)", "error"),
    ] {
        check(source, &[], expected);
    }
}

#[test]
fn near_misses_do_not_compile() {
    for source in
        ["", "1.2.3", "1e", "0x", "1e999", "$#a", "#a()", "min(1, 2,)", "a[]", "~1", r"'a\'", "é"]
    {
        assert!(Run::new(Flespi, source, &options(), &[]).is_err(), "{source}");
    }
}

#[test]
fn every_conversion_of_strftime() {
    let format = "%C %D %e %g %h %r %R %s %u %w %x %X %z %Z %%%t%é %Ey %-d";
    let expected = "20 01/03/21  3 20 Jan 01:04:05 PM 13:04 1609679045 7 0 01/03/21 13:04:05 +0000 UTC %\t%é %Ey %-d";
    check(&format!("strftime(1609679045, '{format}')"), &[], expected);
    check(r"strftime(0, '%n') == '\n'", &[], "true");
}

#[test]
fn a_function_name_or_a_keyword_can_start_a_parameter() {
    check("min (hour, true.x) + nullable", &[r#"{"hour":3,"true.x":2,"nullable":1}"#], "3");
}

#[test]
fn a_computed_name_is_found_as_a_written_one_is() {
    let messages = [
        r#"{"n":"a.b.c","a":{"b":{"c":[1]}},"a.b":{"c":[2]},"a.b.c":[3]}"#,
        r#"{"n":"a.b.c","a":{"b":{"c":[1]}},"a.b":{"c":[2]}}"#,
        r#"{"n":"a.b.c","a.b":{"c":[2]},"a":{"b":{"c":[1]}}}"#,
        r#"{"n":"a.b.c","a":{"b":{"c":[1]}},"a.b":{}}"#,
        r#"{"n":"a.b.c","a":{"b.c":null}}"#,
        r#"{"n":"a.b.c","a":[{"c":[1]}],"a.bc":1}"#,
    ];
    for name in ["n", "'a.b.c'"] {
        check(&format!("tostring(json({name}, 0))"), &messages, "3, 2, 2, 1, null, null");
        check(&format!("exists({name})"), &messages, "true, true, true, true, true, false");
    }
}

#[test]
fn keys_and_paths() {
    let message = [r#"{"o":{"":1,"~1":2,"b":[5,6]},"s":"o"}"#];
    for (element, expected) in [
        ("o['']", "1"),
        ("o['/']", "1"),
        ("o['/~01']", "2"),
        ("o['~1']", "2"),
        ("o['/1']", "null"),
        ("o['b']['+1']", "null"),
        ("o[2][1e300]", "null"),
        ("s[0]", "null"),
        ("json(s, 0)", "1"),
        ("(absent)[0]", "null"),
        ("absent[null]", "error"),
    ] {
        check(&format!("tostring({element})"), &message, expected);
    }
}

#[test]
fn json_as_text_keeps_its_escapes() {
    check(
        "tostring(v)",
        &[r#"{"v":{"a\"b":["\n\u0001é\\",-0,1e3]}}"#],
        r#"{"a\"b":["\n\u0001é\\",0,1000]}"#,
    );
}

#[test]
fn history_sees_messages_that_fail() {
    let messages = [r#"{"v":1}"#, r#"{"v":2}"#, r#"{"v":3,"ok":0}"#];
    check("ok + #v + previous('v')", &messages, "error, error, 4");
}

#[test]
fn an_absurd_position_fails_only_the_branch_that_reads_the_mileage() {
    let messages = [
        r#"{"position.latitude":1e308,"position.longitude":0,"read":0}"#,
        r#"{"position.latitude":-1e308,"position.longitude":0,"read":0}"#,
        r#"{"position.latitude":1e308,"position.longitude":0,"read":1}"#,
        r#"{"position.latitude":null,"position.longitude":"0","read":1}"#,
    ];
    check("if(read, mileage(), -1)", &messages, "-1, -1, error, 0");
}
