//! The recordings in `conformance/wire`: what Bosun sent, what came back, and what it made of that.

use std::fs;

use serde_json::{Value as Json, json};

use super::mock::{Mock, Reply, Request};
use super::{NOW, eval, value};
use crate::harness::root;

fn replay(name: &str, backend: &str) {
    let cases = fs::read_to_string(root().join(format!("conformance/wire/{name}.jsonl"))).unwrap();
    assert!(!cases.is_empty());
    for line in cases.lines() {
        run(&serde_json::from_str(line).unwrap(), backend);
    }
}

fn run(case: &Json, backend: &str) {
    let (id, responses) = (&case["id"], case["responses"].as_array().unwrap());
    assert_eq!(case["now"], NOW, "{id}");
    let mock = Mock::start(responses.iter().map(|response| {
        let body = response["body"].as_str().map_or(response["body"].to_string(), String::from);
        Reply::status(response["status"].as_u64().unwrap(), &body)
    }));
    let mut flags = vec![format!("--{backend}={}", mock.url())];
    flags.extend(case["version"].as_str().map(|version| format!("--{backend}-version={version}")));
    let ran =
        eval(case["expr"].as_str().unwrap(), &Vec::from_iter(flags.iter().map(String::as_str)));

    let mut expected = case["requests"].as_array().unwrap().clone();
    for request in &mut expected {
        // InfluxDB's Go client sends it, and it means nothing.
        request["query"].as_object_mut().unwrap().remove("params");
    }
    if responses.last().is_some_and(|response| response["status"].as_u64() >= Some(500)) {
        expected.extend(vec![expected.last().unwrap().clone(); 2]);
    }
    assert_eq!(Vec::from_iter(mock.requests().iter().map(as_recorded)), expected, "{id}");

    if case["expect"]["error"] == true {
        assert!(matches!(ran.status, 3 | 5), "{id}: {ran}");
    } else {
        assert_eq!(comparable(&value(ran)), comparable(&case["expect"]), "{id}");
    }
}

fn as_recorded(request: &Request) -> Json {
    let Request { method, headers, body, .. } = request;
    assert!(body.is_null() || headers["content-type"] == "application/json");
    json!({ "method": method, "path": request.path(), "query": request.query(), "body": body })
}

/// With every number a float, and the groups of a set in one order.
fn comparable(json: &Json) -> Json {
    match json {
        Json::Number(number) => number.as_f64().into(),
        Json::Array(items) => {
            let mut items: Vec<Json> = items.iter().map(comparable).collect();
            items.sort_by_key(|item| item.get("tags").map(Json::to_string));
            items.into()
        }
        Json::Object(members) => {
            let mut members: Json =
                members.iter().map(|(name, it)| (name, comparable(it))).collect();
            members.sort_all_objects();
            members
        }
        other => other.clone(),
    }
}

#[test]
fn opentsdb() {
    replay("opentsdb", "opentsdb");
}

#[test]
fn graphite() {
    replay("graphite", "graphite");
}

#[test]
fn influx() {
    replay("influx", "influx");
}

#[test]
fn elastic() {
    replay("elastic", "elastic");
}

#[test]
fn logstash() {
    replay("logstash", "elastic");
}
