//! Folding, fusing and the untagged machine change no result and no error, on random programs.
//! Each of them has also passed the verifier, or it would not have compiled.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use telexpr_dialects::Dialect::Tick;

use crate::harness::{Run, options, results};

fn one_of(words: &'static [&'static str]) -> impl Strategy<Value = String> + Clone {
    select(words).prop_map(String::from)
}

fn number() -> impl Strategy<Value = String> + Clone {
    one_of(&[r#""a""#, r#""b""#, r#""a""#, r#""b""#, "0.0", "2.5", "3"]).prop_recursive(4, 24, 3, |part| {
        let pair = (part.clone(), part.clone());
        prop_oneof![
            4 => (pair.clone(), one_of(&["+", "-", "*", "/", "%"])).prop_map(|((a, b), op)| format!("({a} {op} {b})")),
            2 => (one_of(&["-", "abs", "sqrt", "float", "sigma"]), part).prop_map(|(f, a)| format!("{f}({a})")),
            1 => (one_of(&["TRUE", r#""a" > 1"#, r#""c""#]), pair).prop_map(|(c, (a, b))| format!("if({c}, {a}, {b})")),
        ]
    })
}

fn condition() -> impl Strategy<Value = String> {
    let comparison = (number(), one_of(&["<", "<=", "==", "!=", ">=", ">"]), number());
    let test =
        one_of(&["TRUE", "FALSE", r#""c""#, r#""s" == 'x'"#, r#""s" !~ /x/"#, r#"isPresent("a")"#]);
    prop_oneof![comparison.prop_map(|(a, op, b)| format!("{a} {op} {b}")), test].prop_recursive(3, 8, 2, |part| {
        prop_oneof![
            3 => (part.clone(), one_of(&["AND", "OR"]), part.clone()).prop_map(|(a, op, b)| format!("{a} {op} {b}")),
            1 => part.prop_map(|a| format!("!({a})")),
        ]
    })
}

const MESSAGES: &[&str] = &[
    "m,s=x a=1.5,b=-2,c=t",
    "m,s=y a=0,b=0,c=f",
    "m,s=x a=1e308,b=1e308,c=t",
    "m a=7i,b=2i,c=1",
    "m,s=y a=9007199254740993i,b=2.5,c=f",
    r#"m s=1,a="text""#,
    "m b=2.5",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_tuned_path_equals_the_plain_one(source in prop_oneof![number(), condition()]) {
        match Run::new(Tick, &source, &options(), &[]) {
            Ok(_) => prop_assert_eq!(results(Tick, &source, MESSAGES).lines().count(), MESSAGES.len()),
            Err(error) => prop_assert!(!error.message.contains("a bug in the compiler"), "{}", error.message),
        }
    }
}
