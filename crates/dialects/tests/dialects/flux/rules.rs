//! Rules of the language that no conformance case pins.

use telexpr_dialects::Dialect::Flux;

use crate::harness::{refusal, results};

const POINT: &str = r#"m,host=a f=1.5,n=3i,s="x" 1"#;

/// Each source, after imports of every package, gives its result, or fails where that is `error`.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        let result = results(Flux, &with_imports(source), &[POINT]);
        assert!(
            result == *expected || *expected == "error" && result.starts_with("error: "),
            "{source}\n  gives {result}"
        );
    }
}

fn with_imports(source: &str) -> String {
    let packages = ["array", "date", "dict", "json", "math", "stream", "timezone", "types"];
    packages.map(|name| format!("import \"{name}\"\n")).concat() + source
}

#[test]
fn a_function_argument_must_have_the_names_that_it_is_called_with() {
    let apply = "apply = (f, x) => f(x: x)";
    check(&[
        (&format!("{apply} apply(f: (x) => x + 1, x: 2)"), "3"),
        (&format!("{apply} apply(f: (x, a=3) => a + x, x: 2)"), "5"),
    ]);
    let error = refusal(Flux, &format!("{apply} apply(f: (a) => a + 1, x: 2)"));
    assert!(error.summary().contains("only one side has `x`"));
}

