//! Both sides of each limit, on a small stack.

use telexpr_dialects::Dialect::Flux;

use crate::harness::{on_small_stack, refusal, results};

fn lines(count: u32, line: impl Fn(u32) -> String, separator: &str) -> String {
    (0..count).map(line).collect::<Vec<_>>().join(separator)
}

/// Sixty names, each defined by `step` from the one before, which stands for `@`.
fn doubling(first: &str, step: &str, last: &str) -> String {
    let line = |n| format!("a{} = {}", n + 1, step.replace('@', &format!("a{n}")));
    format!("a0 = {first}\n{}\n{}", lines(60, line, "\n"), last.replace('@', "a60"))
}

#[test]
fn nesting_works_up_to_its_limit() {
    on_small_stack(|| {
        let every_level = "false or true and not 0 == 1 + 1 * -int(v: ";
        for (open, close) in [
            ("(", ")"),
            ("[", "]"),
            ("{a: ", "}"),
            ("\"${", "}\""),
            ("() => ", ""),
            ("() => { return ", "}"),
            ("(a=", ") => a"),
            ("if true then ", " else 1"),
            (every_level, ")"),
        ] {
            let nested =
                |depth| format!("z = {}1{} exists z", open.repeat(depth), close.repeat(depth));
            assert_eq!(results(Flux, &nested(199), &[]), "true", "{open}");
            assert!(refusal(Flux, &nested(201)).message.contains("the `nesting` limit"), "{open}");
            assert!(
                refusal(Flux, &open.repeat(20_000)).message.contains("the `nesting` limit"),
                "{open}"
            );
        }
    });
}

#[test]
fn what_is_never_closed_is_parsed_once() {
    let openers = ["(", "[", "{a: ", "[a: ", "(a=", "f(a: ", "\"${", "{\"${", "a[", "if "];
    let statements = ["() => { a (", "() => { a [", "() => { a - ", "() => { a = ", "() => { a / "];
    for open in openers.into_iter().chain(statements) {
        assert_eq!(
            refusal(Flux, &format!("{}1 @", open.repeat(150))).message,
            "unexpected `@`",
            "{open}"
        );
    }
}

#[test]
fn flat_chains_are_not_nesting() {
    on_small_stack(|| {
        let chain = |term: fn(u32) -> String, separator| lines(20_000, term, separator);
        let assignments = chain(|n| format!("a{} = a{n} + 1", n + 1), "\n");
        for (source, expected) in [
            (chain(|n| format!("r.v == {n}"), " or "), "true"),
            (chain(|n| format!("exists r.c{n}"), " or "), "false"),
            (chain(|n| format!("if r.v == {n} then {n} else"), " ") + " -1", "19999"),
            (format!("next = (x=<-) => x + 1 r.v {}", "|> next()".repeat(20_000)), "39999"),
            (format!("(r) => {{ a0 = r.v {assignments} return a20000 }}"), "39999"),
            (format!("{}r.v", "-+".repeat(20_001)), "-19999"),
            (format!("{}true", "not ".repeat(20_001)), "false"),
            (format!("{{{}}}.k19999", chain(|n| format!("k{n}: r.v"), ",")), "19999"),
            (format!("contains(value: r.v, set: [{}])", chain(|n| n.to_string(), ",")), "true"),
        ] {
            assert_eq!(results(Flux, &source, &["m v=19999i 1"]), expected);
        }
        for step in [".a", "[0]", "()"] {
            let source = format!("false and r.v{}", step.repeat(20_000));
            assert_eq!(results(Flux, &source, &[]), "false");
        }
    });
}

#[test]
fn what_doubles_on_every_line_meets_a_named_limit() {
    on_small_stack(|| {
        for (source, limit) in [
            (doubling("r.s", "@ + @", "return @"), "memory"),
            (doubling("[r.s]", "[@, @]", "return @"), "steps"),
            (doubling("(x) => x", "(x) => @(x: @(x))", "return @(x: r.s)"), "memory"),
        ] {
            let result = results(Flux, &format!("(r) => {{ {source} }}"), &["m,s=x v=1 1"]);
            assert!(result.starts_with(&format!("error: over the `{limit}` limit")), "{result}");
        }
        for (source, limit) in [
            (doubling("1", "{x: @, y: @}", "@"), "steps"),
            (doubling("(x) => [x]", "(x) => @(x: @(x))", "@(x: 1)"), "nesting"),
            (
                format!(
                    "twice = (f) => (x) => f(x: f(x)) {}",
                    doubling("(x) => x", "twice(f: @)", "@(x: 1)")
                ),
                "program",
            ),
        ] {
            let message = refusal(Flux, &source).message;
            assert!(message.starts_with(&format!("over the `{limit}` limit")), "{message}");
        }
    });
}

#[test]
fn a_function_too_costly_to_inline_still_works() {
    let line = |n| format!("f{} = (x=<-, by=1) => f{n}(x, by) |> f{n}()", n + 1);
    let source = format!("f0 = (x=<-, by=1) => x + by {} r.v |> f14(by: 5)", lines(14, line, "\n"));
    assert_eq!(results(Flux, &source, &["m v=1i 1"]), (1 + (1 << 14) + 4).to_string());
}

#[test]
fn calls_and_values_nest_no_deeper_than_the_limit() {
    on_small_stack(|| {
        let calls = |count, argument: &str| {
            let line = |n| format!("f{} = (x) => f{n}(x: {argument})", n + 1);
            format!("f0 = (x) => display(v: x) {} f{count}(x: r.v)", lines(count, line, "\n"))
        };
        assert_eq!(results(Flux, &calls(150, "x + 1"), &["m v=1i 1"]), "151");
        assert!(refusal(Flux, &calls(300, "x + 1")).message.contains("the `nesting` limit"));
        for (open, close) in [("[", "]"), ("{a: ", "}")] {
            let deep = calls(150, &format!("{}x{}", open.repeat(100), close.repeat(100)));
            assert!(
                results(Flux, &deep, &["m v=1i 1"]).starts_with("error: over the `nesting` limit")
            );
        }
    });
}
