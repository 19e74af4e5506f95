//! Rule files in TOML.

use insta::assert_snapshot;
use proptest::prelude::*;
use serde_json::json;
use telexpr_core::{Selector, Value};
use telexpr_rules::Kind::Alerts;
use telexpr_rules::{Engine, Retention};

use crate::harness::{Heard, cause, feed, load, load_with, refusal, run, series, start};

fn alert(body: &str) -> String {
    format!("[[alert]]\nname = 'a'\n{body}\n")
}

#[test]
fn the_highest_true_condition_is_the_level_of_each_key() {
    let rules = r#"
        key = ["host"]
        vars = { limit = 90.0 }
        [[alert]]
        name = "cpu_high"
        measurement = "cpu"
        where = '''"cpu" == 'total' '''
        warn = '"v" > 75'
        crit = '"v" > limit'
    "#;
    let heard = run(
        Alerts,
        rules,
        &[
            "cpu,host=a,cpu=total v=95 1",
            "cpu,host=b,cpu=total v=10 2",
            "cpu,host=a,cpu=0 v=10 3",
            "mem,host=a,cpu=total v=10 4",
            "cpu,host=a,cpu=total v=80 5",
            "cpu,cpu=total v=80 6",
        ],
    );
    assert_snapshot!(heard.lines.join("\n"), @r#"
    {"time":"1970-01-01T00:00:01Z","rule":"cpu_high","key":{"host":"a"},"level":"crit","previous":"ok","fields":{"v":95}}
    {"time":"1970-01-01T00:00:05Z","rule":"cpu_high","key":{"host":"a"},"level":"warn","previous":"crit","fields":{"v":80}}
    {"time":"1970-01-01T00:00:06Z","rule":"cpu_high","key":{"host":null},"level":"warn","previous":"ok","fields":{"v":80}}
    "#);
}

#[test]
fn events_come_by_message_and_then_by_rule_as_written() {
    let rules = r#"alert = [
        { name = "z", crit = '"v" > 1', key = "host" },
        { name = "y", info = 'v > 0', dialect = "flespi" },
        { name = "x", warn = '"v" > 1', key = "host" },
    ]"#;
    let events = run(Alerts, rules, &series(&[1, 2, 0])).events;
    assert_eq!(events, ["0 y info", "10 z crit", "10 x warn", "20 z ok", "20 y ok", "20 x ok"]);
}

#[test]
fn a_failure_leaves_the_level_and_the_other_conditions_still_run() {
    let rules = alert("warn = '\"w\" > 1'\ncrit = 'count() >= 4'");
    let heard = run(Alerts, &rules, &["m w=2 0", "m x=1 1", "m w=\"s\" 2", "m x=1 3", "m w=0 4"]);
    assert_eq!(heard.events, ["0 a warn", "4 a crit"]);
    assert_eq!(heard.failures, ["a: cannot apply `>` to `\"w\"` (a string) and `1` (an int)"]);
}

#[test]
fn a_name_that_is_both_tag_and_field_fails_in_tick() {
    let heard = run(Alerts, &alert("crit = '\"v\" > 1.0'"), &["m,v=x v=0 0", "m,v=x v=2 1"]);
    assert_eq!((heard.events.len(), heard.failures.len()), (0, 2));
}

