//! The bytecode that sources compile to.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::{Flux, Tick};

use crate::harness::listing;

#[test]
fn row_functions_give_the_bytecode_of_the_same_lambdas_in_tick() {
    for (flux, tick) in [
        ("(r) => r.value > 90.0", r#""value" > 90.0"#),
        (
            r#"(r) => r.user + r.system > 80.0 and r.host == "web01" and r.region != "eu""#,
            r#""user" + "system" > 80.0 AND "host" == 'web01' AND "region" != 'eu'"#,
        ),
        ("(r) => r.used / r.total * 100.0 > 75.0", r#""used" / "total" * 100.0 > 75.0"#),
        (
            r#"import "math"
            (r) => math.sqrt(x: r.user * r.user + r.system * r.system) * 0.5
                + math.abs(x: r.value - 50.0) / 10.0 + (r.total - r.used) / r.total * 100.0
                - (r.value + r.used) * 0.25 + 1.5"#,
            r#"sqrt("user" * "user" + "system" * "system") * 0.5
                + abs("value" - 50.0) / 10.0 + ("total" - "used") / "total" * 100.0
                - ("value" + "used") * 0.25 + 1.5"#,
        ),
        (
            "(r) => r.host =~ /^web[0-9]+$/ and r.value > 50.0",
            r#""host" =~ /^web[0-9]+$/ AND "value" > 50.0"#,
        ),
    ] {
        assert_eq!(listing(Flux, flux).replace("math.", ""), listing(Tick, tick));
    }
}

#[test]
fn names_records_defaults_and_pipes_leave_no_trace() {
    let source = "limits = {warn: 30.0 * 2.0}
        above = (v=<-, limit=limits.warn) => v > limit
        isHot = (r) => r.temp |> above()
        isHot";
    assert_snapshot!(listing(Flux, source), @r#"
    0  FieldCompareConst  > "temp" 60.0
    1  Return
    "#);
}

#[test]
fn an_argument_is_evaluated_once() {
    assert_snapshot!(listing(Flux, "square = (x) => x * x  square(x: r.a - r.b) + 1.0"), @r#"
    0  SubtractFields     "a" "b"
    1  Local              0
    2  Local              0
    3  Multiply
    4  Slide              1
    5  AddConst           1.0
    6  Return
    "#);
}

#[test]
fn r_is_built_only_where_it_is_used_whole() {
    let stages = "toF = (r=<-) => ({r with f: r.c * 1.8})  tag = (r=<-) => ({r with unit: \"F\"})";
    assert_snapshot!(listing(Flux, &format!("{stages} z = (r) => (r |> toF() |> tag()).id  z")), @r#"
    0  Field              "c"
    1  MultiplyConst      1.8
    2  Field              "id"
    3  Slide              1
    4  Return
    "#);
    assert_snapshot!(listing(Flux, &format!("{stages} r |> toF() |> tag()")), @r#"
    0  Field              "c"
    1  MultiplyConst      1.8
    2  Field              message
    3  Const              <array of 2>
    4  Local              0
    5  Const              'F'
    6  Call               with/4
    7  Slide              1
    8  Return
    "#);
}

#[test]
fn a_function_passed_as_a_value_is_a_closure() {
    let source =
        r#"import "array" (r) => { k = r.a + 1  return array.map(arr: [1, 2], fn: (x) => x * k) }"#;
    assert_snapshot!(listing(Flux, source), @r#"
      0  Field              "a"
      1  AddConst           1
      2  Const              <array of 2>
      3  Local              0
      4  Closure            function 1
      5  Call               array.map/2
      6  Slide              1
      7  Return
    function 1:
      8  Argument           0
      9  Const              'x'
     10  Call               argument/2
     11  Local              0
     12  Capture            0
     13  Multiply
     14  Slide              1
     15  Return
    "#);
}

#[test]
fn a_column_that_a_branch_passes_on_is_checked() {
    assert_snapshot!(listing(Flux, "if r.v > 0.0 then r.v else 0.0"), @r#"
    0  FieldCompareConst  > "v" 0.0
    1  JumpUnless         -> 5
    2  Field              "v"
    3  Math               if/1
    4  Jump               -> 6
    5  Const              0.0
    6  Return
    "#);
}
