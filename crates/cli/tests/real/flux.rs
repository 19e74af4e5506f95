use std::collections::HashMap;

use serde_json::{Value as Json, json};

use crate::data;
use crate::harness::telexpr;

type Row<'t> = HashMap<&'t str, &'t str>;

/// The rows of every table in annotated CSV that has no quotes, with the defaults filled in.
fn rows(csv: &str) -> Vec<Row<'_>> {
    let (mut defaults, mut header, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    for cells in csv.lines().map(|line| line.split(',').collect::<Vec<_>>()) {
        match cells[..] {
            ["#default", ..] => defaults = cells,
            ["", "result", ..] => header = cells,
            ["", _, ..] => {
                let cell = |at: usize| if cells[at].is_empty() { defaults[at] } else { cells[at] };
                rows.push((1..header.len()).map(|at| (header[at], cell(at))).collect());
            }
            _ => {}
        }
    }
    rows
}

/// The tags and fields of each point, and its time.
fn points(text: &str) -> Vec<(Row<'_>, i64)> {
    let point = |line| {
        let (pairs, time) = str::rsplit_once(line, ' ').unwrap();
        (
            pairs.split([',', ' ']).filter_map(|it| it.split_once('=')).collect(),
            time.parse().unwrap(),
        )
    };
    text.lines().map(point).collect()
}

fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

fn records(source: &str, path: &str) -> Vec<Json> {
    let output = telexpr(&["eval", "--output", "json", source, path], "").quiet();
    output.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn birds_in_the_north_on_summer_mornings() {
    const HOUR: i64 = 3_600_000_000_000;
    const JUNE_2019: i64 = 1_559_347_200_000_000_000;
    let (path, text) = data("influx/bird-migration.lp");
    let passes = |(point, time): &(Row<'_>, i64)| {
        ["91752A", "91823A", "91916A"].contains(&point["id"])
            && number(point["lat"]) > 50.0
            && *time >= JUNE_2019
            && time / HOUR % 24 < 12
    };
    let lines = text.lines().zip(points(&text));
    let expected: Vec<_> = lines.filter(|(_, point)| passes(point)).map(|(line, _)| line).collect();
    assert!(expected.len() > 100);

    let source = r#"import "date"
        (r) => r._measurement == "migration" and contains(value: r.id, set: ["91752A", "91823A", "91916A"])
            and r.lat > 50 and r._time >= 2019-06-01 and date.hour(t: r._time) < 12"#;
    let output = telexpr(&["filter", source, &path], "").quiet();
    assert_eq!(output.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_transformed_point_keeps_its_tags_fields_and_time() {
    let (path, text) = data("influx/bird-migration.lp");
    let source = "(r) => ({r with north_km: r.lat * 111.2})";
    let output = telexpr(&["eval", "--output", "lp", source, &path], "").quiet();
    assert_eq!(output.lines().count(), 8971);
    for ((before, time), (mut after, same_time)) in points(&text).into_iter().zip(points(&output)) {
        assert_eq!(number(after.remove("north_km").unwrap()), number(before["lat"]) * 111.2);
        for field in ["lat", "lon"] {
            assert_eq!(number(after[field]), number(before[field]));
        }
        assert_eq!((after["id"], after.len(), same_time), (before["id"], before.len(), time));
    }
}

#[test]
fn annotated_rows_have_their_types() {
    let (path, csv) = data("influx/bird-migration.csv");
    let expected = rows(&csv).into_iter().map(|row| {
        json!({
            "at": row["_time"],
            "label": format!("{}/{}", row["id"], row["_field"]),
            "odd": row["table"].parse::<i64>().unwrap() % 2 == 1,
            "south": row["_field"] == "lat" && number(row["_value"]) < 0.0,
        })
    });
    let source = r#"(r) => ({
        at: r._time, label: "${r.id}/${r._field}", odd: r.table % 2 == 1,
        south: r._field == "lat" and r._value < 0.0,
    })"#;
    let got = records(source, &path);
    assert!(got.iter().filter(|row| row["south"] == true).count() > 100);
    assert_eq!(got, expected.collect::<Vec<_>>());
}

#[test]
fn three_results_with_their_own_columns_and_defaults() {
    let (path, csv) = data("influx/cpu-three-results.csv");
    let rows = rows(&csv);
    let source = "(r) => ({r with _value: r._value / 100.0, fresh: r._time >= r._stop})";
    let got = records(source, &path);
    assert_eq!(got.len(), rows.len());
    for (got, row) in got.iter().zip(&rows) {
        assert_eq!(got["_value"].as_f64(), Some(number(row["_value"]) / 100.0));
        assert_eq!(got["fresh"], row["_time"] == row["_stop"]);
        for column in ["result", "_time", "_start", "_field", "_measurement", "cpu", "host"] {
            assert_eq!(got[column], row[column]);
        }
    }

    let expected = rows.iter().filter(|row| row["result"] != "max" && number(row["_value"]) > 3.0);
    let source = r#"(r) => r.result != "max" and r._value > 3.0"#;
    let count = telexpr(&["filter", "--count", source, &path], "").quiet();
    assert!(count != "0\n" && count == format!("{}\n", expected.count()), "{count}");
}
