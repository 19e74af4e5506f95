//! Public test suites and real files, from the folder that `TELEXPR_DATA` names.

#[allow(dead_code)]
#[path = "../formats/invariants.rs"]
mod invariants;

use std::collections::HashSet;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use invariants::{is_same, reader, transcript, visit};
use serde_json::{Value as Json, json};
use telexpr_core::{Arena, Value};
use telexpr_formats::{Event, FieldType, Format, Options};

const AT_ONCE: (usize, bool) = (usize::MAX, true);

fn file(name: &str) -> Vec<u8> {
    let folder = std::env::var_os("TELEXPR_DATA").expect("TELEXPR_DATA names the data folder");
    std::fs::read(Path::new(&folder).join(name)).unwrap()
}

fn cases(name: &str, count: usize) -> Vec<Json> {
    let text = String::from_utf8(file(name)).unwrap();
    let cases: Vec<Json> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), count);
    cases
}

fn decode(text: &Json) -> Vec<u8> {
    BASE64_STANDARD.decode(text.as_str().unwrap()).unwrap()
}

#[test]
fn json_that_must_be_accepted_is() {
    for case in cases("formats/json-must-accept.jsonl", 95) {
        let text = decode(&case["base64"]);
        let options =
            Options { format: Some(Format::Json), null_is_value: true, ..Options::default() };
        let (expected, mut agreed) = (serde_json::from_slice(&text).unwrap(), Vec::new());
        visit(
            &reader(&["v"], &options),
            &[b"{\"v\":", &text[..], b"}"].concat(),
            AT_ONCE,
            |_, slots| {
                agreed.push(is_same(slots[0], &expected));
            },
        )
        .unwrap();
        assert_eq!(agreed, [true], "{}", case["name"]);
    }
}

#[test]
fn the_csv_spectrum_reads_as_its_rows() {
    for case in cases("formats/csv-spectrum.jsonl", 11) {
        let rows = case["rows"].as_array().unwrap();
        let names: Vec<&str> = rows[0].as_object().unwrap().keys().map(String::as_str).collect();
        let types = names.iter().map(|&name| (name.to_owned(), FieldType::Str)).collect();
        let mut seen = Vec::new();
        visit(
            &reader(&names, &Options { types, ..Options::default() }),
            &decode(&case["base64"]),
            AT_ONCE,
            |event, slots| {
                let text = |slot: &Value<'_>| {
                    if let Value::Str(text) = slot { json!(text) } else { json!("") }
                };
                if !matches!(event, Event::Header(_)) {
                    seen.push(Json::Object(
                        names.iter().map(|n| n.to_string()).zip(slots.iter().map(text)).collect(),
                    ));
                }
            },
        )
        .unwrap();
        assert_eq!(&seen, rows, "{}", case["name"]);
    }
}

/// The corpus follows a stricter decoder. InfluxDB takes these lines, and so do we.
const ACCEPTED_BY_INFLUXDB: [&str; 4] = ["\tm v=1", "x\x01y v=1", "m,x\x01y=v v=1", "m x\x01y=1"];

#[test]
fn the_line_protocol_corpus_decodes() {
    for case in cases("formats/line-protocol-decode.jsonl", 240) {
        let text = case["text"].as_str().map_or_else(|| decode(&case["text"]["binary"]), Vec::from);
        let precision =
            case["precision"].as_str().unwrap().trim_start_matches('1').parse().unwrap();
        let (format, now) = (Some(Format::LineProtocol), case["defaultTime"].as_i64());
        let options = Options { format, now, precision: Some(precision), ..Options::default() };
        let (mut points, mut has_failed) = (Vec::new(), false);
        visit(&reader(&["@whole"], &options), &text, AT_ONCE, |event, slots| match event {
            Event::Message(message) => {
                points.push(point(slots[0], message.tags(&Arena::default()).unwrap()))
            }
            _ => has_failed = true,
        })
        .unwrap();
        let is_lenient = ACCEPTED_BY_INFLUXDB.iter().any(|line| line.as_bytes() == text);
        assert_eq!(has_failed, case["error"] == true && !is_lenient, "{}", case["text"]);
        if let Some(expected) = case["result"].as_array() {
            assert_eq!(
                points,
                expected.iter().map(expected_point).collect::<Vec<_>>(),
                "{}",
                case["text"]
            );
        }
    }
}

fn point(record: Value<'_>, tags: &[(&str, &str)]) -> Json {
    let Value::Record(members) = record else { panic!("{record:?}") };
    let entry = |&(key, value): &(&str, Value<'_>)| {
        let value = match value {
            Value::Str(text) if key == "_measurement" || tags.contains(&(key, text)) => json!(text),
            Value::Str(text) => json!({"string": text}),
            Value::Float(number) => json!({"float": number}),
            Value::Int(number) => json!({"int": number}),
            Value::Uint(number) => json!({"uint": number}),
            Value::Bool(truth) => json!({"bool": truth}),
            Value::Time(nanos) => json!(nanos),
            other => panic!("{other:?}"),
        };
        (key.to_owned(), value)
    };
    Json::Object(members.iter().map(entry).collect())
}

fn expected_point(point: &Json) -> Json {
    let mut flat = json!({"_measurement": point["name"], "_time": point["time"]});
    for pair in ["tags", "fields"].iter().flat_map(|part| point[part].as_array().unwrap()) {
        let as_float = pair["value"]["float"].as_f64().map(|number| json!({"float": number}));
        flat[pair["key"].as_str().unwrap()] = as_float.unwrap_or_else(|| pair["value"].clone());
    }
    flat
}

#[test]
fn every_message_of_the_real_files_has_a_time() {
    for (name, count) in [
        ("nab/machine_temperature_system_failure.csv", 22_695),
        ("influx/telegraf.lp", 1000),
        ("influx/bird-migration.lp", 8971),
        ("influx/bird-migration.csv", 17_964),
        ("vehicles/austin-route-801.csv", 3952),
        ("vehicles/austin-route-801.flespi.jsonl", 3952),
        ("vehicles/flespi-vendor-sample.json", 1),
    ] {
        let lines = transcript(
            &reader(&["@time", "@whole"], &Options::default()),
            &file(name),
            (4000, false),
        );
        assert_eq!(lines.iter().filter(|line| line.contains("Z {")).count(), count, "{name}");
        assert_eq!(lines.len(), count, "{name}");
    }
}

#[test]
fn annotated_csv_and_line_protocol_agree_on_the_gulls() {
    let latitudes = |name| {
        let lines = transcript(
            &reader(&["@series", "@time", "lat"], &Options::default()),
            &file(name),
            AT_ONCE,
        );
        let rows = lines.iter().map(|line| line.split_once(' ').unwrap().1.to_owned());
        rows.filter(|row| !row.ends_with('-')).collect::<HashSet<_>>()
    };
    // The export has two positions for a few instants, of which the points keep one.
    let (rows, points) =
        (latitudes("influx/bird-migration.csv"), latitudes("influx/bird-migration.lp"));
    assert_eq!(rows.intersection(&points).count(), 8971);
}