#[test]
fn each_condition_is_held_on_its_own() {
    let rules = alert("warn = '\"v\" > 1'\ncrit = '\"v\" > 5'\nfor = '20s'");
    let events = run(Alerts, &rules, &series(&[2, 9, 0, 2, 9, 9, 9, 2, 0])).events;
    assert_eq!(events, ["50 a warn", "60 a crit", "70 a warn", "80 a ok"]);
    let failures = run(Alerts, &rules, &[r#"{"v":9}"#]).failures;
    assert!(failures[0].contains("`for` needs the time"));
}

#[test]
fn a_filter_with_state_has_one_for_each_key_and_rule() {
    let rules = r#"key = "k"
        alert = [
            { name = "a", where = "count() == 2", crit = "TRUE" },
            { name = "b", where = "count() == 2", crit = "TRUE" },
        ]"#;
    let events = run(Alerts, rules, &["m,k=x v=0 0", "m,k=y v=0 1", "m,k=x v=0 2"]).events;
    assert_eq!(events, ["2 a crit", "2 b crit"]);
}

#[test]
fn a_null_is_a_value_only_to_the_dialect_that_has_one() {
    let rules = r#"alert = [
        { name = "tick", crit = 'isPresent("v")' },
        { name = "flespi", crit = "exists('v')", dialect = "flespi" },
    ]"#;
    assert_eq!(run(Alerts, rules, &[r#"{"v":null}"#]).events, ["0 flespi crit"]);
}

#[test]
fn a_rule_has_its_own_zone() {
    let rules = alert("tz = 'Asia/Tokyo'\ncrit = 'hour(\"time\") == 9'");
    assert_eq!(run(Alerts, &rules, &series(&[0])).events, ["0 a crit"]);
}

#[test]
fn a_var_may_be_a_duration_and_yields_to_one_from_outside() {
    let text = "vars = { span = '15s', limit = 100, host = '007' }\n".to_owned()
        + &alert("crit = '''movingSum(\"v\", span) > limit AND host == '007' '''");
    let rules = load_with(Alerts, &text, &[("limit", "3")]);
    let mut heard = Heard::default();
    feed(&mut Engine::new(rules, Retention::default()), &series(&[2, 2, 1]), &mut heard);
    assert_eq!(heard.events, ["10 a crit", "20 a ok"]);
}

#[test]
fn the_star_is_the_measurement_and_all_tags() {
    let heard = run(Alerts, &alert("key = '*'\ncrit = 'TRUE'"), &[r"m,b=x\,y,a=1 v=1 0"]);
    assert_eq!(heard.column("key"), json!([{"_measurement": "m", "a": "1", "b": "x,y"}]));
}

#[test]
fn the_summary_adds_up_each_keys_time_at_each_level() {
    let mut engine = start(Alerts, &alert("key = 'k'\ncrit = '\"v\" > 1.0'"));
    let lines = ["m,k=x v=0 0", "m,k=y v=2 5", "m,k=x v=2 60", "m,k=y v=0 15", "m,k=x v=2 62"];
    feed(&mut engine, &lines, &mut Heard::default());
    let (_, tally) = engine.tallies().next().unwrap();
    assert_eq!(tally.to_string(), "5 seen, fired 2 times; ok 1m, crit 12s");
}

#[test]
fn the_regexes_of_a_file_are_limited_together() {
    let rule = |n| format!("[[alert]]\nname = 'r{n}'\ncrit = '\"s\" =~ /{n}\\pL{{100}}/'\n");
    let cause = cause(Alerts, &(0..3000).map(rule).collect::<String>());
    assert!(cause.contains("the `program` limit"), "{cause}");
}

#[test]
fn an_observer_can_see_every_message() {
    let mut heard = Heard { samples: Some(Vec::new()), ..Heard::default() };
    let mut engine = start(Alerts, &alert("key = 'k'\ncrit = '\"v\" > 1.0'"));
    feed(&mut engine, &["m,k=x v=0 0", "m,k=x v=2 1"], &mut heard);
    assert_eq!(
        heard.samples.unwrap(),
        [
            r#"0 [("k", Str("x"))] ok [("v", Float(0.0))]"#,
            r#"0 [("k", Str("x"))] crit [("v", Float(2.0))]"#,
        ]
    );
}

#[test]
fn a_message_that_changes_no_level_allocates_nothing() {
    let text = alert("key = 'k'\nwarn = 'sigma(\"v\") > 9'\ncrit = '\"v\" > 9'\nfor = '1m'");
    let rules = load(Alerts, &text);
    let value = |selector: &Selector| match selector {
        Selector::Time => Value::Time(0),
        Selector::Written(_) => "key".into(),
        _ => 1.0.into(),
    };
    let slots: Vec<_> = rules.schema().selectors().iter().map(value).collect();
    let (mut engine, mut heard) = (Engine::new(rules, Retention::default()), Heard::default());
    let mut take = || (0..1000).for_each(|_| engine.take(&slots, &[], &mut heard));
    take();
    assert_eq!(allocation_counter::measure(take).count_total, 0);
}

/// An observer that wants samples has every condition evaluated, with no shortcut.
#[test]
fn shortcuts_change_neither_events_nor_the_summary() {
    let operator = prop::sample::select(&["<", "<=", ">", ">=", "==", "!="]);
    let condition = (prop::sample::select(&["v", "v", "v", "w"]), operator, -1..=1, any::<bool>());
    let alerts = prop::collection::vec(prop::collection::vec(condition, 1..=3), 1..4);
    let value = prop::sample::select(&["-2", "-1", "-0.0", "0", "5e-324", "1", "1i", "2", "t"]);
    let values = prop::collection::vec((value.clone(), value), 0..40);
    proptest!(ProptestConfig::with_cases(128), |(alerts in alerts, values in values)| {
        let mut text = String::new();
        for (name, conditions) in alerts.iter().enumerate() {
            text += &format!("[[alert]]\nname = '{name}'\n");
            for (level, (field, operator, bound, is_int)) in ["warn", "info", "crit"].iter().zip(conditions) {
                text += &format!("{level} = '\"{field}\" {operator} {bound}{}'\n", if *is_int { "" } else { ".0" });
            }
        }
        let lines: Vec<_> = values.iter().zip(0..).map(|((v, w), at)| format!("m v={v},w={w} {at}")).collect();
        let rules = load(Alerts, &text);
        let [quick, careful] = [None, Some(Vec::new())].map(|samples| {
            let mut engine = Engine::new(rules.clone(), Retention::default());
            let mut heard = Heard { samples, ..Heard::default() };
            feed(&mut engine, &lines, &mut heard);
            let tallies: Vec<_> = engine.tallies().map(|(_, tally)| tally.clone()).collect();
            (heard.lines, heard.failures, tallies)
        });
        prop_assert_eq!(quick, careful);
    });
}

#[test]
fn errors_point_into_the_file() {
    assert_snapshot!(refusal(Alerts, &alert(r#"crit = "\"a\" > 1 AND sigam(\"v\") > 3""#)), @r#"
    error: unknown function `sigam`
     --> rules:3:23
      |
    3 | crit = "\"a\" > 1 AND sigam(\"v\") > 3"
      |                       ^^^^^ did you mean `sigma`?
    "#);
    assert_snapshot!(refusal(Alerts, &alert("critical = 'TRUE'")), @r"
    error: unknown key `critical` in an alert
     --> rules:3:1
      |
    3 | critical = 'TRUE'
      | ^^^^^^^^ did you mean `crit`?
    ");
}

#[test]
fn each_slip_is_named() {
    for (text, message) in [
        (String::new(), "the file has no `[[alert]]`"),
        ("[[alerts]]".into(), "unknown key `alerts` in a rule file"),
        ("[[alert]]\ncrit = 'TRUE'".into(), "an alert needs `name`"),
        (alert(""), "an alert needs `info`, `warn` or `crit`"),
        (alert("crit = 'TRUE'").repeat(2), "two rules are named `a`"),
        (alert("crit = true"), "expected a string, not a bool"),
        (alert("crit = 'TRUE'\nfor = 10"), "expected a duration such as \"10m\", not a number"),
        (alert("crit = 'TRUE'\nfor = '-1s'"), "`for` cannot be negative"),
    ] {
        assert_eq!(cause(Alerts, &text), message);
    }
    assert!(cause(Alerts, &format!("x = {}", "[".repeat(100_000))).starts_with("bad TOML"));
}
