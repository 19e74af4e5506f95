use std::collections::HashMap;

use crate::data;
use crate::harness::telexpr;

/// How far the last of `values` lies from their mean, by the textbook's two passes.
fn sigma(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    if variance > 1e-20 { (values[values.len() - 1] - mean).abs() / variance.sqrt() } else { 0.0 }
}

#[test]
fn outliers_of_a_machine_temperature() {
    let (path, csv) = data("nab/machine_temperature_system_failure.csv");
    let rows: Vec<_> = csv.lines().skip(1).collect();
    let values: Vec<f64> =
        rows.iter().map(|row| row.split_once(',').unwrap().1.parse().unwrap()).collect();
    let outliers = (0..rows.len()).filter(|&at| sigma(&values[..=at]) > 3.0).map(|at| rows[at]);
    let expected: Vec<_> = ["timestamp,value"].into_iter().chain(outliers).collect();
    assert!(expected.len() > 100);

    let output = telexpr(&["filter", r#"lambda: sigma("value") > 3.0"#, &path], "").quiet();
    assert_eq!(output.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn busy_processors_in_telegraf_output() {
    let (_, points) = data("influx/telegraf.lp");
    let usage = |point: &str| {
        point.split([' ', ',']).find_map(|it| it.strip_prefix("usage_user=")?.parse::<f64>().ok())
    };
    let expected: Vec<_> = points.lines().filter(|point| usage(point) > Some(5.0)).collect();
    assert!(expected.len() > 10);

    let output = telexpr(&["filter", r#""usage_user" > 5.0"#], &points).quiet();
    assert_eq!(output.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn the_speed_of_each_bus() {
    let (path, messages) = data("vehicles/austin-route-801.flespi.jsonl");
    let output =
        telexpr(&["eval", "--key", "ident", r#"sigma("position.speed")"#, &path], "").quiet();
    assert_eq!(output.lines().count(), messages.lines().count());

    let mut speeds: HashMap<String, Vec<f64>> = HashMap::new();
    for (message, answer) in messages.lines().zip(output.lines()) {
        let message: serde_json::Value = message.parse().unwrap();
        let bus = speeds.entry(message["ident"].to_string()).or_default();
        bus.push(message["position.speed"].as_f64().unwrap());
        assert!((sigma(bus) - answer.parse::<f64>().unwrap()).abs() < 1e-9, "{message}: {answer}");
    }
    assert_eq!(speeds.len(), 12);
}
