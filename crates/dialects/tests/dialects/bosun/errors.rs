//! Whole error messages, as a user sees them.

use insta::assert_snapshot;
use telexpr_dialects::Dialect::Bosun;

use crate::harness::{error, results, warnings};

#[test]
fn slips_of_syntax() {
    let sources = [
        "5m",
        "1 = 1",
        "1 and 2",
        "true",
        "$limit > 1",
        "d('5m')",
        r#"d("5m)"#,
        r#"d("\d")"#,
        r#""a" + 1"#,
        "(1 + 2",
        r#"["logs"]escount()"#,
    ];
    assert_snapshot!(sources.map(|source| error(Bosun, source)).join("\n\n"));
}

#[test]
fn faults_of_type_and_key() {
    let sources = [
        r#"avgg(series(""))"#,
        r#"avg(avg(series("")))"#,
        r#"percentile(series(""))"#,
        r#"series("host=a") + series("dev=b")"#,
        r#"t(avg(series("host=a")), "hots")"#,
        "series(tod(60))",
        "v()",
        r#"lookup("t", "k")"#,
    ];
    assert_snapshot!(sources.map(|source| error(Bosun, source)).join("\n\n"));
}

#[test]
fn a_bad_duration_is_foreseen_but_compiles() {
    assert_snapshot!(warnings(Bosun, r#"q("sum:m", "5m-ago", "")"#));
}

#[test]
fn a_series_without_its_number_says_what_is_lacking() {
    let source = r#"dropg(series("host=web1", 0, 1), last(series("host=web1.example.org", 0, 1)))"#;
    assert_snapshot!(results(Bosun, source, &[]));
}
