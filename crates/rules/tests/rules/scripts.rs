//! Kapacitor's stream scripts.

use insta::assert_snapshot;
use serde_json::json;
use telexpr_rules::Kind::Script;
use telexpr_rules::{Engine, Retention};

use crate::harness::{
    Heard, cause, feed, load, load_with, refusal, render, run, series, with_file,
};

fn check(text: &str) -> String {
    let found = with_file(Script, text, &[], |file| file.check());
    render(&found.unwrap_or_else(|errors| errors), text)
}

#[test]
fn constants_and_named_pipelines_feed_several_alerts() {
    let script = r#"
        dbrp "telegraf"."autogen"
        var limit = 40 * 2
        var tags = ['host']
        var total = lambda: "cpu" == 'total'
        var data = stream
            |from().database('db').measurement('cpu').where(total).groupBy(tags)
        data|alert().crit(lambda: "v" > limit).slack().channel('#ops').exec('rm')
        data|alert().warn(lambda: "v" > 5)|httpOut('latest')
    "#;
    let lines = ["cpu,host=a,cpu=total v=90 1", "cpu,host=b,cpu=0 v=90 2", "mem,cpu=total v=90 3"];
    assert_snapshot!(run(Script, script, &lines).lines.join("\n"), @r#"
    {"time":"1970-01-01T00:00:01Z","rule":"stem","key":{"host":"a"},"level":"crit","previous":"ok","id":"cpu:host=a","message":"cpu:host=a is CRITICAL","fields":{"v":90}}
    {"time":"1970-01-01T00:00:01Z","rule":"stem#2","key":{"host":"a"},"level":"warn","previous":"ok","id":"cpu:host=a","message":"cpu:host=a is WARNING","fields":{"v":90}}
    "#);
    let remark = "handlers and outputs are never run: slack, exec, httpOut";
    assert_eq!(load(Script, script).remarks(), [remark]);
}

#[test]
fn a_level_falls_only_once_its_reset_is_true() {
    let script = r#"stream|from()|alert()
        .warn(lambda: "v" > 70).warnReset(lambda: "v" < 60)
        .crit(lambda: "v" > 80).critReset(lambda: "v" < 75)"#;
    let events = run(Script, script, &series(&[71, 65, 85, 76, 72, 61, 85, 65])).events;
    assert_eq!(
        events,
        ["0 stem warn", "20 stem crit", "40 stem warn", "60 stem crit", "70 stem ok"]
    );
}

#[test]
fn a_lower_level_does_not_run_while_a_higher_one_holds() {
    let script = r#"stream|from()|alert().crit(lambda: "v" > 1).warn(lambda: count() == 2)"#;
    let events = run(Script, script, &series(&[2, 2, 0, 0])).events;
    assert_eq!(events, ["0 stem crit", "20 stem ok", "30 stem warn"]);
}

#[test]
fn the_current_level_runs_again_when_it_turns_false() {
    let script = "stream|from()|alert().crit(lambda: count() % 3 == 1)";
    let events = run(Script, script, &series(&[0; 3])).events;
    assert_eq!(events, ["0 stem crit", "10 stem ok", "20 stem crit"]);
}

#[test]
fn a_point_that_fails_leaves_the_level() {
    let script = r#"stream|from()|alert().crit(lambda: "v" > 1)"#;
    assert_eq!(run(Script, script, &["m v=2 0", "m w=0 1"]).events, ["0 stem crit"]);
}

#[test]
fn state_is_for_each_group_except_in_from() {
    let lines = ["m,k=a v=0 0", "m,k=b v=0 1", "m,k=a v=0 2"];
    let events = |start| run(Script, &format!("{start}|alert().crit(lambda: TRUE)"), &lines).events;
    assert_eq!(events("stream|from().groupBy('k').where(lambda: count() == 2)"), ["1 stem crit"]);
    assert_eq!(events("stream|from()|groupBy('k')|where(lambda: count() == 2)"), ["2 stem crit"]);
}

/// What an alert sees after `nodes`.
fn fields_after(nodes: &str, line: &str) -> serde_json::Value {
    let reads = ["a", "b", "v", "s", "t"].map(|name| format!("isPresent(\"{name}\")")).join(" OR ");
    let script = format!("stream|from(){nodes}|alert().crit(lambda: TRUE OR {reads})");
    run(Script, &script, &[line]).column("fields")[0].clone()
}

#[test]
fn eval_keeps_tags_and_only_the_fields_that_it_is_told_to() {
    let after = |keep| {
        let eval = format!(r#"|eval(lambda: "v" * 2.0, lambda: "a" + 1.0).as('a', 'b'){keep}"#);
        fields_after(&eval, "m,t=x v=1,s=\"y\" 0")
    };
    assert_eq!(after(""), json!({"a": 2, "b": 3, "t": "x"}));
    assert_eq!(after(".keep()"), json!({"a": 2, "b": 3, "v": 1, "s": "y", "t": "x"}));
    assert_eq!(after(".keep('b', 's')"), json!({"b": 3, "s": "y", "t": "x"}));
    assert_eq!(after(".keep('absent')"), json!(null));
    let from_json = fields_after("|eval(lambda: 1).as('a')", r#"{"v":1,"s":"y"}"#);
    assert_eq!(from_json, json!({"a": 1, "s": "y"}));
}

#[test]
fn naming_a_field_again_undoes_a_result_of_that_name() {
    let eval = r#"|eval(lambda: "v" * 2.0, lambda: "v" + 10.0).as('v', 'b')"#;
    assert_eq!(fields_after(eval, "m v=1 0"), json!({"v": 1, "b": 11}));
}

#[test]
fn default_fills_only_gaps() {
    let default = "|default().field('v', 5.0).field('a', 1).field('a', 2).tag('t', 'none')";
    assert_eq!(fields_after(default, "m v=1 0"), json!({"a": 2, "v": 1, "t": "none"}));
}

#[test]
fn tags_that_a_script_makes_count_in_its_groups() {
    let keys = |grouping| {
        let script = format!(
            "stream|from()|default().tag('dc', 'a b')|eval(lambda: string(\"v\")).as('t').tags('t')
             |groupBy{grouping}|alert().crit(lambda: TRUE)"
        );
        run(Script, &script, &["m,h=x v=1 0", "n,h=x v=1 1", "m,h=y v=2 2"]).column("key")
    };
    assert_eq!(keys("('t')"), json!([{"t": "1"}, {"t": "2"}]));
    assert_eq!(keys("(*).exclude('t')"), json!([{"dc": "a b", "h": "x"}, {"dc": "a b", "h": "y"}]));
    assert_eq!(keys("().byMeasurement()"), json!([{"_measurement": "m"}, {"_measurement": "n"}]));
}

#[test]
fn quiet_hides_failures_and_a_branch_without_an_alert_does_not_run() {
    let failures = |rest| {
        let script = format!(r#"stream|from()|eval(lambda: "v" + 1).as('a'){rest}"#);
        run(Script, &script, &series(&[1])).failures.len()
    };
    assert_eq!(["|alert()", ".quiet()|alert()", "|log()"].map(failures), [1, 0, 0]);
}

#[test]
fn an_alert_passes_on_only_the_points_that_it_raises_or_clears() {
    let script = r#"stream|from()|alert().crit(lambda: "v" > 1).levelTag('l').durationField('d')
        |alert().warn(lambda: "l" == 'CRITICAL' AND "d" >= 10000000000)"#;
    let events = run(Script, script, &series(&[0, 2, 2, 0])).events;
    assert_eq!(events, ["10 stem crit", "20 stem#2 warn", "30 stem ok", "30 stem#2 ok"]);
}

#[test]
fn from_can_align_times() {
    let events = |how| {
        let script = format!("stream|from().{how}(1m)|alert().crit(lambda: TRUE)");
        run(Script, &script, &["m v=1 90"]).events
    };
    assert_eq!(["truncate", "round"].map(events), [["60 stem crit"], ["120 stem crit"]]);
}

#[test]
fn templates_print_as_go_does() {
    let messages = |template: &str| {
        let script = format!(
            r#"stream|from()|alert().id('{{{{ .TaskName }}}}/{{{{.Group}}}}').message('{template}')
               .crit(lambda: "v" > 5)"#
        );
        run(Script, &script, &["m,h=x v=12345678.25,n=3i 0", "m,h=x v=-1.5 90"]).column("message")
    };
    for (template, first, second) in [
        ("{{ .ID }} {{ .Duration }}", "stem/nil 0s", "stem/nil 1m30s"),
        ("{{ .Time }}", "1970-01-01 00:00:00 +0000 UTC", "1970-01-01 00:01:30 +0000 UTC"),
        (r#"{{ index .Tags "h" }}{{ .Tags.no }} {{ .Fields.n }}"#, "x 3", "x <no value>"),
        (r#"{{ index .Fields "v" }}"#, "1.234567825e+07", "-1.5"),
        (r#"{{ index .Fields "v" | printf "%0.2f%%" }}"#, "12345678.25%", "-1.50%"),
        (r#"{{ printf "%-2s|%06.1f" .Name (index .Fields "v") }}"#, "m |12345678.2", "m |-001.5"),
        (r#"a {{- if eq .Level "OK" }}up{{ else if .Tags.h }}down{{ end -}} !"#, "adown!", "aup!"),
        (
            "{{ range .Tags }}x{{ end }}",
            "{{ range .Tags }}x{{ end }}",
            "{{ range .Tags }}x{{ end }}",
        ),
    ] {
        assert_eq!(messages(template), json!([first, second]));
    }
}

#[test]
fn a_template_script_takes_its_values_from_outside() {
    let script = "var m string var by list var limit float var test lambda var unit = 1.0
        stream|from().measurement(m).groupBy(by).where(test)|alert().crit(lambda: \"v\" * unit > limit * 2.0)";
    assert_eq!(cause(Script, script), "`m` has no value");
    assert_eq!(check(script), "");
    let vars =
        [("m", "007"), ("by", "a,b"), ("limit", "3"), ("test", "\"v\" > 0"), ("unit", "2.0")];
    let mut engine = Engine::new(load_with(Script, script, &vars), Retention::default());
    let mut heard = Heard::default();
    feed(&mut engine, &["007,a=x,b=y v=4 0"], &mut heard);
    assert_eq!(heard.column("key"), json!([{"a": "x", "b": "y"}]));
}

#[test]
fn any_other_node_is_refused_by_name() {
    assert_snapshot!(refusal(Script, "stream|from()|window().period(1m)"), @r"
    error: the node `window` is not supported
     --> rules:1:15
      |
    1 | stream|from()|window().period(1m)
      |               ^^^^^^
      |
      = help: the nodes that run are `stream`, `from`, `where`, `groupBy`, `eval`, `default`, `alert`
    ");
    for (text, message) in [
        ("batch|query('SELECT 1')", "the node `batch` is not supported"),
        ("stream@holt().size(1)", "the node `@holt` is not supported"),
        ("stream.from()", "`stream` has no property `from`"),
        ("data|alert()", "`data` is no pipeline"),
        ("stream|alert().slack().critt(lambda: TRUE)", "`alert` has no property `critt`"),
        ("stream|alert().crit(TRUE)", "expected a lambda"),
        ("stream|from().measurement(\"cpu\")", "expected a string, in single quotes"),
        ("stream|eval(lambda: 1).as('a').tags('b')", "the tag `b` is not named in `.as(…)`"),
        ("stream|where(lambda: \"a\" = 1)", "there is no operator `=`"),
        ("var a = 1 var a = 2", "`a` is declared twice"),
    ] {
        assert_eq!(cause(Script, text), message);
    }
}

#[test]
fn a_check_finds_each_bad_lambda_of_any_script() {
    let script = "var unused = lambda: 1 + 1.0\nvar other = batch|query('q').groupBy(time(1m), *)\n\
                  stream|join(other, stream|stateCount(lambda: sigam(\"v\")))";
    let found = check(script);
    assert_eq!(found.matches("error: ").count(), 2);
    assert!(found.contains("rules:1:22") && found.contains("rules:3:46"), "{found}");
    assert!(check("stream|window()").starts_with("note: the node `window`"));
}

#[test]
fn size_gets_a_refusal_and_length_does_not() {
    let nested = format!("{}stream{}", "stream|union(".repeat(5000), ")".repeat(5000));
    assert!(cause(Script, &nested).contains("`nesting` limit"));
    let doubling = (1..60).map(|n| format!("var l{n} = [l{0}, l{0}]\n", n - 1));
    let lists = format!("var l0 = ['a']\n{}", doubling.collect::<String>());
    assert!(cause(Script, &lists).contains("`program` limit"));
    let long = format!("stream{}|alert().crit(lambda: TRUE)", "|default()".repeat(20_000));
    assert_eq!(run(Script, &long, &series(&[1])).events, ["0 stem crit"]);
}
