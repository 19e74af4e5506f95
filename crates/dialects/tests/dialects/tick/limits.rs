//! Both sides of each limit, on a small stack.

use telexpr_dialects::Dialect::Tick;

use crate::harness::{on_small_stack, refusal, results};

fn nested(open: &str, depth: usize) -> String {
    format!("{}1.0{}", open.repeat(depth), ")".repeat(depth))
}

#[track_caller]
fn assert_refused(source: &str, limit: &str) {
    let message = refusal(Tick, source).message;
    assert!(message.contains(&format!("the `{limit}` limit")), "{message}");
}

#[test]
fn nesting_works_up_to_its_limit() {
    on_small_stack(|| {
        for open in ["(", "abs(", "0.0 + 1.0 * -if(TRUE OR FALSE AND 1 < 2 == TRUE, -1.0, "] {
            assert_eq!(results(Tick, &nested(open, 200), &[]), "1");
            assert_refused(&nested(open, 201), "nesting");
        }
        assert_refused(&"(".repeat(100_000), "nesting");
    });
}

#[test]
fn flat_chains_are_not_nesting() {
    on_small_stack(|| {
        let terms: Vec<_> = (0..20_000).map(|id| format!(r#""id" == {id}"#)).collect();
        assert_eq!(results(Tick, &terms.join(" OR "), &["m id=19999i", "m id=-1i"]), "true\nfalse");
        assert_eq!(results(Tick, &format!(r#"{}"up""#, "!".repeat(20_001)), &["m up=t"]), "false");
        assert_eq!(results(Tick, &[r#""v""#; 20_000].join("+"), &["m v=1"]), "20000");
    });
}

#[test]
fn a_source_works_up_to_its_limit() {
    let padded = |length: usize| format!("'{}' == ''", "x".repeat(length - 8));
    assert_eq!(results(Tick, &padded(1 << 20), &[]), "false");
    assert_refused(&padded((1 << 20) + 1), "source");
}

/// Sixty declarations, each made of the one before.
fn doubling(first: &str, prefix: &str) -> String {
    let rest: String =
        (1..=60).map(|n| format!("var v{n} = {prefix} v{0} + v{0}\n", n - 1)).collect();
    format!("var v0 = {prefix} {first}\n{rest}lambda: v60")
}

#[test]
fn names_that_expand_for_ever_are_refused() {
    on_small_stack(|| {
        assert_refused(&doubling("'ab'", ""), "memory");
        assert_refused(&doubling(r#""v""#, "lambda:"), "program");
        let chain: String =
            (1..=5000).map(|n| format!("var v{n} = lambda: v{}\n", n - 1)).collect();
        assert_refused(&format!("var v0 = 1\n{chain}lambda: v5000"), "nesting");
    });
}

#[test]
fn a_string_that_grows_fails_its_message_alone() {
    let source = (0..4)
        .fold(r#""s""#.to_owned(), |inner, _| format!(r#"strReplace({inner}, 'a', "s", -1)"#));
    let messages = [format!(r#"m s="{}""#, "a".repeat(9000)), r#"m s="a""#.to_owned()];
    let results = results(Tick, &source, &[&messages[0], &messages[1]]);
    assert!(
        results.starts_with("error: over the `memory` limit") && results.ends_with("\na"),
        "{results}"
    );
}

#[test]
fn a_huge_regex_is_refused() {
    assert_refused(&format!(r#""s" =~ /{}/"#, r"\pL{1000}".repeat(20)), "regex");
}
