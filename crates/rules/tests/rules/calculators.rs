//! flespi's calculators.

use insta::assert_snapshot;
use serde_json::{Value as Json, json};
use telexpr_rules::Kind::Calculators;
use telexpr_rules::{Engine, Retention};

use crate::harness::{Heard, cause, feed, load, refusal, run};

/// A calculator that selects on `v > 0`, with more `options` for its selector and for itself.
fn calculator(options: &Json, own: &Json) -> String {
    let merged = |mut into: Json, from: &Json| {
        into.as_object_mut().unwrap().extend(from.as_object().unwrap().clone());
        into
    };
    let selector = merged(json!({"type": "expression", "expression": "v > 0"}), options);
    merged(json!({"selectors": [selector]}), own).to_string()
}

/// Messages ten seconds apart. `?` lacks `v`, and a space is a gap.
fn messages(values: &str) -> Vec<String> {
    let message = |(index, v)| match v {
        '?' => format!(r#"{{"ident":"d","timestamp":{}}}"#, index * 10),
        _ => format!(r#"{{"ident":"d","timestamp":{},"v":{v}}}"#, index * 10),
    };
    values.char_indices().filter(|&(_, v)| v != ' ').map(message).collect()
}

/// Each interval as `begin-end:sum`, the sum being of `v` over its messages.
fn intervals(options: Json, values: &str) -> String {
    let sum = json!({"counters": [{"name": "v", "type": "parameter", "method": "summary"}]});
    let heard = run(Calculators, &calculator(&options, &sum), &messages(values));
    let interval = |line: &String| {
        let it: Json = serde_json::from_str(line).unwrap();
        format!("{}-{}:{}{}", it["begin"], it["end"], it["v"], it.get("open").map_or("", |_| "+"))
    };
    heard.lines.iter().map(interval).collect::<Vec<_>>().join(" ")
}

#[test]
fn an_interval_runs_from_its_first_message_to_its_last() {
    assert_eq!(intervals(json!({}), "0120304"), "10-20:3 40-40:3 60-60:4+");
    assert_eq!(intervals(json!({"invert": true}), "1001"), "10-20:0");
    assert_eq!(
        intervals(json!({"expression": "v", "method": "change"}), "1122?2"),
        "0-10:2 20-30:4 50-50:2+"
    );
}

#[test]
fn neighbouring_messages_can_be_merged() {
    let merging =
        |key: &str| json!({"expression": "v > 4", key: true, "max_messages_time_diff": 10});
    assert_eq!(intervals(merging("merge_message_before"), "1562 71"), "0-20:12 50-50:7");
    assert_eq!(intervals(merging("merge_message_after"), "156217 1"), "10-30:13 50-50:7");
    let changes = json!({"expression": "v", "method": "change", "merge_message_after": true});
    assert_eq!(intervals(changes, "112"), "0-20:4 20-20:2+");
}

#[test]
fn an_unknown_message_ends_an_interval_unless_it_is_merged() {
    assert_eq!(intervals(json!({"max_inactive": 99}), "1?2"), "0-0:1 20-20:2+");
    assert_eq!(intervals(json!({"merge_unknown": true}), "?1?2?0?"), "10-40:3");
}

#[test]
fn a_short_stop_lies_inside_an_interval_and_a_long_one_outside() {
    let options = || json!({"expression": "v > 4", "max_inactive": 20});
    assert_eq!(intervals(options(), "5116111712"), "0-30:13 70-70:7+");
    assert_eq!(intervals(options(), "51   6"), "0-0:5 50-50:6+");
    assert_eq!(intervals(options(), "5    6"), "0-50:11+");
}

#[test]
fn lengths_can_drop_an_interval() {
    assert_eq!(intervals(json!({"min_duration": 10}), "101101"), "20-30:2");
    assert_eq!(intervals(json!({"max_active": 10}), "1110110"), "40-50:2");
    assert_eq!(intervals(json!({"min_active": 20, "max_inactive": 10}), "1010001101"), "60-90:3+");
    assert_eq!(intervals(json!({"max_messages_time_diff": 0}), "1  1"), "0-30:2+");
}

#[test]
fn a_validator_hides_messages_from_its_owner_alone() {
    assert_eq!(intervals(json!({"validate_message": "v != 7"}), "717170"), "10-30:9");
    let own = json!({"validate_message": "v != 0", "counters": [
        {"name": "all", "type": "expression", "expression": "1", "method": "summary"},
        {"name": "big", "type": "expression", "expression": "1", "method": "summary",
         "validate_message": "v > 1"},
    ]});
    let heard = run(Calculators, &calculator(&json!({}), &own), &messages("10?2"));
    assert_eq!([heard.column("all"), heard.column("big")], [json!([2]), json!([1])]);
}

#[test]
fn each_method_folds_the_messages_that_do_not_fail() {
    let methods = ["first", "last", "minimum", "maximum", "average", "summary", "difference"];
    let counter = |name, expression, method| json!({"name": name, "type": "expression", "expression": expression, "method": method});
    let mut counters = methods.map(|method| counter(method, "v", method)).to_vec();
    counters.push(
        json!({"name": "rate", "type": "interval", "expression": "summary / duration + high"}),
    );
    counters.push(counter("high", "v > 3", "duration"));
    counters.push(counter("step", "v - #v", "first"));
    counters.push(counter("none", "absent", "last"));
    let text = calculator(&json!({"merge_unknown": true}), &json!({"counters": counters}));
    assert_snapshot!(run(Calculators, &text, &messages("038?270")).lines.join("\n"), @r#"{"rule":"stem","key":{"ident":"d"},"begin":10,"end":50,"duration":40,"first":3,"last":7,"minimum":2,"maximum":8,"average":5,"summary":20,"difference":4,"rate":20.5,"high":20,"step":3,"none":null}"#);
}

#[test]
fn a_dropped_interval_is_not_the_previous_one() {
    let own = json!({"validate_interval": "duration >= 10", "counters": [
        {"name": "rest", "type": "interval", "expression": "begin - previous('end')"},
    ]});
    let heard = run(Calculators, &calculator(&json!({}), &own), &messages("1101011"));
    assert_eq!([heard.column("rest"), heard.column("open")], [json!([0, 40]), json!([null, true])]);
}

#[test]
fn a_late_message_counts_at_the_latest_time() {
    let lines = [100, 120, 110].map(|time| format!(r#"{{"timestamp":{time},"v":1}}"#));
    let heard = run(Calculators, &calculator(&json!({}), &json!({})), &lines);
    assert_eq!(heard.column("end"), json!([120]));
}

#[test]
fn a_forgotten_key_reports_its_interval() {
    let rules = load(Calculators, &calculator(&json!({}), &json!({})));
    let retention = Retention { ttl: Some(15_000_000_000), ..Retention::default() };
    let mut heard = Heard::default();
    feed(&mut Engine::new(rules, retention), &messages("11 1"), &mut heard);
    assert_eq!(heard.column("end"), json!([10]));
}

#[test]
fn a_reply_of_the_service_loads() {
    let own = json!({"id": 1, "validate_message": "", "timezone": "UTC", "metadata": {"a": [[]]}});
    let reply = format!(r#"{{"result":[{0},{0}]}}"#, calculator(&json!({"name": ""}), &own));
    let rules = load(Calculators, &reply);
    assert_eq!(rules.names(), ["stem", "stem#2"]);
    assert_eq!(rules.diagnostics(), []);
}

#[test]
fn what_cannot_run_is_refused_by_name() {
    let selector = |options| calculator(&options, &json!({}));
    let counter = |counter: Json| calculator(&json!({}), &json!({"counters": [counter]}));
    for (text, message) in [
        (selector(json!({"type": "geofence"})), "the selector type `geofence` is not supported"),
        (selector(json!({"max_inactiv": 1})), "unknown key `max_inactiv` in a selector"),
        (selector(json!({"min_duration": "1m"})), "expected a number of seconds, not a string"),
        (r#"{"selectors":[{},{}]}"#.into(), "a second selector is not supported"),
        (
            counter(json!({"name": "r", "type": "route"})),
            "the counter type `route` is not supported",
        ),
        (
            counter(json!({"name": "end", "type": "parameter"})),
            "an interval already has a field `end`",
        ),
        (counter(json!({"name": "a+b", "type": "parameter"})), "`a+b` is no parameter's name"),
        ("[".repeat(100_000) + &"]".repeat(100_000), "expected a calculator, not a list"),
        ("{\n\"a\": 1,\n}".into(), "bad JSON: key must be a string"),
    ] {
        assert_eq!(cause(Calculators, &text), message);
    }
    let text = r#"{"selectors":[{"type":"expression","expression":"\"\u00e9\" == abss(v)"}]}"#;
    assert!(refusal(Calculators, text).contains("rules:1:64"));
}
