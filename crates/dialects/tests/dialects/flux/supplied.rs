//! What comes from outside the source: constants, functions and the zone.

use telexpr_core::{Kept, Native, Purity, Value};
use telexpr_dialects::Dialect::Flux;
use telexpr_formats::write;
use telexpr_library::language::{HostFunction, Options, Var};

use crate::harness::{Run, options};

fn result(source: &str, options: &Options) -> String {
    let result = Run::new(Flux, source, options, &[]).map_err(|error| error.message);
    result
        .and_then(|mut run| run.all(&["m v=2 0"], write::json).remove(0))
        .unwrap_or_else(|why| why)
}

fn with_var(name: &str, text: &str) -> Options {
    Options { vars: vec![(name.into(), Var::Text(text.into()))], ..options() }
}

#[test]
fn a_var_is_a_literal_or_else_a_string() {
    for (text, expected) in [
        ("-1.5", "-1.5"),
        ("true", "true"),
        (r#""7""#, r#""7""#),
        (r#"["a", "b"]"#, r#"["a","b"]"#),
        ("{low: -1}", r#"{"low":-1}"#),
        ("web-01", r#""web-01""#),
        ("007", r#""007""#),
        ("5 // a", r#""5 // a""#),
        (r#"[1, "a"]"#, r#""[1, \"a\"]""#),
        ("", r#""""#),
    ] {
        assert_eq!(result("x", &with_var("x", text)), expected);
    }
}

#[test]
fn a_var_overrides_a_top_level_name_and_no_other() {
    let source = "limit = 1 / 0  f = () => { limit = 7 return limit }  f() * limit";
    assert_eq!(result(source, &with_var("limit", "3")), "21");
    let source = r#"import "dict" dict.get(dict: d, key: "b", default: 0)"#;
    assert_eq!(result(source, &with_var("d", r#"["b": 2, "a": 1]"#)), "2");
}

#[test]
fn a_supplied_value_has_its_type() {
    let mut list = Kept::default();
    list.set(Value::Array(&[Value::Float(2.0)])).unwrap();
    let options = Options { vars: vec![("set".into(), Var::Value(list))], ..options() };
    assert_eq!(result("contains(value: r.v, set: set)", &options), "true");
    assert_eq!(result("set[0] + 1", &options), "the two sides of `+` must have one type");
}

#[test]
fn a_host_function_takes_named_arguments_and_hides_the_prelude() {
    let host = HostFunction {
        name: "length".into(),
        parameters: vec!["from".into(), "to".into()],
        native: Native::new("length", Purity::Pure, |call| {
            Ok((call.float(1)? - call.float(0)?).into())
        }),
    };
    let options = Options { functions: vec![host], ..options() };
    assert_eq!(result("length(to: 5.5, from: r.v)", &options), "3.5");
    assert_eq!(result("[length][0](to: 5.5, from: r.v)", &options), "3.5");
    assert_eq!(result("length(to: 5.5)", &options), "`length` needs the argument `from`");
}

#[test]
fn the_chosen_zone_is_the_default_location() {
    let source = r#"import "date" "${location.zone} ${location.offset} ${date.hour(t: r._time)}""#;
    for (zone, expected) in [("Asia/Tokyo", "Asia/Tokyo 0ns 9"), ("-05:00", "UTC -5h 19")] {
        let options = Options { zone: Some(zone.parse().unwrap()), ..options() };
        assert_eq!(result(source, &options), format!("{expected:?}"));
    }
}
