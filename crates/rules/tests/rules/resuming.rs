//! A run that goes on from a checkpoint.

use std::sync::Arc;

use proptest::prelude::*;
use serde_json::json;
use telexpr_rules::{Engine, Kind, Retention, Rules};

use crate::harness::{Heard, feed, load, run, series, start};

const ALERTS: &str = include_str!("fixtures/alerts.toml");
const SCRIPT: &str = include_str!("fixtures/script.tick");
const CALCULATORS: &str = include_str!("fixtures/calculators.json");

/// A key, the seconds since the message before, and a value, which a message may lack.
type Step = (u8, i64, Option<u8>);

fn messages(steps: impl IntoIterator<Item = Step>) -> Vec<String> {
    let mut time = 1000;
    let message = |(ident, seconds, v): Step| {
        time += seconds;
        let v = v.map(|v| format!(r#","v":{v}"#)).unwrap_or_default();
        format!(r#"{{"ident":"{ident}","timestamp":{time}{v}}}"#)
    };
    steps.into_iter().map(message).collect()
}

/// Runs the pieces of a stream one after another, each in a new engine.
fn in_pieces(
    rules: &Arc<Rules>,
    retention: Retention,
    pieces: std::slice::Chunks<'_, String>,
) -> Heard {
    let (mut engine, mut heard) = (Engine::new(rules.clone(), retention), Heard::default());
    for piece in pieces {
        let saved = engine.save();
        engine = Engine::new(rules.clone(), retention);
        assert_eq!(engine.restore(&saved), Ok(Default::default()));
        feed(&mut engine, piece, &mut heard);
    }
    engine.finish(&mut heard);
    heard
}

#[test]
fn a_run_cut_anywhere_says_what_an_unbroken_one_says() {
    let all = [(Kind::Alerts, ALERTS), (Kind::Script, SCRIPT), (Kind::Calculators, CALCULATORS)];
    let all = all.map(|(kind, text)| load(kind, text));
    let step = (0..3u8, -5..15i64, prop::option::weighted(0.9, 0..10u8));
    let (steps, ttl) = (prop::collection::vec(step, 0..50), prop::option::of(20..60u64));
    proptest!(ProptestConfig::with_cases(64), |(steps in steps, length in 1..4usize, ttl in ttl)| {
        let lines = messages(steps);
        let retention = Retention { ttl: ttl.map(|it| it * 1_000_000_000), ..Retention::default() };
        for rules in &all {
            let unbroken = in_pieces(rules, retention, lines.chunks(usize::MAX));
            prop_assert_eq!(in_pieces(rules, retention, lines.chunks(length)), unbroken);
        }
    });
}

/// The fixtures were written by the first release, after the first 40 of these messages.
#[test]
fn checkpoints_of_version_1_still_restore() {
    let lines = messages((0..80).map(|n: u8| (n % 2, 5, Some(n / 2 * 3 % 11))));
    for (kind, text, name) in [
        (Kind::Alerts, ALERTS, "alerts"),
        (Kind::Script, SCRIPT, "script"),
        (Kind::Calculators, CALCULATORS, "calculators"),
    ] {
        let (mut heard, mut engine) = (Heard::default(), start(kind, text));
        feed(&mut engine, &lines[..40], &mut heard);
        let path = format!("tests/rules/fixtures/{name}.v1.state");
        let mut engine = start(kind, text);
        assert_eq!(engine.restore(&std::fs::read(path).unwrap()), Ok(Default::default()));
        feed(&mut engine, &lines[40..], &mut heard);
        engine.finish(&mut heard);
        assert!(heard.lines.len() > 5);
        assert_eq!(heard, run(kind, text, &lines));
    }
}

/// Runs `before` over the first lines and `after` over the last, and gives what the second says.
fn edited(kind: Kind, before: &str, after: &str, lines: &[String]) -> (Vec<String>, Heard) {
    let (last, first) = lines.split_last().unwrap();
    let (mut stopped, mut resumed) = (start(kind, before), start(kind, after));
    feed(&mut stopped, first, &mut Heard::default());
    let (changes, mut heard) = (resumed.restore(&stopped.save()).unwrap(), Heard::default());
    feed(&mut resumed, &[last], &mut heard);
    (changes.sentences().collect(), heard)
}

#[test]
fn a_new_threshold_keeps_the_state_and_the_level() {
    let before = "alert = [{ name = 'a', warn = 'count() > 1' }, { name = 'old', crit = 'TRUE' }]";
    let after = "alert = [{ name = 'new', crit = 'FALSE' }, { name = 'a', crit = 'count() > 2' }]";
    let (changes, heard) = edited(Kind::Alerts, before, after, &series(&[0; 3]));
    assert_eq!(
        changes,
        [
            "the level in rule `new` starts afresh",
            "the saved state of the level in rule `old` is dropped",
        ]
    );
    assert_eq!(
        [heard.column("previous"), heard.column("level")],
        [json!(["warn"]), json!(["crit"])]
    );
}

#[test]
fn a_new_counter_leaves_the_open_interval_and_the_other_counters() {
    let with = |names: &[&str]| {
        let counter = |name| json!({"name": name, "type": "expression", "expression": "1", "method": "summary"});
        let counters: Vec<_> = names.iter().map(counter).collect();
        let selector =
            json!({"type": "expression", "expression": "v", "merge_message_after": true});
        json!({"selectors": [selector], "counters": counters}).to_string()
    };
    let (changes, heard) =
        edited(Kind::Calculators, &with(&["old"]), &with(&["new", "old"]), &series(&[1, 1, 0]));
    assert_eq!(changes, ["the counter `new` in rule `stem` (by ident) starts afresh"]);
    assert_eq!([heard.column("old"), heard.column("new")], [json!([3]), json!([1])]);
}
