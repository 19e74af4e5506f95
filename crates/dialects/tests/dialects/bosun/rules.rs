//! Rules of the language that no conformance case reaches.

use telexpr_core::{Native, Purity};
use telexpr_dialects::Dialect::Bosun;
use telexpr_library::language::{HostFunction, Options, Var};

use super::result;
use crate::harness::{options, results};

#[test]
fn corners() {
    for (source, expected) in [
        ("0x1e+2", "32"),
        ("010e1 + 089 + 5.e1", "239"),
        (r#"d("\x35\u006d") + d("\065s")"#, "305"),
        ("tod(30 * 86400)", "30d"),
        ("tod(-60)", "-60000ms"),
        (r#"ungroup(forecastlr(series("", 0, 0.1, 7, 0.1, 9, 0.1), 1))"#, "-315360000"),
        (r#"ungroup(len(t(len(t(last(shift(series("", 0, 1), "1m")), "shift")), "")))"#, "1"),
        (r#"ungroup(limit(len(shift(series("a=1", 0, 1), "1m") + series("a=1,b=2")), 1))"#, "1"),
        (
            r#"ungroup(sum(map(series("", 0, 1, 1, 2), expr(v() * last(map(series("", 0, 5), expr(v() + 1)))))))"#,
            "18",
        ),
        (r#"ungroup(nv(len(map(series(""), expr(d("never")))), 7))"#, "7"),
    ] {
        assert_eq!(results(Bosun, source, &[]), expected, "{source}");
    }
}

#[test]
fn a_given_variable_is_text_and_other_dollars_stay() {
    let vars =
        [("x", "1 + 2"), ("range", "1m")].map(|(name, text)| (name.into(), Var::Text(text.into())));
    let options = Options { vars: vars.into(), ..options() };
    assert_eq!(result(r#"$x * d("${range}")"#, &[], options.clone()).unwrap(), "121");
    assert!(result(r#"leftjoin("$key", "a", $x)"#, &[], options).unwrap().contains("$key"));
}

#[test]
fn a_host_function_takes_and_gives_scalars() {
    let native =
        Native::new("odd", Purity::Impure, |call| Ok((call.float(0)? % 2.0 == 1.0).into()));
    let odd = HostFunction { name: "odd".into(), parameters: vec!["n".into()], native };
    let run = |source| result(source, &[], Options { functions: vec![odd.clone()], ..options() });
    assert_eq!(
        run(r#"ungroup(sum(map(series("", 0, 1, 1, 2, 2, 3), expr(odd(v())))))"#).unwrap(),
        "2"
    );
    assert_eq!(run("odd(abs(1))").unwrap_err(), "`odd` needs a scalar here");
}
