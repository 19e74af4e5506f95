use telexpr_core::{Arena, Duration, Fault, Kind, Object, Value};
use telexpr_formats::write::{self, CsvColumns, PointContext};
use telexpr_formats::{Event, Options};

use crate::invariants::{reader, visit};

fn printed(print: impl FnOnce(&mut Vec<u8>, &Arena) -> Result<(), Fault>) -> String {
    let mut out = Vec::new();
    match print(&mut out, &Arena::default()) {
        Ok(()) => String::from_utf8(out).unwrap(),
        Err(fault) => format!("{}! {fault}", out.len()),
    }
}

/// As text, as JSON and typed.
fn forms(value: Value<'_>) -> String {
    [write::text, write::json, write::typed]
        .map(|f| printed(|out, arena| f(out, value, arena)))
        .join("  ")
}

#[test]
fn each_value_has_three_forms() {
    assert_eq!(forms(Value::Null), r#"null  null  {"null":null}"#);
    assert_eq!(forms(Value::Float(7.0)), r#"7  7  {"float":7}"#);
    assert_eq!(forms(Value::Float(f64::INFINITY)), r#"+Inf  null  {"float":"+Inf"}"#);
    assert_eq!(forms(Value::Uint(3)), r#"3  3  {"uint":3}"#);
    assert_eq!(forms(Value::Str("a\"")), r#"a"  "a\""  {"string":"a\""}"#);
    assert_eq!(forms(Value::Bytes(b"ab")), r#"0x6162  "0x6162"  {"bytes":[97,98]}"#);
    assert_eq!(
        forms(Value::Time(-9_500_000_000)),
        r#"1969-12-31T23:59:50.5Z  "1969-12-31T23:59:50.5Z"  {"time":-9500000000}"#
    );
    assert_eq!(
        forms(Duration { months: -14, nanos: -90_000_000_000 }.into()),
        r#"-1y2mo1m30s  "-1y2mo1m30s"  {"duration":{"months":-14,"ns":-90000000000}}"#
    );
    assert_eq!(
        forms(Value::Record(&[("a", Value::Array(&[Value::Int(1)]))])),
        r#"{"a":[1]}  {"a":[1]}  {"record":{"a":{"array":[{"int":1}]}}}"#
    );
    assert_eq!(
        forms(Value::Dict(&[(Value::Int(1), Value::Bool(true))])),
        r#"{"1":true}  {"1":true}  {"dict":[[{"int":1},{"bool":true}]]}"#
    );
}

#[test]
fn an_object_is_typed_by_its_name() {
    #[derive(Debug)]
    struct Set;
    impl Object for Set {
        fn type_name(&self) -> &'static str {
            "set"
        }
        fn to_plain<'a>(&'a self, _: &'a Arena) -> Result<Value<'a>, Fault> {
            Ok(Value::Array(&[Value::Float(f64::NAN)]))
        }
    }
    assert_eq!(forms(Arena::default().object(Set).unwrap()), r#"[null]  [null]  {"set":["NaN"]}"#);
}

#[test]
fn only_extreme_floats_have_an_exponent() {
    let text = [1e-8, 1e-7, 0.1, 1e20, 1e21].map(|x| printed(|o, a| write::text(o, x.into(), a)));
    assert_eq!(text, ["1e-8", "0.0000001", "0.1", "100000000000000000000", "1e+21"]);
}

#[test]
fn a_value_that_shares_its_parts_cannot_print_for_ever() {
    let arena = Arena::default();
    let doubled =
        (0..60).fold(Value::Null, |part, _| Value::Array(arena.slice(&[part; 2]).unwrap()));
    arena.spend(9_900_000).unwrap();
    assert!(matches!(write::json(&mut Vec::new(), doubled, &arena), Err(Fault::Limit(..))));
    let arena = Arena::default();
    let deep =
        (0..100_000).fold(Value::Null, |part, _| Value::Array(arena.slice(&[part]).unwrap()));
    assert!(write::typed(&mut Vec::new(), deep, &arena).is_err());
}

#[test]
fn control_characters_are_escaped_for_a_terminal() {
    let mut out = "\x07|\x1b[2J\u{9b}°\t\r\n\r".as_bytes().to_vec();
    write::escape_controls(&mut out, 1);
    assert_eq!(str::from_utf8(&out), Ok("\x07|\\u001b[2J\\u009b°\t\r\n\\u000d"));
}

#[test]
fn a_record_is_a_point() {
    let context = PointContext { tags: &[("a b", "")], ..PointContext::default() };
    let point = |members: &[(&str, Value<'_>)]| {
        let members = [&[("_measurement", "m,n".into()), ("a b", "x=y".into())], members].concat();
        printed(|out, arena| write::line_protocol(out, Value::Record(&members), context, arena))
    };
    assert_eq!(
        point(&[
            ("i", Value::Int(1)),
            ("n", Value::Null),
            ("s", "\"\\".into()),
            ("_time", Value::Time(5))
        ]),
        r#"m\,n,a\ b=x\=y i=1i,s="\"\\" 5"#
    );
    assert_eq!(
        point(&[("table", Value::Int(0)), ("_field", "f".into()), ("_value", 1.5.into())]),
        r"m\,n,a\ b=x\=y f=1.5"
    );
    assert_eq!(point(&[]), "0! a point needs a field that is not null");
    assert_eq!(point(&[("f", f64::NAN.into())]), "0! `f` is NaN, which line protocol cannot hold");
}

#[test]
fn a_record_is_a_row_that_holds_no_formula() {
    let columns = CsvColumns::new(["a", "b", "c"]);
    let row = |members| printed(|out, arena| columns.write_row(out, Value::Record(members), arena));
    assert_eq!(row(&[("c", Value::Int(-1)), ("a", Value::Str("=1+\"2\""))]), r#""'=1+""2""",,-1"#);
    assert_eq!(
        row(&[("d", Value::Int(1))]),
        "0! `d` has no column, because the first record lacked it"
    );
}

fn amended(input: &str, name: &str, value: Value<'_>) -> String {
    printed(|out, arena| {
        visit(
            &reader(&[], &Options::default()),
            input.as_bytes(),
            (usize::MAX, true),
            |event, _| match event {
                Event::Header(header) => header.write_with(out, name, Some(Kind::Float)),
                Event::Message(message) => message.write_with(out, name, value, arena).unwrap(),
                Event::Error(error) => panic!("{error}"),
            },
        )
        .unwrap();
        Ok(())
    })
}

#[test]
fn a_value_is_added_in_the_format_of_the_input() {
    let add = |input| amended(input, "x", Value::Float(1.125));
    assert_eq!(
        add("{\"a\": 1.0 }\n{}\n{\"x\": [0], \"a\":1}"),
        "{\"a\": 1.0,\"x\":1.125 }\n{\"x\":1.125}\n{\"x\": 1.125, \"a\":1}\n"
    );
    assert_eq!(add("m,t=1 a=1.0 5\r\nm x=1i,a=2,x=3"), "m,t=1 a=1.0,x=1.125 5\r\nm x=1.125,a=2\n");
    assert_eq!(add("a,b\r\n\"1\",\r\n"), "a,b,x\r\n\"1\",,1.125\r\n");
    assert_eq!(add("x;b\n1;2,5\n"), "x;b\n1,1250;2,5\n");
    assert_eq!(
        add("#datatype,long\n#group,true\n,a\n,1\n"),
        "#datatype,long,double\n#group,true,false\n,a,x\n,1,1.125\n"
    );
    assert_eq!(amended("a,b\n1,2", "=x", "@y".into()), "a,b,'=x\n1,2,'@y\n");
}
