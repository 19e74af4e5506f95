mod bytecode;
mod errors;
mod limits;
mod passes;

use telexpr_dialects::Dialect::Tick;

use crate::harness::{allocations, compile, results};

#[test]
fn conformance() {
    crate::conformance::check(Tick);
}

#[test]
fn numbers_tests_and_state_allocate_nothing() {
    let messages = [
        "m,host=web01,region=us value=95,usage_user=60,usage_system=30,used=7000,total=8192 1",
        "m,host=db02,region=eu value=5,usage_user=1,usage_system=2,used=10,total=4096 2",
    ];
    for source in [
        r#""value" > 90.0"#,
        r#""usage_user" + "usage_system" > 80.0 AND "host" == 'web01' AND "region" != 'eu'"#,
        r#""used" / "total" * 100.0 > 75.0"#,
        r#"sqrt("usage_user" * "usage_user" + "usage_system" * "usage_system") * 0.5
           + abs("value" - 50.0) / 10.0 + ("total" - "used") / "total" * 100.0
           - ("value" + "used") * 0.25 + 1.5"#,
        r#""host" =~ /^web[0-9]+$/ AND "value" > 50.0"#,
        r#"sigma("value") > 3.0"#,
        r#"movingAvg("value", 2) > hour("time")"#,
        r#"strToUpper("host") + '-' + string("value")"#,
    ] {
        assert_eq!(allocations(Tick, source, &messages), 0, "{source}");
    }
}

#[test]
fn a_site_keeps_its_identity_through_edits_around_it() {
    let identities =
        |source| compile(Tick, source).sites().iter().map(|it| it.identity).collect::<Vec<_>>();
    let original = identities(r#"sigma("v" * 2.0) > 3.0"#);
    assert_eq!(
        identities("var k = 2.0\nlambda: \"w\" > 0 AND sigma( (\"v\" * k) ) > 4.0"),
        original
    );
    assert_ne!(identities(r#"sigma("w" * 2.0) > 3.0"#), original);
    assert_ne!(identities(r#"sigma("v" * 3.0) > 3.0"#), original);

    let twice = identities("count() + count()");
    assert_ne!(twice[0], twice[1]);
}

#[test]
fn a_fault_that_a_short_circuit_skips_fails_only_the_messages_that_reach_it() {
    insta::assert_snapshot!(results(Tick, r#""up" AND count() * 0.5 > 1"#, &["m up=f", "m up=t"]), @"
    false
    error: cannot apply `*` to `count()` (an int) and `0.5` (a float); ints and floats do not mix: write `float(count())`
    ");
}

#[test]
fn a_lambda_constant_can_be_tested_for_presence() {
    let source = "var load = lambda: (\"load\")\nlambda: isPresent(load)";
    assert_eq!(results(Tick, source, &["m load=1", "m idle=1"]), "true\nfalse");
}
