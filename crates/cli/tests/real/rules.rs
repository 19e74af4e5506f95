use std::collections::BTreeMap;
use std::fs;

use serde_json::Value as Json;

use crate::data;
use crate::flespi::kilometres;
use crate::harness::telexpr;

fn run(name: &str, rules: &str, input: &str) -> Vec<Json> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, rules).unwrap();
    let ran = telexpr(&["run", path.to_str().unwrap(), input], "");
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stdout.lines().map(|line| line.parse().unwrap()).collect()
}

/// The minutes since the start of December 2013, of a time up to February 2014.
fn minutes(time: &str) -> i64 {
    let [month, day, hour, minute] =
        [5, 8, 11, 14].map(|at| time[at..at + 2].parse::<i64>().unwrap());
    ((month % 12 * 31 + day - 1) * 24 + hour) * 60 + minute
}

#[test]
fn a_machine_runs_cold() {
    let (path, rows) = data("nab/machine_temperature_system_failure.csv");
    let rules = r#"[[alert]]
        name = "cold"
        warn = 'movingAvg("value", 1h) < 70.0'
        crit = '"value" < 50.0'
        for = "30m""#;
    let events = run("machine.toml", rules, &path);
    let got =
        events.iter().map(|it| ["time", "level"].map(|name| it[name].as_str().unwrap().to_owned()));

    let (mut samples, mut since, mut level, mut expected) = (vec![], [None; 2], "ok", vec![]);
    for (time, value) in rows.lines().skip(1).map(|row| row.split_once(',').unwrap()) {
        // The file's clock steps back once, and a late sample counts at the latest time.
        let now = samples.last().map_or(0, |&(latest, _)| minutes(time).max(latest));
        let value: f64 = value.parse().unwrap();
        samples.push((now, value));
        let hour = samples.iter().rev().take_while(|&&(then, _)| then > now - 60);
        let mean = hour.clone().map(|(_, value)| value).sum::<f64>() / hour.count() as f64;
        let mut highest = "ok";
        for (since, (name, is_true)) in
            since.iter_mut().zip([("warn", mean < 70.0), ("crit", value < 50.0)])
        {
            *since = is_true.then(|| since.unwrap_or(now));
            if since.is_some_and(|since| now - since >= 30) {
                highest = name;
            }
        }
        if std::mem::replace(&mut level, highest) != highest {
            expected.push([time.replace(' ', "T") + "Z", highest.into()]);
        }
    }
    assert!(expected.iter().filter(|[_, level]| level == "crit").count() > 2);
    assert_eq!(got.collect::<Vec<_>>(), expected);
}

/// The time, whether the bus is moving, the kilometres since the fix before, and the place.
type Fix = (f64, bool, f64, [f64; 2]);

#[test]
fn the_trips_of_each_bus() {
    let (path, messages) = data("vehicles/austin-route-801.flespi.jsonl");
    let rules = r#"{"name":"trips","validate_interval":"duration >= 300",
        "selectors":[{"type":"expression","expression":"$position.speed > 5","max_messages_time_diff":600}],
        "counters":[{"name":"km","type":"expression","expression":"mileage()","method":"summary"}]}"#;
    let number = |it: &Json, name: &str| it[name].as_f64().unwrap();
    let mut trips = run("trips.json", rules, &path);
    trips.sort_by_key(|trip| trip["key"]["ident"].to_string());

    let mut buses: BTreeMap<String, Vec<Fix>> = BTreeMap::new();
    for message in messages.lines().map(|line| line.parse::<Json>().unwrap()) {
        let log = buses.entry(message["ident"].to_string()).or_default();
        let here =
            ["position.latitude", "position.longitude"].map(|it| number(&message, it).to_radians());
        let step = log.last().map_or(0.0, |&(.., before)| kilometres(before, here));
        log.push((
            number(&message, "timestamp"),
            number(&message, "position.speed") > 5.0,
            step,
            here,
        ));
    }
    let mut expected = Vec::new();
    for (bus, log) in &buses {
        for trip in log.chunk_by(|a, b| a.1 && b.1 && b.0 - a.0 <= 600.0) {
            let (begin, end) = (trip[0].0, trip[trip.len() - 1].0);
            if end - begin >= 300.0 {
                let is_open = trip.as_ptr_range().end == log.as_ptr_range().end;
                expected.push((
                    (bus.clone(), begin, end, is_open),
                    trip.iter().map(|it| it.2).sum::<f64>(),
                ));
            }
        }
    }
    assert!(expected.len() > 100);
    assert_eq!(trips.len(), expected.len());
    for (trip, (bounds, km)) in trips.iter().zip(expected) {
        let bus = trip["key"]["ident"].to_string();
        assert_eq!((bus, number(trip, "begin"), number(trip, "end"), trip["open"] == true), bounds);
        assert!((number(trip, "km") - km).abs() < 1e-9, "{trip}: {km}");
    }
}
