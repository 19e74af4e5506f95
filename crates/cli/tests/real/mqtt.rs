//! MQTT, against a real broker. It needs `mosquitto`, `mosquitto-clients` and `openssl`.

use std::fs;
use std::ops::Range;
use std::process::Command;

use crate::broker::{Broker, Process, free_port, succeed};
use crate::harness::{command, telexpr};

fn numbers(range: Range<u32>) -> Vec<String> {
    range.map(|n| n.to_string()).collect()
}

#[test]
fn a_payload_is_read_in_any_format_and_has_its_topic() {
    let broker = Broker::running();
    let (source, url) = (r#""topic" + ' ' + string("value")"#, broker.url("plant/#"));
    let run = Process::subscribed(&["eval", source, &url]);
    for (topic, payload) in [
        ("plant/json", "{\n \"value\": 1,\n \"topic\": \"forged\"\n}"),
        ("plant/cut", "{\"value\":"),
        ("plant/array", r#"[{"value":2},{"value":3}]"#),
        ("plant/lp", "m value=4\nm value=5"),
        ("plant/word", "ON"),
        ("elsewhere", "0"),
        ("plant/csv", "name,value\na,6"),
        ("plant/bare", "7.5"),
    ] {
        broker.publish(topic, payload);
    }
    let expected = ["json 1", "array 2", "array 3", "lp 4", "lp 5", "csv 6", "bare 7.5"];
    assert_eq!(run.lines(7), expected.map(|line| format!("plant/{line}")));
    let ended = run.stop("INT");
    assert_eq!(ended.status, Some(5));
    insta::assert_snapshot!(ended.stderr, @"
    error: plant/cut:1: malformed JSON at column 10: expected a value
    error: plant/word:1: expected JSON, line protocol, CSV with a header and rows, or a number
    note: 2 of 9 messages failed
    ");
}

#[test]
fn each_topic_can_have_its_own_state() {
    let broker = Broker::running();
    let run = Process::subscribed(&[
        "eval",
        "--key=topic",
        "count()",
        &broker.url("a"),
        &broker.url("b"),
    ]);
    ["a", "a", "b", "a"].iter().for_each(|topic| broker.publish(topic, "{}"));
    assert_eq!(run.lines(4), ["1", "2", "1", "3"]);
}

#[test]
fn stops_in_the_midst_of_a_flood_lose_and_repeat_nothing() {
    const ALL: u32 = 20_000;
    let broker = Broker::running();
    let words = ["eval", "--client-id=flood", "\"n\"", &broker.url("t")];
    assert_eq!(Process::subscribed(&words).stop("TERM").status, Some(0));
    broker.count("t", 0..ALL);
    let (mut seen, mut runs) = (Vec::new(), 0);
    while seen.len() < ALL as usize {
        let run = Process::spawn(&mut command(&words));
        seen.extend(run.lines(1));
        let ended = run.stop("TERM");
        assert_eq!(ended.status, Some(0));
        seen.extend(ended.lines);
        runs += 1;
    }
    assert!(runs > 1, "no stop fell within the flood");
    assert!(seen == numbers(0..ALL));
}

#[test]
fn a_kill_may_repeat_output_but_loses_none() {
    let broker = Broker::running();
    let words = ["eval", "--client-id=killed", "\"n\"", &broker.url("t")];
    Process::subscribed(&words).stop("TERM");
    broker.count("t", 0..5000);
    let run = Process::spawn(&mut command(&words));
    let mut seen = [run.lines(100), run.stop("KILL").lines].concat();
    broker.count("t", 5000..5001);
    let run = Process::spawn(&mut command(&words));
    while seen.last().unwrap() != "5000" {
        seen.extend(run.lines(1));
    }
    seen.sort_by_key(|line| line.parse::<u32>().unwrap());
    seen.dedup();
    assert!(seen == numbers(0..5001));
}

#[test]
fn a_restart_of_the_broker_in_the_midst_of_a_flood_loses_and_repeats_nothing() {
    let mut broker = Broker::running();
    let words = ["eval", "--client-id=restart", "\"n\"", &broker.url("t")];
    Process::subscribed(&words).stop("TERM");
    broker.count("t", 0..20_000);
    let run = Process::spawn(&mut command(&words));
    let first = run.lines(100);
    broker.stop();
    broker.start("");
    broker.count("t", 20_000..20_010);
    assert!([first, run.lines(19_910)].concat() == numbers(0..20_010));
    assert!(run.stop("TERM").lines.is_empty());
}

#[test]
fn a_broker_that_comes_late_or_forgets_is_waited_for() {
    let mut broker = Broker::new();
    let (input, output) = (broker.url("#"), broker.url("out"));
    let run = Process::spawn(&mut command(&["eval", "\"n\"", &input, "--publish", &output]));
    run.await_note("trying again");
    broker.start("persistence false");
    run.await_note("subscribed");
    broker.stop();
    broker.start("persistence false");
    run.await_note("has forgotten the session");
    let listener = broker.listen("out");
    // A retained message arrives whether or not it beats the new subscription.
    succeed(broker.client("mosquitto_pub", "in").args(["-r", "-m", r#"{"n":1}"#]));
    assert_eq!(listener.lines(1), ["1"]);
    broker.count("in", 2..3);
    assert_eq!(run.lines(2), ["1", "2"]);
    assert_eq!(run.stop("TERM").status, Some(0), "its own output came back to it");
}

#[test]
fn a_retained_message_is_read_once_in_a_session() {
    let broker = Broker::running();
    succeed(broker.client("mosquitto_pub", "t").args(["-r", "-m", r#"{"n":0}"#]));
    let words = ["eval", "--client-id=retained", "\"n\"", &broker.url("t")];
    for n in 0..2 {
        let run = Process::subscribed(&words);
        broker.count("t", 1..1 + n);
        assert_eq!(run.lines(1), [n.to_string()]);
        run.stop("TERM");
    }
}

#[test]
fn every_line_of_a_file_is_published_in_order() {
    let broker = Broker::running();
    let listener = broker.listen("out");
    let input: String = (0..3000).map(|n| format!("m n={n}\n")).collect();
    let printed = telexpr(&["eval", "\"n\"", "--publish", &broker.url("out")], input).quiet();
    assert!(printed.lines().eq(numbers(0..3000)));
    assert!(listener.lines(3000) == numbers(0..3000));
}

#[test]
fn output_that_cannot_be_published_is_an_error() {
    let mut broker = Broker::new();
    let words = ["eval", "\"s\"", "--publish", &broker.url("out")];
    let input = format!("m s=\"{}\"", "x".repeat(500));
    let ran = telexpr(&words, &input);
    assert!(ran.status == 2 && ran.stderr.contains("cannot connect"), "{ran}");
    broker.start("max_packet_size 200");
    let ran = telexpr(&words, &input);
    assert!(ran.status == 2 && ran.stderr.contains("a message of 500 bytes"), "{ran}");
}

#[test]
fn tls_checks_the_broker_and_the_password_is_never_printed() {
    let (mut broker, port) = (Broker::new(), free_port());
    let [certificate, key, passwords] = ["cert", "key", "passwords"].map(|it| broker.file(it));
    let request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=broker \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    let files = ["-out", &certificate, "-keyout", &key];
    succeed(Command::new("openssl").args(request.split(' ')).args(files));
    fs::write(&passwords, "").unwrap();
    succeed(Command::new("mosquitto_passwd").args(["-b", &passwords, "ada", "right-secret"]));
    broker.start(&format!(
        "password_file {passwords}\nlistener {port} 127.0.0.1\n\
         certfile {certificate}\nkeyfile {key}\n"
    ));
    let attempt = |password: &str, roots: &str| {
        let mut command = command(&["eval", "\"n\"", &format!("mqtts://ada@127.0.0.1:{port}/t")]);
        command.env("TELEXPR_MQTT_PASSWORD", password).env("SSL_CERT_FILE", roots);
        command
    };
    for (password, roots, why) in
        [("wrong-secret", &certificate, "credentials"), ("right-secret", &key, "certificate")]
    {
        let output = attempt(password, roots).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(said.contains(why) && !said.contains("secret"), "{said}");
    }
    let run = Process::spawn(&mut attempt("right-secret", &certificate));
    run.await_note("subscribed");
    broker.count("t", 0..3);
    assert_eq!(run.lines(3), numbers(0..3));
}

#[test]
fn an_alert_goes_on_from_where_a_stop_left_it() {
    let broker = Broker::running();
    let (rules, state) = (broker.file("rules.toml"), broker.file("state"));
    fs::write(&rules, "[[alert]]\nname = 'third'\ncrit = 'count() == 3'").unwrap();
    let (input, output) = (broker.url("in"), broker.url("out"));
    let words = ["run", &rules, &input, "--state", &state, "--publish", &output];
    let listener = broker.listen("out");
    let run = Process::subscribed(&words);
    broker.count("in", 0..3);
    assert!(run.lines(1)[0].contains(r#""level":"crit","previous":"ok""#));
    assert_eq!(run.stop("TERM").status, Some(0));
    broker.count("in", 3..4);
    let run = Process::spawn(&mut command(&words));
    assert!(listener.lines(2)[1].contains(r#""level":"ok","previous":"crit""#));
    assert!(run.stop("TERM").stderr.contains("third: 1 seen"));
}

#[test]
fn a_kill_loses_the_state_since_the_last_checkpoint() {
    let broker = Broker::running();
    let (state, url) = (broker.file("state"), broker.url("t"));
    let words = |every| ["eval", "count()", &url, "--state", &state, "--checkpoint-every", every];
    let run = Process::subscribed(&words("1h"));
    broker.count("t", 0..5);
    run.lines(5);
    run.stop("TERM");
    let run = Process::subscribed(&words("1h"));
    broker.count("t", 0..500);
    assert_eq!(run.lines(500), numbers(6..506));
    run.stop("KILL");
    broker.count("t", 0..1);
    assert_eq!(Process::subscribed(&words("1h")).lines(1), ["6"]);
}
