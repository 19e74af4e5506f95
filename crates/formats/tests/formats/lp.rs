use telexpr_core::{Arena, Slot, Value};
use telexpr_formats::{Format, Options, Precision};

use crate::invariants::reader;
use crate::{read, read_with, values};

#[test]
fn a_point_has_every_selector() {
    let line = r#" c\ pu,z=1,a\=b=x\,y  f=1.,i=-2i,u=3u,s="q\"\\\n",b=T,f=.5  1000000000 "#;
    assert_eq!(
        values(line, &["a=b", "f", "i", "u", "s", "b"]),
        [r#""x,y" 0.5 -2i 3u "q\"\\\\n" true"#]
    );
    assert_eq!(
        values(line, &["@measurement", "@time", "@series", "=i"]),
        [r#""c pu" 1970-01-01T00:00:01Z "c\\ pu,a\\=b=x\\,y,z=1" "-2i""#]
    );
    assert_eq!(
        values("m,t=a f=1 0", &["@whole"]),
        [r#"{"_measurement":"m","t":"a","f":1,"_time":"1970-01-01T00:00:00Z"}"#]
    );
}

#[test]
fn the_series_ignores_the_order_of_tags() {
    assert_eq!(values("m,a=1,ab=2 f=1\nm,ab=2,a=1 f=1", &["@series"]), [r#""m,a=1,ab=2""#; 2]);
}

#[test]
fn the_clock_and_the_precision_give_the_time() {
    let options = Options {
        now: Some(5_500_000_000),
        precision: Some(Precision::Seconds),
        ..Options::default()
    };
    let times = read_with("m f=1\n# note\nm f=1 60", &["@time"], &options);
    assert_eq!(times, ["1: 1970-01-01T00:00:05Z", "3: 1970-01-01T00:01:00Z"]);
}

#[test]
fn malformed_points_are_refused_whatever_is_selected() {
    let options = Options { format: Some(Format::LineProtocol), ..Options::default() };
    for line in [
        "m",
        ",t=1 f=1",
        "m,t= f=1",
        "m,t f=1",
        "m,t=a=b f=1",
        "m,t=1,t=2 f=1",
        "m f=+1",
        "m f=NaN",
        "m f=0x1",
        "m f=1_0",
        "m f=1e999",
        "m f=1e",
        "m f=-1u",
        "m f=9223372036854775808i",
        "m f=tRUE",
        "m f=text",
        "m f=1,",
        "m f=\"a\"b",
        "m f=1 1.5",
        "m f=1 1 2",
        "m f=1 9223372036854775807",
    ] {
        let outcomes = read_with(format!("m,t=1 f=1\n{line}\nm,t=1 f=2"), &[], &options);
        assert!(
            outcomes.len() == 3 && outcomes[1].starts_with("2! malformed"),
            "{line}: {outcomes:?}"
        );
    }
}

#[test]
fn a_string_may_hold_newlines_but_a_stray_quote_swallows_nothing() {
    assert_eq!(read("m s=\"a\\\"\nm s=1\" 1\nm s=2", &["s"]), [r#"1: "a\"\nm s=1""#, "3: 2"]);
    let unclosed = "1! malformed line protocol at column 9: a string is not closed";
    assert_eq!(read("m s=\"a 1\nm s=1\nm s=\"b\"\n", &["s"]), [unclosed, "2: 1", "3: \"b\""]);
    assert_eq!(read("m s=\"a 1\nm s=1\n", &["s"]), [unclosed, "2: 1"]);
}

#[test]
fn a_name_that_is_both_tag_and_field_is_reported() {
    let (arena, mut slots) = (Arena::default(), [Value::Missing; 2]);
    let mut parser = reader(&["f", "x"], &Options::default()).parser();
    let message = parser.parse("m,x=a,y=b x=1,y=2,f=3\n", &arena, &mut slots).unwrap();
    assert_eq!((message.clashes, slots[1]), (&[Slot(1)][..], Value::Float(1.0)));
    assert_eq!(message.names(&arena).unwrap(), ["x", "y", "x", "y", "f"]);
    assert!(parser.parse("m f=1\nm f=2", &arena, &mut slots).is_err());
}

#[test]
fn a_damaged_first_line_does_not_hide_the_format() {
    assert_eq!(values("e=1 5\nm,a=b f=1\nm,a=b f=2", &["f"])[1..], ["1", "2"]);
    assert_eq!(values("m,a=b f=\nm,a=b f=1", &["f"])[1..], ["1"]);
    assert_eq!(values("1,\"b\":2}\n{\"f\":1,\"b\":2}", &["f"])[1..], ["1"]);
}
