//! What comes from outside the source: constants, functions, metadata and geofences.

use std::any::Any;
use std::sync::Arc;

use serde_json::json;
use telexpr_core::{Kept, Native, Purity, Value};
use telexpr_dialects::Dialect::Flespi;
use telexpr_dialects::flespi::{Geofences, Metadata};
use telexpr_formats::write;
use telexpr_library::language::{HostFunction, Options, Var};

use crate::harness::{Run, options};

/// Each result as JSON, or `error`, joined by spaces.
fn results(source: &str, options: &Options, messages: &[impl AsRef<str>]) -> String {
    let results = Run::new(Flespi, source, options, &[]).unwrap().all(messages, write::json);
    results.iter().map(|it| it.as_deref().unwrap_or("error")).collect::<Vec<_>>().join(" ")
}

fn with(extra: impl Any + Send + Sync) -> Options {
    Options { extras: vec![Arc::new(extra)], ..options() }
}

#[test]
fn a_var_is_a_literal_or_else_a_string() {
    for (text, expected) in [
        ("-0x10", "-16"),
        ("true", "true"),
        ("null", "null"),
        ("'7'", r#""7""#),
        ("Van 12", r#""Van 12""#),
        ("1 + 1", r#""1 + 1""#),
        ("", r#""""#),
    ] {
        let options = Options { vars: vec![("x".into(), Var::Text(text.into()))], ..options() };
        assert_eq!(results("x", &options, &["{}"]), expected);
    }
}

#[test]
fn a_var_stands_for_the_bare_name_alone() {
    let options = Options { vars: vec![("x".into(), Var::Text("V*".into()))], ..options() };
    assert_eq!(results("$x == x", &options, &[r#"{"x":"Van"}"#, r#"{"x":"Bus"}"#]), "true false");
}

#[test]
fn integers_from_outside_become_doubles() {
    let mut list = Kept::default();
    list.set(Value::Array(&[Value::Int(7), Value::Int(2)])).unwrap();
    let host = |name: &str, value: Value<'static>| HostFunction {
        name: name.into(),
        parameters: Vec::new(),
        native: Native::new("host", Purity::Impure, move |_| Ok(value)),
    };
    let options = Options {
        vars: vec![("list".into(), Var::Value(list))],
        functions: vec![host("two", Value::Int(2)), host("mileage", Value::Float(f64::NAN))],
        ..options()
    };
    assert_eq!(results("list[0] / list[1]", &options, &["{}"]), "3.5");
    assert_eq!(results("two() / (two() + two())", &options, &["{}"]), "0.5");
    assert_eq!(results("mileage()", &options, &["{}"]), "error");
}

#[test]
fn metadata_is_that_of_the_messages_ident() {
    let file = json!({
        "007": {"limit": 80, "depot": {"gates": ["north", "south"]}, "a/b": true},
        "89014103211118510720": {"limit": 50},
    });
    let options = with(Metadata::parse(&format!("\u{feff}{file}")).unwrap());
    let messages =
        [r#"{"ident":"007"}"#, r#"{"ident":89014103211118510720}"#, r#"{"ident":7}"#, "{}"];
    for (key, expected) in [
        ("limit", "80 50 null null"),
        ("/depot/gates/1", r#""south" null null null"#),
        ("/depot/gates", r#"["north","south"] null null null"#),
        ("/a~1b", "true null null null"),
        ("depot.gates", "null null null null"),
    ] {
        assert_eq!(results(&format!("metadata('{key}')"), &options, &messages), expected);
    }
}

fn feature(name: &str, kind: &str, coordinates: serde_json::Value) -> serde_json::Value {
    json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": coordinates}})
}

#[test]
fn the_first_geofence_that_holds_the_position_names_it() {
    let square = |low: i32, high: i32| {
        json!([[low, low], [high, low], [high, high], [low, high], [low, low]])
    };
    let diamond = json!([[120, 0, 5], [122, 2, 5], [120, 4, 5], [118, 2, 5]]);
    let file = json!({"type": "FeatureCollection", "features": [
        feature("yard", "Polygon", json!([square(0, 10), square(4, 6)])),
        feature("town", "MultiPolygon", json!([[square(-20, 20)], [diamond]])),
    ]});
    let options = with(Geofences::parse(&file.to_string()).unwrap());
    for (longitude, latitude, expected) in [
        (1.0, 5.0, r#""yard""#),
        (5.0, 5.0, r#""town""#),
        (10.0, 3.0, r#""yard""#),
        (4.0, 4.0, r#""yard""#),
        (119.0, 2.0, r#""town""#),
        (119.0, 1.0, r#""town""#),
        (118.5, 0.0, "null"),
        (118.5, 4.0, "null"),
        (2.0, 50.0, "null"),
    ] {
        let message = json!({"position.latitude": latitude, "position.longitude": longitude});
        assert_eq!(results("geofence()", &options, &[message.to_string()]), expected, "{message}");
    }
    assert_eq!(results("geofence()", &options, &[r#"{"position.latitude":1}"#]), "null");
}

#[test]
fn an_unusable_file_is_refused_with_its_place() {
    let metadata = ["{", "[]", r#"{"a":1}"#].map(|text| Metadata::parse(text).unwrap_err());
    let geofences = [
        json!({"type": "Polygon"}),
        json!({"type": "Feature", "properties": {}}),
        feature("stop", "Point", json!([1, 2])),
        feature("flat", "Polygon", json!([[1, 2], [3, 4]])),
        feature("line", "Polygon", json!([[[1, 2], [3, 4]]])),
        feature("swapped", "Polygon", json!([[[30, -97], [31, -97], [31, -98]]])),
    ]
    .map(|file| Geofences::parse(&file.to_string()).unwrap_err());
    insta::assert_snapshot!([&metadata[..], &geofences].concat().join("\n"), @r#"
    bad JSON: EOF while parsing an object at line 1 column 1
    expected an object with a key for each `ident`, as in {"350000000000017": {"limit": 80}}
    the metadata of "a" must be an object, as in {"350000000000017": {"limit": 80}}
    expected a GeoJSON `FeatureCollection` or `Feature`
    feature 1 has no property `name`
    feature 1 ("stop"): the geometry must be a `Polygon` or a `MultiPolygon`
    feature 1 ("flat"): a polygon is a list of rings, each a list of positions
    feature 1 ("line"): a ring needs three corners
    feature 1 ("swapped"): a position is [longitude, latitude], with a latitude from -90 to 90
    "#);
}