#[test]
fn where_the_two_evaluators_disagree_the_specification_decides() {
    check(&[
        ("r.x and true", "null"),
        ("r.x and r.y", "null"),
        ("r.x or false", "null"),
        ("r.x or true", "true"),
        ("r.x + r.y > 1.0", "null"),
        ("r.x == r.y", "null"),
        ("next = (x) => x + 1 next(x: r.x)", "null"),
        (r#"types.isType(v: r.n, type: "string") and r.n + "" == "a""#, "false"),
        (r#"if types.isType(v: r.n, type: "float") then r.n else 0.0"#, "0"),
        ("(r) => array.map(arr: [1], fn: (x) => x + r.n)[0]", "4"),
        ("+5", "5"),
        ("2 ^ 3 == 8", "true"),
        ("display(v: [r.host: 1])", "[a: 1]"),
        ("array.map(arr: [1], fn: (x, by=2) => x * by)[0]", "2"),
    ]);
}

#[test]
fn a_column_of_another_type_than_the_inferred_one_fails_its_message() {
    check(&[
        ("if true then r.n else 0.0", "error"),
        ("if true then -r.n * r.n else 0.0", "error"),
        ("or0 = (x) => if exists x then x else 0.0 or0(x: r.n + r.n)", "error"),
        ("if true then r.f else 0.0", "1.5"),
        ("if true then r.x else 0.0", "null"),
        ("[r.n, 1.0]", "error"),
        (r#"dict.get(dict: ["a": 1.0], key: "b", default: r.n)"#, "error"),
        (r#"dict.get(dict: ["a": 1.0], key: r.n, default: 0.0)"#, "error"),
        (r#"dict.insert(dict: ["a": 1.0], key: "b", value: r.n)"#, "error"),
        ("contains(value: r.n, set: [r.f])", "error"),
        ("r.n ^ 2.0", "error"),
    ]);
}

#[test]
fn functions_chosen_at_run_time_take_names_defaults_and_pipes() {
    check(&[
        ("(r) => (if r.n > 1 then (a, b) => a - b else (b, a) => a + b)(b: 1, a: 5)", "4"),
        ("fs = [(v=<-, by=2) => v * by] 4 |> fs[0]()", "8"),
        ("fs = [(v=<-, by=2) => v * by] fs[0](v: 4, by: 3)", "12"),
        ("fs = [math.floor, math.ceil] fs[r.n - 2](x: r.f)", "2"),
        ("array.map(arr: [-1.0], fn: math.abs)[0]", "1"),
        ("ms = [math] ms[0].pi > 3.0", "true"),
        ("fs = [date.hour] fs[0](t: 2021-01-01T07:00:00Z)", "7"),
        ("adders = array.map(arr: [1, 2], fn: (x) => (y) => x + y) adders[1](y: r.n)", "5"),
        ("add = (n) => (x) => x + n add(n: r.n * 2)(x: 1)", "7"),
        ("fs = [(x=1 / 0) => x] fs[0](x: r.x)", "null"),
        ("fs = [(x=1 / 0) => x] fs[0]()", "error"),
    ]);
}

#[test]
fn evaluation_is_strict_but_for_branches() {
    check(&[
        ("one = (x) => 1 one(x: r.n / 0)", "error"),
        ("{a: 1, b: r.n / 0}.a", "error"),
        ("1 later = 1 / 0", "error"),
        ("7 later = 1", "7"),
        ("one = (x) => 1 if r.n > 5 then one(x: r.n / 0) else 2", "2"),
        ("yes = (x) => true r.n > 1 or yes(x: r.n / 0)", "true"),
    ]);
}

#[test]
fn scope_is_lexical() {
    check(&[
        ("x = 1 f = () => { y = x x = 50 return x + y } f()", "51"),
        ("x = 1 f = () => { g = () => x x = 2 return g() } f()", "1"),
        ("x = 1 f = (x=5, y=x) => y f()", "1"),
        ("f = () => math.pi > 3.0 math = 1 f()", "true"),
        (r#"r = /a/ "a" =~ r"#, "true"),
        ("(r, by=2) => r.n * by", "6"),
    ]);
}

#[test]
fn only_a_label_that_is_read_may_be_missing() {
    check(&[
        ("touch = (o) => { x = o.id return o } length(arr: [touch(o: {a: 1}), {a: 2}])", "2"),
        ("array.map(arr: [{a: 1}], fn: (x) => x.b)[0]", "null"),
        ("pi = (m) => m.pi pi(m: math) > 3.0", "true"),
        ("z = {math with tau: 6.28} z.tau > z.pi", "true"),
    ]);
    for source in [
        "f = (m) => m.nope f(m: math)",
        "f = (o) => if o.id > 1 then o else {name: 1} 1",
        "dict.fromList(pairs: [{key: 1, value: 2, more: 3}])",
        r#"option location = {zone: "UTC"} 1"#,
    ] {
        let summary = refusal(Flux, &with_imports(source)).summary();
        assert!(summary.contains("there is no `"), "{summary}");
    }
}

#[test]
fn options_reach_the_library() {
    let oslo = r#"timezone.location(name: "Europe/Oslo")"#;
    check(&[
        ("option now = () => 2021-03-05 date.monthDay(t: -1d)", "4"),
        ("option now = () => date.add(d: 1h, to: now()) date.hour(t: 0h)", "1"),
        (&format!("option location = {oslo} today()"), "2019-12-31T23:00:00Z"),
        (&format!("location = {oslo} date.hour(t: now())"), "0"),
        (
            &format!("date.add(d: 1d, to: 2021-03-27T01:30:00Z, location: {oslo})"),
            "2021-03-28T01:00:00Z",
        ),
        ("date.truncate(t: 1969-11-15, unit: 3mo)", "1969-10-01T00:00:00Z"),
        ("date.add(d: 300y, to: now())", "error"),
    ]);
}

#[test]
fn literals_and_text() {
    check(&[
        (r#""$${v} $ \${v}""#, "$${v} $ ${v}"),
        ("x = 8 y = 2 x /y/ 2", "2"),
        ("2021-6-15", "2000"),
        ("string(v: 1µs01us1y)", "1y2us"),
        ("string(v: duration(v: math.minint))", "-15250w1d23h47m16s854ms775us808ns"),
        (r#"string(v: duration(v: "1min2s"))"#, "2s"),
        (r#"time(v: "2021-06-15T08:30:00.1234567891+02:00")"#, "2021-06-15T06:30:00.123456789Z"),
        (r#"time(v: "2016-12-31T23:59:60Z")"#, "error"),
        (
            "string(v: json.encode(v: [1970-01-01, 2021-01-01T00:00:10.50Z]))",
            r#"["1970-01-01T00:00:00Z","2021-01-01T00:00:10.5Z"]"#,
        ),
        (
            "contains(value: -0.0, set: [0.0]) and not contains(value: 0.0 / 0.0, set: [math.NaN()])",
            "true",
        ),
    ]);
}

#[test]
fn each_place_that_calls_a_function_has_its_own_state() {
    let points = ["m a=1,b=100 1", "m a=3,b=90 2"];
    for source in [
        "kit = {step: stream.delta} kit.step(v: r.a) * kit.step(v: r.b)",
        "both = (f, r) => f(v: r.a) * f(v: r.b) both(f: (v) => stream.delta(v), r: r)",
        "make = () => (v=<-) => v |> stream.delta() step = make() step(v: r.a) * step(v: r.b)",
    ] {
        assert_eq!(results(Flux, &with_imports(source), &points), "0\n-20", "{source}");
    }
}
