//! The default limits through the public interface, on the stack that a spawned thread gets.
//! Programs, values, states and errors are all dropped there too.

#![cfg(all(feature = "tick", feature = "flespi", feature = "flux", feature = "bosun"))]

use telexpr::Dialect::{Bosun, Flespi, Flux, Tick};
use telexpr::{Compiler, Dialect, Error, Limit, Value};

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn eval(dialect: Dialect, source: &str, message: &str) -> Result<Value, Error> {
    let program = telexpr::compile(dialect, source)?;
    program.eval(message, &mut program.new_state())
}

#[track_caller]
fn assert_refused(result: Result<Value, Error>, limit: &str) {
    let text = result.unwrap_err().to_string();
    assert!(text.contains(&format!("over the `{limit}` limit")), "{text}");
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inner, &close.repeat(depth)].concat()
}

#[test]
fn sources() {
    on_small_stack(|| {
        for dialect in [Tick, Flespi, Flux, Bosun] {
            let eval = |source: &str| eval(dialect, source, "{}");
            assert_eq!(eval(&nested("-(", "1.0", ")", 200)).unwrap(), Value::Float(1.0));
            assert_refused(eval(&nested("-(", "1.0", ")", 201)), "nesting");
            assert_refused(eval(&"(".repeat(1 << 20)), "nesting");
            assert_eq!(eval(&["1.0"; 20_000].join(" + ")).unwrap(), Value::Float(20_000.0));
            assert_eq!(eval(&nested("- ", "1.0", "", 20_000)).unwrap(), Value::Float(1.0));
            let padded = |length: usize| nested("", "1.0", " ", length - 3);
            assert_eq!(eval(&padded(1 << 20)).unwrap(), Value::Float(1.0));
            assert_refused(eval(&padded((1 << 20) + 1)), "source");
        }
    });
}

#[test]
fn messages() {
    on_small_stack(|| {
        let deep = |depth| nested(r#"{"a":"#, "1", "}", depth);
        let long = |length: usize| format!(r#"{{"a":1,"s":"{}"}}"#, "x".repeat(length - 14));
        for (dialect, source) in [(Tick, r#"isPresent("a.a")"#), (Flespi, "a"), (Flux, "r.a")] {
            assert!(eval(dialect, source, &deep(128)).is_ok());
            assert_refused(eval(dialect, source, &deep(129)), "json-depth");
            assert_refused(eval(dialect, source, &deep(1_000_000)), "json-depth");
        }
        assert_eq!(eval(Flespi, "a", &long(16 << 20)).unwrap(), Value::Float(1.0));
        assert_refused(eval(Flespi, "a", &long((16 << 20) + 1)), "message");
    });
}

#[test]
fn limits_on_depth_cannot_be_raised_until_the_stack_overflows() {
    on_small_stack(|| {
        let eval = |dialect, source: &str, message: &str| {
            let compiler = Compiler::new(dialect).limit(Limit::Nesting, usize::MAX);
            let program = compiler.limit(Limit::JsonDepth, usize::MAX).compile(source)?;
            program.eval(message, &mut program.new_state())
        };
        let deep = |depth| nested(r#"{"a":"#, "1", "}", depth);
        for (dialect, source) in
            [(Flespi, "a"), (Flux, "r"), (Flux, "r == r"), (Flux, "display(v: r)")]
        {
            eval(dialect, source, &deep(500)).unwrap();
            assert_refused(eval(dialect, source, &deep(501)), "json-depth");
        }
        for dialect in [Tick, Flespi, Flux, Bosun] {
            assert!(eval(dialect, &nested("-(", "1.0", ")", 5000), "{}").is_ok());
            assert_refused(eval(dialect, &nested("-(", "1.0", ")", 5001), "{}"), "nesting");
        }
        let flux = |source: &str, a: &str| eval(Flux, source, &format!(r#"{{"a":"{a}"}}"#));
        for (open, close) in [("[", "]"), ("{a: ", "}")] {
            assert!(flux(&nested(open, "r.a", close, 500), "x").is_ok());
            assert_refused(flux(&nested(open, "r.a", close, 501), "x"), "nesting");
        }
        let calls = nested("array.map(arr: [r.a], fn: (x) => ", "x", ")[0]", 600);
        assert_eq!(flux(&format!(r#"import "array" {calls}"#), "x").unwrap(), "x".into());
        let search = r#"import "regexp" regexp.findString(r: regexp.compile(v: r.a), v: "b")"#;
        assert_eq!(flux(search, &nested("(?:a|", "b", ")+", 1000)).unwrap(), "b".into());
    });
}
