//! The bytecode that sources compile to.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::{Flespi, Tick};

use crate::harness::listing;

#[test]
fn what_tick_can_also_say_runs_as_the_same_instructions() {
    for (flespi, tick) in [
        ("value > 90", r#""value" > 90.0"#),
        (
            "user + system > 80 && host == 'web01' && region != 'eu'",
            r#""user" + "system" > 80.0 AND "host" == 'web01' AND "region" != 'eu'"#,
        ),
        ("used / total * 100 > 75", r#""used" / "total" * 100.0 > 75.0"#),
        (
            "sqrt(a * a + b * b) * 0.5 + abs(v - 50) / 10 + (t - u) / t * 100 - (v + u) * 0.25 + 1.5",
            r#"sqrt("a" * "a" + "b" * "b") * 0.5 + abs("v" - 50.0) / 10.0
               + ("t" - "u") / "t" * 100.0 - ("v" + "u") * 0.25 + 1.5"#,
        ),
    ] {
        assert_eq!(listing(Flespi, flespi), listing(Tick, tick));
    }
}

#[test]
fn literal_wildcards_are_compiled_once() {
    assert_snapshot!(listing(Flespi, "a == 'Tel' + 'to*' && b != 'V?n' && c ~ 'Bus'"), @r#"
    0  FieldMatches       "a" /Telto*/
    1  ShortCircuit       and -> 7
    2  FieldNotMatches    "b" /V?n/
    3  Logic              and
    4  ShortCircuit       and -> 7
    5  FieldMatches       "c" /(?i)Bus/
    6  Logic              and
    7  Return
    "#);
}

#[test]
fn only_what_may_be_a_pattern_takes_a_call() {
    assert_snapshot!(listing(Flespi, "(a == b) + (a == b + 1)"), @r#"
    0  Field              "a"
    1  Field              "b"
    2  Call               ==/2
    3  Field              "a"
    4  Field              "b"
    5  AddConst           1.0
    6  Compare            ==
    7  Add
    8  Return
    "#);
}

#[test]
fn history_runs_before_any_branch() {
    assert_snapshot!(listing(Flespi, "if(moving, #fuel + mileage(), #fuel)"), @r#"
     0  Has                "fuel"
     1  FieldOrNull        "fuel"
     2  Step               #/2 site 0
     3  FieldOrNull        "position.latitude"
     4  FieldOrNull        "position.longitude"
     5  FieldOrNull        "position.altitude"
     6  Step               mileage/3 site 1
     7  Field              "moving"
     8  JumpUnless         -> 15
     9  Local              0
    10  Math               required/1
    11  Local              1
    12  Math               finite/1
    13  Add
    14  Jump               -> 17
    15  Local              0
    16  Math               required/1
    17  Slide              2
    18  Return
    "#);
}

#[test]
fn only_a_computed_name_needs_the_whole_message() {
    assert_snapshot!(listing(Flespi, "exists('a') + json('b', 0) + exists('c' + n)"), @r#"
     0  Has                "a"
     1  FieldOrNull        "b"
     2  Const              0.0
     3  Call               json/2
     4  Add
     5  Const              'c'
     6  AddField           "n"
     7  FieldOrNull        message
     8  Call               exists/2
     9  Add
    10  Return
    "#);
}

#[test]
fn constants_fold_and_failures_wait() {
    assert_snapshot!(listing(Flespi, "din & 1 << hex('A') || error()"), @r#"
    0  Field              "din"
    1  Const              1024.0
    2  Call               &/2
    3  ShortCircuit       or -> 6
    4  Call               error/0
    5  Logic              or
    6  Return
    "#);
}
