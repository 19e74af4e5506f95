//! Whole error messages, as a user sees them.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::Tick;

use crate::harness::{error, results, warnings};

#[test]
fn a_misspelt_function_is_offered_its_name() {
    assert_snapshot!(error(Tick, r#"lambda: sigam("temp") > 3.0"#), @r#"
    error: unknown function `sigam`
     --> <expression>:1:9
      |
    1 | lambda: sigam("temp") > 3.0
      |         ^^^^^ did you mean `sigma`?
    "#);
}

#[test]
fn a_bare_name_is_told_to_take_quotes() {
    assert_snapshot!(error(Tick, r#"value > 1"#), @r#"
    error: unknown name `value`
     --> <expression>:1:1
      |
    1 | value > 1
      | ^^^^^ a field takes double quotes: `"value"`
    "#);
}

#[test]
fn a_single_equals_sign() {
    assert_snapshot!(error(Tick, r#""a" = 1"#), @r#"
    error: there is no operator `=`
     --> <expression>:1:5
      |
    1 | "a" = 1
      |     ^ write `==`
    "#);
}

#[test]
fn c_style_and() {
    assert_snapshot!(error(Tick, r#""a" > 1 && "b" > 1"#), @r#"
    error: there is no operator `&&`
     --> <expression>:1:9
      |
    1 | "a" > 1 && "b" > 1
      |         ^^ write `AND`
    "#);
}

#[test]
fn lower_case_and() {
    assert_snapshot!(error(Tick, r#""a" > 1 and "b" > 1"#), @r#"
    error: unexpected `and`
     --> <expression>:1:9
      |
    1 | "a" > 1 and "b" > 1
      |         ^^^ write `AND`
    "#);
}

#[test]
fn lower_case_true() {
    assert_snapshot!(error(Tick, r#""up" == true"#), @r#"
    error: unknown name `true`
     --> <expression>:1:9
      |
    1 | "up" == true
      |         ^^^^ write `TRUE`
    "#);
}

#[test]
fn not_as_a_word() {
    assert_snapshot!(error(Tick, r#"NOT "up""#), @r#"
    error: unexpected `NOT`
     --> <expression>:1:1
      |
    1 | NOT "up"
      | ^^^ write `!`
    "#);
}

#[test]
fn a_power_operator() {
    assert_snapshot!(error(Tick, r#""a" ** 2"#), @r#"
    error: there is no operator `**`
     --> <expression>:1:5
      |
    1 | "a" ** 2
      |     ^^ write `pow(x, y)`
    "#);
}

#[test]
fn curly_quotes() {
    assert_snapshot!(error(Tick, r#"“a” > 1"#), @r#"
    error: curly quotes do not quote
     --> <expression>:1:1
      |
    1 | “a” > 1
      | ^ type a straight `"`
    "#);
}

#[test]
fn an_unclosed_string() {
    assert_snapshot!(error(Tick, r#""host" == 'web"#), @r#"
    error: this string is never closed
     --> <expression>:1:11
      |
    1 | "host" == 'web
      |           ^
    "#);
}

#[test]
fn an_unclosed_parenthesis() {
    assert_snapshot!(error(Tick, r#"abs("a" - 1.0"#), @r#"
    error: the expression ends too soon
     --> <expression>:1:14
      |
    1 | abs("a" - 1.0
      |              ^ expected an operator, `,` or `)`
    "#);
}

#[test]
fn a_missing_operand() {
    assert_snapshot!(error(Tick, r#""a" > "#), @r#"
    error: the expression ends too soon
     --> <expression>:1:6
      |
    1 | "a" > 
      |      ^ expected a value
    "#);
}

#[test]
fn an_exponent() {
    assert_snapshot!(error(Tick, r#""a" > 1e3"#), @r#"
    error: numbers take no exponent
     --> <expression>:1:7
      |
    1 | "a" > 1e3
      |       ^^^ write the digits out
    "#);
}

#[test]
fn a_duration_with_two_units() {
    assert_snapshot!(error(Tick, r#""a" > 1h30m"#), @r#"
    error: a duration is a whole number with one unit (w d h m s ms u), as in `90m`
     --> <expression>:1:7
      |
    1 | "a" > 1h30m
      |       ^^^^^
    "#);
}

#[test]
fn a_bad_regex() {
    assert_snapshot!(error(Tick, r#""host" =~ /web(/"#), @r#"
    error: bad regex: this `(` is never closed, at byte 3 of the regex
     --> <expression>:1:11
      |
    1 | "host" =~ /web(/
      |           ^^^^^^
    "#);
}

#[test]
fn an_int_times_a_float() {
    assert_snapshot!(error(Tick, r#"count() * 1.5"#), @"
    error: cannot apply `*` to `count()` (an int) and `1.5` (a float)
     --> <expression>:1:1
      |
    1 | count() * 1.5
      | ^^^^^^^^^^^^^
      |
      = help: ints and floats do not mix: write `float(count())`
    ");
}

#[test]
fn a_field_in_single_quotes() {
    assert_snapshot!(error(Tick, r#"'value' > 1"#), @"
    error: cannot apply `>` to `'value'` (a string) and `1` (an int)
     --> <expression>:1:1
      |
    1 | 'value' > 1
      | ^^^^^^^^^^^
      |
      = help: single quotes make a string; a field takes double quotes
    ");
}

#[test]
fn chained_comparisons() {
    assert_snapshot!(error(Tick, r#"0 < "v" < 10"#), @r#"
    error: cannot apply `<` to `0 < "v"` (a bool) and `10` (an int)
     --> <expression>:1:1
      |
    1 | 0 < "v" < 10
      | ^^^^^^^^^^^^
      |
      = help: comparisons do not chain; join them with `AND`
    "#);
}

#[test]
fn an_int_for_a_float_parameter() {
    assert_snapshot!(error(Tick, r#"abs(-3)"#), @"
    error: `abs` needs a float, but `-3` is an int
     --> <expression>:1:1
      |
    1 | abs(-3)
      | ^^^^^^^
      |
      = help: write `-3.0`
    ");
}

#[test]
fn too_few_arguments() {
    assert_snapshot!(error(Tick, r#"max("a")"#), @r#"
    error: `max` takes 2 arguments, not 1
     --> <expression>:1:1
      |
    1 | max("a")
      | ^^^^^^^^
      |
      = help: max(x float, y float) float
    "#);
}

#[test]
fn branches_of_two_types() {
    assert_snapshot!(error(Tick, r#"if("c", 1, 2.0)"#), @r#"
    error: the branches of `if` must have one type
     --> <expression>:1:12
      |
    1 | if("c", 1, 2.0)
      |         -  ^^^ this is a float
      |         |
      |         this is an int
    "#);
}

#[test]
fn a_var_that_needs_a_message() {
    assert_snapshot!(error(Tick, r#"var hot = "t" > 90 lambda: hot"#), @r#"
    error: a `var` must be a constant
     --> <expression>:1:11
      |
    1 | var hot = "t" > 90 lambda: hot
      |           ^^^^^^^^ put `lambda:` before it to work it out for each message
    "#);
}

#[test]
fn an_int_field_times_a_float() {
    assert_snapshot!(results(Tick, r#""used" * 100.0"#, &["m used=3i"]), @r#"error: cannot apply `*` to `"used"` (an int) and `100.0` (a float); ints and floats do not mix: write `float("used")`"#);
}

#[test]
fn an_int_field_for_sigma() {
    assert_snapshot!(results(Tick, r#"sigma("n") > 3.0"#, &["m n=3i"]), @r#"error: `sigma` needs a float, but `"n"` is an int; write `float("n")`"#);
}

#[test]
fn a_missing_field() {
    assert_snapshot!(results(Tick, r#""a" + "b" > 1.0"#, &["m a=1"]), @r#"error: the message has no field "b"; `isPresent("b")` tests for it"#);
}

#[test]
fn a_tag_compared_with_a_number() {
    assert_snapshot!(results(Tick, r#""port" == 80"#, &["m,port=80 v=1"]), @r#"error: cannot apply `==` to `"port"` (a string) and `80` (an int); to compare it as a number, write `float("port")`"#);
}

#[test]
fn a_zero_divisor() {
    assert_snapshot!(results(Tick, r#"1 + "a" / "b""#, &["m a=1i,b=0i"]), @r#"error: division by zero, in `"a" / "b"`"#);
}

#[test]
fn a_condition_that_is_no_bool() {
    assert_snapshot!(results(Tick, r#""a" AND "b""#, &["m a=1,b=t", "m a=t,b=1"]), @r#"
    error: `"a"` must be a bool, not a float
    error: `"b"` must be a bool, not a float
    "#);
}

#[test]
fn what_kapacitor_lacks_is_noted() {
    assert_snapshot!(warnings(Tick, r#"now() - "time" > 1h"#), @r#"
    note: Kapacitor has no operators on times
     --> <expression>:1:1
      |
    1 | now() - "time" > 1h
      | ^^^^^^^^^^^^^^
    "#);
}
