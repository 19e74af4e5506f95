//! The bytecode that sources compile to.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::Bosun;

use crate::harness::listing;

#[test]
fn constant_sets_and_durations_fold() {
    assert_snapshot!(listing(Bosun, r#"ungroup(avg(series("", 0, 1, 60, 3))) * d("1h") > 2 ** 3"#));
}

#[test]
fn queries_and_joins_share_one_evaluation() {
    let source = r#"avg(q("sum:a{h=*}", "5m", "")) / avg(q("sum:b{h=*}", "5m", "")) * 100 > 80"#;
    assert_snapshot!(listing(Bosun, source));
}

#[test]
fn a_map_is_a_closure_whose_fixed_parts_run_once() {
    assert_snapshot!(listing(Bosun, r#"map(series("", 0, 1), expr(v() * 2 - epoch()))"#));
}
