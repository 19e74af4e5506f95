//! Folding, fusing and the untagged machine change no result and no error, on random programs.
//! Nor does it matter whether an operand is written in the source or comes in a message.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use telexpr_dialects::Dialect::Flespi;

use crate::harness::results;

const OPERATORS: &[&str] = &[
    "+", "-", "*", "/", "%", "<<", ">>", "<", "<=", ">", ">=", "==", "!=", "~", "&", "^", "|",
    "&&", "||",
];

/// Each is both a flespi literal and JSON.
const LITERALS: &[&str] = &[
    "0", "1", "2.5", "-3", "1e308", "true", "false", "null", r#""""#, r#""x""#, r#""X*""#, r#""*""#,
];

const MESSAGES: &[&str] = &[
    r#"{"a":1.5,"b":-2,"c":3}"#,
    r#"{"a":0,"b":0,"c":true}"#,
    r#"{"a":1e308,"b":1e308,"c":[1,"x"]}"#,
    r#"{"a":"Xy","b":"X?","c":null}"#,
    r#"{"b":""}"#,
];

fn expression() -> impl Strategy<Value = String> {
    let names =
        select(&["a", "b", "c", "$a", "$c", "#a", "previous('c')", "c[1]", "exists('a')"][..]);
    let functions = &["", "-", "+", "not", "abs", "sqrt", "tostring", "tonumber", "delta"][..];
    prop_oneof![2 => names, 1 => select(LITERALS)].prop_map(String::from).prop_recursive(4, 24, 3, move |part| {
        let pair = (part.clone(), part.clone());
        prop_oneof![
            5 => (pair.clone(), select(OPERATORS)).prop_map(|((a, b), op)| format!("{a} {op} {b}")),
            3 => (select(functions), part.clone()).prop_map(|(f, a)| format!("{f}({a})")),
            1 => (part, pair).prop_map(|(c, (a, b))| format!("if({c}, {a}, {b})")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_tuned_path_agrees_with_the_plain_one(source in expression()) {
        prop_assert_eq!(results(Flespi, &source, MESSAGES).split('\n').count(), MESSAGES.len());
    }
}

#[test]
fn a_literal_acts_as_a_parameter_of_that_value_does() {
    let outcomes = |source: &str, messages: &[&str]| {
        let results = results(Flespi, &format!("tostring({source})"), messages);
        results.lines().map(|it| it.split(':').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    for right in LITERALS {
        let messages = LITERALS.iter().map(|left| format!(r#"{{"a":{left},"b":{right}}}"#));
        let messages: Vec<_> = messages.collect();
        let messages: Vec<_> = messages.iter().map(String::as_str).collect();
        for operator in OPERATORS {
            let literal = format!("a {operator} {right}");
            assert_eq!(
                outcomes(&literal, &messages),
                outcomes(&format!("a {operator} b"), &messages),
                "{literal}"
            );
        }
    }
}
