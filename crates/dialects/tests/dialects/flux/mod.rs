mod bytecode;
mod errors;
mod limits;
mod rules;
mod supplied;

use telexpr_dialects::Dialect::{Flux, Tick};
use telexpr_dialects::detect;

use crate::harness::allocations;

#[test]
fn conformance() {
    crate::conformance::check(Flux);
}

#[test]
fn row_functions_allocate_nothing() {
    let messages = [
        "cpu,host=web01,region=us value=95.5,used=3i 1700000000000000000",
        "cpu,host=db02 value=5.5 1700000060000000000",
    ];
    for source in [
        "(r) => r.value > 90.0",
        r#"(r) => r.value + r.value > 80.0 and r.host == "web01" and r.region != "eu""#,
        r#"import "math" (r) => math.sqrt(x: r.value) * 0.5 + float(v: r.used)"#,
        "(r) => r.host =~ /^web[0-9]+$/ and r.value > 50.0",
        r#"(r) => contains(value: r.host, set: ["web01", "web02"])"#,
        r#"(r) => ({r with label: "${r.host} at ${r._time}: ${r.value}"})"#,
        r#"import "array" [r.value, 1.0] |> array.map(fn: (x) => x * r.value)"#,
        r#"import "date" date.hour(t: r._time, location: {zone: "Asia/Tokyo", offset: 0h})"#,
        r#"import "dict" dict.get(dict: ["web01": 1], key: r.host, default: 0)"#,
        r#"import "stream" r.value |> stream.delta() |> stream.movingAvg(window: 2)"#,
    ] {
        assert_eq!(allocations(Flux, source, &messages), 0, "{source}");
    }
}

#[test]
fn a_row_function_or_an_import_tells_the_dialect() {
    for source in ["(r) => r.a", "( r )=>r.a", "// note\nimport \"math\"\nmath.pi"] {
        assert_eq!(detect(None, source), Some(Flux), "{source}");
    }
    assert_eq!(detect(None, r#"lambda: "s" == '(r) =>'"#), Some(Tick));
    assert_eq!(detect(None, "r.a > 1"), None);
    assert_eq!(detect(None, r#"from(bucket: "b") |> range(start: -1h)"#), Some(Flux));
}
