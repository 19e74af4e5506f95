//! The bytecode that sources compile to.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::Tick;

use crate::harness::listing;

#[test]
fn a_constant_threshold_is_computed_once() {
    assert_snapshot!(listing(Tick, r#""temp" > 30.0 * 2.0"#), @r#"
    0  FieldCompareConst  > "temp" 60.0
    1  Return
    "#);
}

#[test]
fn pure_calls_fold_and_impure_ones_do_not() {
    assert_snapshot!(listing(Tick, r#"strLength(strToUpper('ab') + 'c') + rand(10)"#), @"
    0  Const              3
    1  Const              10
    2  Call               rand/1
    3  Add
    4  Return
    ");
}

#[test]
fn what_fails_is_left_for_run_time() {
    assert_snapshot!(listing(Tick, r#""ok" OR 1 / 0 > 0"#), @r#"
    0  Field              "ok"
    1  ShortCircuit       or -> 6
    2  Const              1
    3  DivideConst        0
    4  CompareConst       > 0
    5  Logic              or
    6  Return
    "#);
}

#[test]
fn a_settled_short_circuit_leaves_nothing() {
    assert_snapshot!(listing(Tick, r#"FALSE AND sigma("v") > 3.0"#), @"
    0  Const              false
    1  Return
    ");
}

#[test]
fn a_known_condition_leaves_one_branch() {
    assert_snapshot!(listing(Tick, r#"if(1 < 2, "a", "b")"#), @r#"
    0  Field              "a"
    1  Return
    "#);
}

#[test]
fn a_false_term_jumps_to_the_end_of_its_chain() {
    assert_snapshot!(listing(Tick, r#""user" + "system" > 80.0 AND "host" == 'web01' AND "region" !~ /^eu/"#), @r#"
    0  AddFields          "user" "system"
    1  CompareConst       > 80.0
    2  ShortCircuit       and -> 8
    3  FieldCompareConst  == "host" 'web01'
    4  Logic              and
    5  ShortCircuit       and -> 8
    6  FieldNotMatches    "region" /^eu/
    7  Logic              and
    8  Return
    "#);
}

#[test]
fn arithmetic_takes_fields_and_constants_directly() {
    assert_snapshot!(listing(Tick, r#"sqrt("used" / "total") * 100.0"#), @r#"
    0  DivideFields       "used" "total"
    1  Math               sqrt/1
    2  MultiplyConst      100.0
    3  Return
    "#);
}

#[test]
fn nothing_fuses_across_a_landing() {
    assert_snapshot!(listing(Tick, r#"2.0 * if("c", "a", "b")"#), @r#"
    0  Const              2.0
    1  Field              "c"
    2  JumpUnless         -> 5
    3  Field              "a"
    4  Jump               -> 6
    5  Field              "b"
    6  Multiply
    7  Return
    "#);
}

#[test]
fn each_stateful_call_has_its_own_site() {
    assert_snapshot!(listing(Tick, r#"sigma("a") > sigma("b")"#), @r#"
    0  Field              "a"
    1  Step               sigma/1 site 0
    2  Field              "b"
    3  Step               sigma/1 site 1
    4  Compare            >
    5  Return
    "#);
}

#[test]
fn a_branch_with_sigma_runs_both_sides() {
    assert_snapshot!(listing(Tick, r#"if("c", sigma("v"), 0.0)"#), @r#"
    0  Field              "c"
    1  Field              "v"
    2  Step               sigma/1 site 0
    3  Local              0
    4  JumpUnless         -> 7
    5  Local              1
    6  Jump               -> 8
    7  Const              0.0
    8  Slide              2
    9  Return
    "#);
}
