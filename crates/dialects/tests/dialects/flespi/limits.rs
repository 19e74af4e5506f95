//! Both sides of each limit, on a small stack.

use telexpr_dialects::Dialect::Flespi;

use crate::harness::{on_small_stack, refusal, results};

#[test]
fn nesting_works_up_to_its_limit() {
    on_small_stack(|| {
        let every_level = "0 || 1 && 1 | 0 ^ 0 & 0 == 0 < 0 << 0 + 0 * -abs(";
        for (open, close, result) in
            [("(", ")", "1"), ("abs(", ")", "1"), (every_level, ")", "true"), ("v[", "]", "1")]
        {
            let nested = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
            assert_eq!(results(Flespi, &nested(200), &[r#"{"v":[0,1]}"#]), result);
            assert!(refusal(Flespi, &nested(201)).message.contains("the `nesting` limit"));
            assert!(refusal(Flespi, &open.repeat(20_000)).message.contains("the `nesting` limit"));
        }
    });
}

#[test]
fn flat_chains_are_not_nesting() {
    on_small_stack(|| {
        let chain = |term: fn(u32) -> String, operator| {
            (0..20_000).map(term).collect::<Vec<_>>().join(operator)
        };
        let messages = [r#"{"v":19999,"s":"19999x"}"#, r#"{"v":-1,"s":"x"}"#];
        for (source, expected) in [
            (chain(|n| format!("v == {n}"), " || "), "true\nfalse"),
            (chain(|n| format!("s ~ '{n}X*'"), " || "), "true\nfalse"),
            (chain(|n| format!("previous('p{n}')"), " | "), "0\n0"),
            (format!("{}v", "-+".repeat(20_001)), "-19999\n1"),
            (format!("isnull(v{})", "[0]".repeat(20_000)), "true\ntrue"),
        ] {
            assert_eq!(results(Flespi, &source, &messages), expected);
        }
    });
}

#[test]
fn a_costly_pattern_fails_its_message_alone() {
    let (pattern, text) = (format!("*{}b*", "?".repeat(5000)), "a".repeat(100_000));
    let messages = [text, "b".repeat(5001)].map(|s| format!(r#"{{"s":"{s}","p":"{pattern}"}}"#));
    for source in ["s == p".into(), format!("s == '{pattern}'")] {
        let results = results(Flespi, &source, &[&messages[0], &messages[1]]);
        assert!(
            results.starts_with("error: over the `steps` limit") && results.ends_with("\ntrue")
        );
    }
}
