//! Whole errors and warnings, as a user sees them.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::Flespi;

use crate::harness::{error, results, warnings};

#[test]
fn a_misspelt_function_is_offered_its_name() {
    assert_snapshot!(error(Flespi, "milage() > 1"), @"
    error: unknown function `milage`
     --> <expression>:1:1
      |
    1 | milage() > 1
      | ^^^^^^ did you mean `mileage`?
    ");
}

#[test]
fn a_wrong_count_of_arguments_shows_the_signature() {
    assert_snapshot!(error(Flespi, "hex()"), @"
    error: `hex` takes 1 to 3 arguments, not 0
     --> <expression>:1:1
      |
    1 | hex()
      | ^^^^^
      |
      = help: hex(text, [from], [count])
    ");
}

#[test]
fn operators_of_other_languages_are_translated() {
    assert_snapshot!(error(Flespi, "!moving"), @"
    error: there is no operator `!`
     --> <expression>:1:1
      |
    1 | !moving
      | ^ write `not(x)`
    ");
    assert_snapshot!(error(Flespi, "moving ? 1 : 0"), @"
    error: there is no operator `?`
     --> <expression>:1:8
      |
    1 | moving ? 1 : 0
      |        ^ write `if(condition, then, else)`
    ");
    assert_snapshot!(error(Flespi, "a > 1 and b > 1"), @"
    error: unexpected `and`
     --> <expression>:1:7
      |
    1 | a > 1 and b > 1
      |       ^^^ write `&&`
    ");
    assert_snapshot!(error(Flespi, "not moving"), @"
    error: unexpected `not`
     --> <expression>:1:1
      |
    1 | not moving
      | ^^^ write `not(x)`
    ");
    assert_snapshot!(error(Flespi, "name =~ 'Van'"), @"
    error: there is no operator `=~`
     --> <expression>:1:6
      |
    1 | name =~ 'Van'
      |      ^^ `==` matches wildcards, and `~` does so ignoring case
    ");
}

#[test]
fn what_is_left_open_is_named() {
    assert_snapshot!(error(Flespi, "name == 'Van"), @"
    error: this string is never closed
     --> <expression>:1:9
      |
    1 | name == 'Van
      |         ^
    ");
    assert_snapshot!(error(Flespi, "axes[0"), @"
    error: the expression ends too soon
     --> <expression>:1:7
      |
    1 | axes[0
      |       ^ expected an operator or `]`
    ");
    assert_snapshot!(error(Flespi, "$ speed"), @"
    error: expected the name of a parameter
     --> <expression>:1:1
      |
    1 | $ speed
      | ^ a name starts with a letter or `_`, straight after one `$` or `#`
    ");
}

#[test]
fn a_window_is_told_to_take_quotes() {
    assert_snapshot!(error(Flespi, "movingAvg(v, 5m)"), @"
    error: unexpected `5m`
     --> <expression>:1:14
      |
    1 | movingAvg(v, 5m)
      |              ^^ a duration is a string: `'5m'`
    ");
}

#[test]
fn previous_is_told_to_take_quotes() {
    assert_snapshot!(error(Flespi, "previous(fuel)"), @"
    error: `previous` needs a string literal
     --> <expression>:1:10
      |
    1 | previous(fuel)
      |          ^^^^ write `'fuel'`
    ");
}

#[test]
fn a_comparison_binds_before_a_bit_operator() {
    assert_snapshot!(warnings(Flespi, "din & 2 == 2"), @"
    warning: `2 == 2` is worked out before `&`
     --> <expression>:1:1
      |
    1 | din & 2 == 2
      | ^^^^^^^^^^^^ write `(din & 2) == 2`
    ");
    assert_snapshot!(warnings(Flespi, "0 != din & 4"), @"
    warning: `0 != din` is worked out before `&`
     --> <expression>:1:1
      |
    1 | 0 != din & 4
      | ^^^^^^^^^^^^ write `0 != (din & 4)`
    ");
}

#[test]
fn a_string_has_no_order() {
    assert_snapshot!(warnings(Flespi, "speed > '100'"), @"
    warning: strings have no order: this counts as 1, or as 0 if it is empty
     --> <expression>:1:9
      |
    1 | speed > '100'
      |         ^^^^^ write `100`, without quotes
    ");
    assert_snapshot!(warnings(Flespi, "tostring(a) < b"), @"
    warning: strings have no order: this counts as 1, or as 0 if it is empty
     --> <expression>:1:1
      |
    1 | tostring(a) < b
      | ^^^^^^^^^^^ compare numbers, from `tonumber(…)` if need be
    ");
}

#[test]
fn comparisons_do_not_chain() {
    assert_snapshot!(warnings(Flespi, "10 < speed < 90"), @"
    warning: comparisons do not chain: `10 < speed` counts as 0 or 1
     --> <expression>:1:1
      |
    1 | 10 < speed < 90
      | ^^^^^^^^^^^^^^^ write `10 < speed && speed < 90`
    ");
}

#[test]
fn a_bare_name_beside_or_can_hide_the_other_side() {
    assert_snapshot!(warnings(Flespi, "alarm = 1 || $door || tamper"), @"
    warning: a message without `alarm` can fail here, though the other side of `||` is true
     --> <expression>:1:1
      |
    1 | alarm = 1 || $door || tamper
      | ^^^^^ write `$alarm`  ------ write `$tamper`
    ");
}

#[test]
fn exists_takes_a_name_in_quotes() {
    assert_snapshot!(warnings(Flespi, "exists(speed)"), @"
    warning: this takes the value of `speed` as the name to look for
     --> <expression>:1:8
      |
    1 | exists(speed)
      |        ^^^^^ to test for `speed` itself, write `'speed'`
    ");
}

#[test]
fn a_lookup_with_nothing_to_look_in() {
    assert_snapshot!(warnings(Flespi, "geofence() == 'depot'"), @"
    warning: with no geofences supplied, this is always null
     --> <expression>:1:1
      |
    1 | geofence() == 'depot'
      | ^^^^^^^^^^ pass `--geofences FILE`
    ");
}

#[test]
fn a_streaming_function_is_noted() {
    assert_snapshot!(warnings(Flespi, "delta(fuel) < -5"), @"
    note: flespi has no `delta`
     --> <expression>:1:1
      |
    1 | delta(fuel) < -5
      | ^^^^^^^^^^^
    ");
}

#[test]
fn sound_expressions_get_no_warning() {
    for source in [
        "(din & 2) == 2",
        "din & (a == 2)",
        "a > 1 & b > 2",
        "$alarm || $tamper",
        "hour(timestamp) >= 22 || hour(timestamp) < 6",
        "exists('rpm') && rpm > 0 || $moving",
        "speed > 0 && ($alarm || $tamper)",
        "1 < a == 2 < b",
    ] {
        assert_eq!(warnings(Flespi, source), "", "{source}");
    }
}

#[test]
fn a_missing_parameter_is_offered_its_dollar() {
    assert_snapshot!(results(Flespi, "$rpm + engine.rpm", &["{}"]), @r#"error: the message has no field "engine.rpm"; write `$engine.rpm` to get null where it is missing"#);
    assert_snapshot!(results(Flespi, "$rpm + rpm", &["{}"]), @r#"error: the message has no field "rpm"; write `$rpm` to get null where it is missing"#);
}

#[test]
fn a_missing_earlier_value_is_offered_previous() {
    assert_snapshot!(results(Flespi, "fuel - #fuel", &[r#"{"fuel":1}"#]), @"error: the message before has no such value, in `#fuel`; `previous('fuel')` gives the last value known, or null");
}

#[test]
fn a_misfit_names_its_operand_and_a_mend() {
    assert_snapshot!(results(Flespi, "v + 1", &[r#"{"v":"12"}"#, r#"{"v":[1]}"#]), @"
    error: cannot apply `+` to `v` (a string) and `1` (a float); write `tonumber(v)` to add, or `tostring(1)` to join
    error: cannot apply `+` to `v` (an array) and `1` (a float); pick one value from it, as in `v[0]`
    ");
    assert_snapshot!(results(Flespi, "abs(v)", &[r#"{"v":"12"}"#]), @"error: `abs` needs a number, but `v` is a string; a string is never parsed; write `tonumber(v)`");
    assert_snapshot!(results(Flespi, "v & 1", &[r#"{"v":"12"}"#, r#"{"v":1e30}"#]), @"
    error: `&` needs a number, but `v` is a string; a string is never parsed; write `tonumber(v)`
    error: an operand does not fit in 64 bits, in `v & 1`
    ");
    assert_snapshot!(results(Flespi, "v == 'a*'", &[r#"{"v":{}}"#]), @"error: an array or an object cannot be compared, in `v == 'a*'`");
    assert_snapshot!(results(Flespi, "tonumber(v)", &[r#"{"v":"12 V"}"#]), @r#"error: "12 V" is not a number, in `tonumber(v)`"#);
    assert_snapshot!(results(Flespi, "v[true]", &["{}"]), @"error: `[]` needs a number or a string as its key, but `true` is a bool");
    assert_snapshot!(results(Flespi, "day(v)", &[r#"{"v":1718454896000}"#]), @"error: the time is outside the years 1 to 9999; it must be in seconds, in `day(v)`");
}
