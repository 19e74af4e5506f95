use telexpr_core::Limit;
use telexpr_formats::{FieldType, Format, Options};

use crate::{limited, read, read_with, values};

#[test]
fn scalars_and_collections_keep_their_order() {
    let line = r#"{"n":-1.5e2,"s":"a\n\u00e9\ud83d\ude00","b":true,"z":null,"o":{"y":[1,{}],"x":2,"y":[]}}"#;
    assert_eq!(
        values(line, &["n", "s", "b", "z", "o", "q"]),
        [r#"-150 "a\né😀" true - {"y":[],"x":2} -"#]
    );
}

#[test]
fn null_is_a_value_on_request() {
    let options = Options { null_is_value: true, ..Options::default() };
    assert_eq!(read_with(r#"{"a":null}"#, &["a", "b"], &options), ["1: null -"]);
}

#[test]
fn a_dotted_name_takes_the_flat_key_then_the_longest_prefix() {
    let input = r#"{"a":{"b":{"c":1}},"a.b":{"c":2},"a.b.c":3}
        {"a":{"b":{"c":1}},"a.b":{"c":2}}
        {"a":{"b":{"c":1},"b.c":4},"a.b":{"d":2}}
        {"a":{"b":{"c":1}}}
        {"a":[1]}"#;
    assert_eq!(values(input, &["a.b.c"]), ["3", "2", "4", "1", "-"]);
}

#[test]
fn keys_and_forced_types_see_the_spelling() {
    let line = r#"{"id":9007199254740993,"code":"007","\u006e":"12"}"#;
    assert_eq!(values(line, &["=id", "=code"]), [r#""9007199254740993" "007""#]);
    let types = [("id", FieldType::Int), ("n", FieldType::Uint), ("code", FieldType::Bool)];
    let options = Options { types: types.map(|(n, t)| (n.into(), t)).into(), ..Options::default() };
    assert_eq!(read_with(line, &["id", "n"], &options), ["1: 9007199254740993i 12u"]);
    assert_eq!(read_with(line, &["code"], &options), ["1! `007` in `code` is not a bool"]);
}

#[test]
fn the_time_is_in_the_first_field_that_is_named_like_one() {
    let input =
        "{\"TS\":1,\"Timestamp\":2}\n{\"time\":null,\"ts\":\"1970-01-02\"}\n{\"a\":{\"t\":3}}";
    assert_eq!(values(input, &["@time"]), ["1970-01-01T00:00:02Z", "1970-01-02T00:00:00Z", "-"]);
    let options = Options { time_field: Some("a.t".into()), ..Options::default() };
    assert_eq!(read_with(input, &["@time"], &options), ["1: -", "2: -", "3: 1970-01-01T00:00:03Z"]);
}

#[test]
fn a_malformed_line_costs_itself_whatever_is_selected() {
    assert_eq!(
        read("{\"a\":1}\n{\"a\":2,\"b\":01}\n\n{\"a\":\n[1]\n{\"a\":\"x\n{\"a\":3}", &["a"]),
        [
            "1: 1",
            "2! malformed JSON at column 12: a number cannot start with 0",
            "4! malformed JSON at column 6: expected a value",
            "5! malformed JSON at column 1: expected an object, which starts with `{`",
            "6! malformed JSON at column 8: a string is not closed",
            "7: 3",
        ]
    );
}

#[test]
fn every_layout_gives_the_same_messages() {
    for input in [
        r#"[{"a":1},{"a":2}]"#,
        "[\n {\n  \"a\": 1\n },\n {\n  \"a\": 2\n }\n]\n",
        "{\n\"a\":1\n}\n{\"a\":2}",
        r#"{"a":1} {"a":2}"#,
        r#"{"result":[{"a":1},{"a":2}],"next_key":5}"#,
        "{\n \"result\": [\n  {\"a\":1}]}\n{\"result\":[{\"a\":2}]}",
        "\u{feff}{\"a\":1}\r\n\u{feff}{\"a\":2}\r\n",
    ] {
        assert_eq!(values(input, &["a"]), ["1", "2"], "{input}");
    }
    let lines = Options { format: Some(Format::JsonLines), ..Options::default() };
    assert_eq!(read_with(r#"{"result":[{"a":1}]}"#, &["result"], &lines), [r#"1: [{"a":1}]"#]);
}

#[test]
fn the_errors_in_a_reply_are_reported() {
    assert_eq!(
        read(r#"{"result":[{"a":1}],"errors":[{"reason":"denied"}]}"#, &["a"]),
        ["1: 1", r#"1! the reply reports errors: `[{"reason":"denied"}]`"#]
    );
}

#[test]
fn a_broken_object_of_several_lines_is_one_error() {
    let input =
        "[\n {\n  \"a\": oops,\n  \"in\": [\n   {\"a\": 9}\n  ]\n },\n {\n  \"a\": 2\n }\n]";
    let error = "2! malformed JSON at column 8 of the message's line 2: expected a value";
    assert_eq!(read(input, &["a"]), [error, "8: 2"]);
}

#[test]
fn so_is_one_that_is_not_indented() {
    let outcomes = read("{\"a\":[\n1,\n2,\n}\n{\"a\":3}", &["a"]);
    assert!(outcomes.len() == 2 && outcomes[1] == "5: 3", "{outcomes:?}");
}

#[test]
fn an_array_on_one_line_loses_only_its_broken_items() {
    let outcomes = read(r#"[{"a":x,"b":{"a":9}},7,{"a":2}"#, &["a"]);
    assert_eq!(outcomes.len(), 4, "{outcomes:?}");
    assert_eq!(outcomes[2..], ["1: 2", "1! malformed JSON: the input ends before its array does"]);
}

#[test]
fn nesting_is_limited() {
    let nested =
        |depth: usize| format!("{{\"a\":{}1{}}}", "[".repeat(depth - 1), "]".repeat(depth - 1));
    assert!(read(nested(128), &["a"])[0].starts_with("1: [[["));
    let refusal = "1! over the `json-depth` limit of 128 levels of nested JSON";
    assert_eq!(read(nested(129), &[]), [refusal]);
    assert_eq!(read(format!("[{}]", nested(129)), &[]), [refusal]);
}

#[test]
fn size_is_limited() {
    let options = limited(Limit::Message, 9);
    let refusal = "2! over the `message` limit of 9 bytes in a message";
    for input in
        ["{\"a\":123}\n{\"a\":1234}\n{\"a\":1}", "[{\"a\":123},\n{\"a\":1234},\n{\"a\":1}]"]
    {
        assert_eq!(read_with(input, &["a"], &options), ["1: 123", refusal, "3: 1"]);
    }
}

#[test]
fn keys_that_never_repeat_are_forgotten_safely() {
    let input: String = (0..20_000).map(|n| format!("{{\"k{n}\":0,\"a\":{n}}}\n")).collect();
    let reader = crate::invariants::reader(&["a"], &Options::default());
    let lines = crate::invariants::transcript(&reader, input.as_bytes(), (usize::MAX, true));
    assert_eq!(lines, (0..20_000).map(|n| format!("{}: {n}", n + 1)).collect::<Vec<_>>());
}

#[test]
fn the_first_flaw_of_a_number_is_reported_however_the_input_arrives() {
    use crate::invariants::{reader, transcript};
    let options = Options { format: Some(Format::Json), ..Options::default() };
    for step in [1, usize::MAX] {
        let lines = transcript(&reader(&["a"], &options), br#"{"a":0018.W}"#, (step, false));
        assert_eq!(lines, ["1! malformed JSON at column 6: a number cannot start with 0"]);
    }
}
