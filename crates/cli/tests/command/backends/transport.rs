//! What holds for every server: time-outs, retries, limits and credentials.

use std::net::TcpListener;

use super::mock::{Mock, Reply};
use super::{assert_fails, eval, value, words};
use crate::harness::command;

/// A flag, the back end's name, a call, and the part of its query that a failure must show.
const BACKENDS: [[&str; 4]; 5] = [
    ["--opentsdb", "OpenTSDB", r#"q("sum:os.cpu", "1m", "")"#, "sum:os.cpu"],
    ["--graphite", "Graphite", r#"graphite("os.*", "1m", "", "")"#, "os.*"],
    ["--influx", "InfluxDB", r#"influx("db", "SELECT v FROM m", "1m", "", "")"#, "SELECT v FROM m"],
    [
        "--elastic",
        "Elasticsearch",
        r#"escount(esls("app"), "", esall(), "1m", "1m", "")"#,
        "app-2024",
    ],
    ["--elastic", "Elasticsearch", r#"lscount("app", "", "", "1m", "1m", "")"#, "app-*"],
];

const COUNT: &str = r#"count("sum:m", "1m", "")"#;
const HALF_A_REPLY: &str = "HTTP/1.1 200 OK\r\nContent-Length: 50\r\n\r\n[]";

/// Every back end fails on `reply` with `cause`, after so many `attempts`.
fn all_fail(reply: Reply, flags: &[&str], cause: &str, attempts: usize) {
    for [flag, name, source, query] in BACKENDS {
        let mock = Mock::start([reply.clone()]);
        let ran = eval(source, &[&[flag, &mock.url()], flags].concat());
        assert_fails(&ran, &format!("{name} at {} failed on `{query}", mock.url()));
        assert_fails(&ran, cause);
        assert_eq!(mock.requests().len(), attempts, "{name}");
    }
}

#[test]
fn a_refused_connection_is_tried_three_times() {
    for [flag, name, source, query] in BACKENDS {
        let released = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        let ran = eval(source, &[flag, &released]);
        assert_fails(&ran, &format!("{name} at http://{released} failed on `{query}"));
        assert_fails(&ran, "after 3 attempts, Connection refused");
    }
}

#[test]
fn a_stalled_server_is_given_up_on() {
    for sent in ["", HALF_A_REPLY] {
        all_fail(Reply::Stalled(sent.into()), &["--timeout=500ms"], "`--timeout` of 500ms", 1);
    }
}

#[test]
fn a_cut_reply_is_no_answer() {
    all_fail(Reply::Raw(HALF_A_REPLY.into()), &[], "its reply was cut short", 3);
    all_fail(Reply::ok(r#"[{"tags":"#), &[], "its reply is not understood", 1);
}

#[test]
fn a_reply_may_be_as_long_as_the_limit() {
    all_fail(Reply::ok(&" ".repeat(1025)), &["--max-reply=1K"], "`--max-reply` of 1024 bytes", 1);
    let mock = Mock::start([Reply::ok(&format!("{:1024}", "[]"))]);
    assert_eq!(value(eval(COUNT, &["--opentsdb", &mock.url(), "--max-reply=1K"]))["float"], 0.0);
}

#[test]
fn a_failure_quotes_the_server() {
    for (body, said) in [
        (r#"{"error":{"code":400,"message":"No such name"}}"#, "No such name"),
        (
            r#"{"error":{"root_cause":[{"reason":"text field"}],"reason":"all failed"}}"#,
            "text field",
        ),
        (r#"{"error":"bad \u001b[31m query"}"#, "bad [31m query"),
        (
            "<html><head><title>x</title></head><body><h1>No</h1>\n<p>way</p></body></html>",
            "No way",
        ),
    ] {
        all_fail(Reply::status(400, body), &[], &format!("400 Bad Request: {said}"), 1);
    }
}

#[test]
fn a_server_that_recovers_is_believed() {
    let mock =
        Mock::start([Reply::status(503, "busy"), Reply::Raw(String::new()), Reply::ok("[{}]")]);
    assert_eq!(value(eval(COUNT, &["--opentsdb", &mock.url()]))["float"], 1.0);
    assert_eq!(mock.requests().len(), 3);
}

#[test]
fn a_redirect_is_not_followed() {
    let elsewhere = Mock::start([]);
    let head =
        format!("HTTP/1.1 302 Found\r\nLocation: {}\r\nContent-Length: 0\r\n\r\n", elsewhere.url());
    all_fail(Reply::Raw(head), &[], "302 Found", 1);
    assert_eq!(elsewhere.requests(), []);
}

#[test]
fn credentials_come_from_the_environment_and_are_never_printed() {
    let [opentsdb, graphite, influx, elastic, _] = BACKENDS;
    let token = &[("TOKEN", "s3cret")][..];
    for ([flag, _, source, _], variables, header) in [
        (opentsdb, &[("USER", "ann"), ("PASSWORD", "s3cret")][..], "Basic YW5uOnMzY3JldA=="),
        (graphite, token, "Bearer s3cret"),
        (influx, token, "Token s3cret"),
        (elastic, token, "ApiKey s3cret"),
    ] {
        let mock = Mock::start([Reply::status(401, &format!("bad s3cret in {header}"))]);
        let name = |suffix| format!("TELEXPR_{}_{suffix}", flag[2..].to_uppercase());
        let output = command(&words(source, &[flag, &mock.url()]))
            .envs(variables.iter().map(|(suffix, value)| (name(suffix), value)))
            .output()
            .unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(printed.contains("401 Unauthorized: bad ••• in"), "{printed}");
        assert!(!printed.contains("s3cret") && !printed.contains("YW5u"), "{printed}");
        assert_eq!(mock.requests()[0].headers["authorization"], header);
    }
}

#[test]
fn an_unusable_url_is_refused_without_being_shown() {
    let mock = Mock::start([]);
    let (url, host) = (mock.url(), mock.url().replace("http://", ""));
    for url in [
        format!("http://ann:s3cret@{host}"),
        format!("{url}/?p=s3cret"),
        format!("s3cret://{host}"),
    ] {
        let ran = eval(COUNT, &["--opentsdb", &url]);
        assert!(ran.status == 2 && ran.stderr.contains("cannot use `--opentsdb`"), "{ran}");
        assert!(!ran.to_string().contains("s3cret"), "{ran}");
    }
    assert_eq!(mock.requests(), []);
}

#[test]
fn no_server_is_assumed() {
    for [flag, name, source, _] in &BACKENDS[1..] {
        assert_fails(&eval(source, &[]), &format!("no {name} server was named (`{flag} URL`)"));
    }
    assert_fails(&eval(COUNT, &[]), "no data was loaded");
}
