use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use telexpr_core::{Arena, Limit, Value};
use telexpr_formats::write::{self, CsvColumns, PointContext};
use telexpr_formats::{Event, FieldType, Format, Options, parse_time};

use crate::invariants::{check_against_serde, check_reading, check_tight_loops, reader, visit};
use crate::limited;

/// Text put together from `pieces`, which `|` parts.
fn soup(pieces: &'static str, count: usize) -> impl Strategy<Value = String> {
    let piece = proptest::sample::select(pieces.split('|').collect::<Vec<_>>());
    proptest::collection::vec(piece, 0..count).prop_map(|pieces| pieces.concat())
}

fn json() -> impl Strategy<Value = String> {
    let scalar = r#"true|null|-?(0|[1-9][0-9]{0,20})(\.[0-9]{1,20})?([eE][-+]?[0-9]{1,3})?|"([aé ]|\\[n"\\/]|\\u00e9|\\ud83d\\ude00){0,20}""#;
    let object = |value| {
        let member = (r#" ?"([ab]|a{40}|\\u0061)" ?: ?"#, value)
            .prop_map(|(key, value): (String, String)| key + &value);
        proptest::collection::vec(member, 0..4)
            .prop_map(|members| format!("{{{}}}", members.join(",")))
    };
    let value = scalar.prop_recursive(3, 20, 4, move |inner| {
        let items = proptest::collection::vec(inner.clone(), 0..4);
        prop_oneof![items.prop_map(|items| format!("[{}]", items.join(" ,\n"))), object(inner)]
    });
    object(value.boxed())
}

/// The first message of `input` must be `expected`.
fn assert_reads_as(input: &[u8], options: &Options, expected: Value<'_>) {
    let mut count = 0;
    visit(&reader(&["@whole"], options), input, (5, true), |event, slots| {
        if !matches!(event, Event::Header(_)) {
            assert_eq!(slots[0], expected, "{:?}", String::from_utf8_lossy(input));
            count += 1;
        }
    })
    .unwrap();
    assert_eq!(count, 1);
}

const AWKWARD: &str = "a|b|é| |,|;|=|\"|\\|'|\n|\r|\t|-|#|\x01";

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 400, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn json_agrees_with_serde(text in json(), place: prop::sample::Index, damage in soup("{|}|[|]|\"|,|:|0|e|-|.|\\|\n", 2)) {
        check_against_serde(&text);
        let at = text.floor_char_boundary(place.index(text.len()));
        check_against_serde(&[&text[..at], &damage, &text[text.ceil_char_boundary(at + 1)..]].concat());
    }

    #[test]
    fn nothing_depends_on_cuts_or_on_the_schema(
        input in prop_oneof![
            soup("{\"a\":1}|{\"a\":|{\"result\":[|{|}|[|]|,|\n|\n |\"|\"b\":2|é", 24),
            soup("m a=1|m,a=x b=\"|\n|\n|\"|\\|,b=t| 1|#|\r", 24),
            soup("a,b\n|time,a\n|#group,true\n|1|NA|x|1,5|1.234|03/04/14|13/04/14|,|,|;|\"|\n|\n|\r", 24),
        ],
        step in 1..9usize,
        limit in prop_oneof![Just(12), Just(1000)],
        is_stored: bool,
    ) {
        check_reading(input.as_bytes(), &limited(Limit::Message, limit), step, is_stored);
    }

    #[test]
    fn what_is_written_reads_back(name in soup(AWKWARD, 4), text in soup(AWKWARD, 8), bits: u64) {
        let (name, text, number) = (format!("k{name}k"), format!("{text}x{text}"), f64::from_bits(bits));
        prop_assume!(number.is_finite());
        let members = [("_measurement", Value::Str(&text)), (&name, Value::Str(&text)), ("f", number.into())];
        let (record, arena, mut out) = (Value::Record(&members), Arena::default(), Vec::new());
        write::json(&mut out, record, &arena).unwrap();
        assert_reads_as(&out, &Options::default(), record);

        let (columns, mut out) = (CsvColumns::of(record).unwrap(), Vec::new());
        columns.write_header(&mut out);
        out.push(b'\n');
        columns.write_row(&mut out, record, &arena).unwrap();
        assert_reads_as(&out, &Options { types: vec![("f".into(), FieldType::Float)], ..Options::default() }, record);

        for tags in [&[][..], &[(&*name, "")]] {
            let members = [&members[..], &[("_time", Value::Time(1))]].concat();
            let (record, mut out) = (Value::Record(&members), Vec::new());
            if write::line_protocol(&mut out, record, PointContext { tags, ..Default::default() }, &arena).is_ok() {
                assert_reads_as(&out, &Options { format: Some(Format::LineProtocol), ..Options::default() }, record);
            }
        }
    }

    #[test]
    fn tight_loops_agree_with_the_full_scanners(value in prop_oneof![
        soup("0|1|123456789|-|.|e|i|u|/| |,|true|null|false", 6),
        soup("\"|\"|a|abcdefghijklmn|\\|\t|é", 6).prop_map(|text| format!("\"{text}\"")),
    ]) {
        check_tight_loops(r#"{"a":1,"b":1}"#, &format!(r#"{{"a":{value},"b":{value}}}"#), Format::JsonLines);
        check_tight_loops("m x=1,a=1,b=1", &format!("m x=1,a={value},b={value} 1"), Format::LineProtocol);
    }

    #[test]
    fn a_time_reads_back(nanos: i64) {
        let mut out = Vec::new();
        write::time(&mut out, nanos);
        prop_assert_eq!(parse_time(str::from_utf8(&out).unwrap(), &Options::default()), Ok(nanos));
    }
}
