//! What the recordings do not show: where telexpr goes beyond Bosun, and text that needs escaping.

use serde_json::{Value as Json, json};

use super::mock::{Mock, Reply, Request};
use super::{assert_fails, eval, value};
use crate::harness::Ran;

const ONE_TARGET: &str = r#"[{"target":"a.b","datapoints":[[2,60]]}]"#;
const COUNT_BY_HOST: &str = r#"escount(esls("logs"), "host", esgt("ms", 5), "90s", "2m", "")"#;

fn exchange(flags: &[&str], source: &str, reply: impl ToString) -> (Ran, Vec<Request>) {
    let mock = Mock::start([Reply::ok(&reply.to_string())]);
    (eval(source, &[flags, &[&mock.url()]].concat()), mock.requests())
}

fn hosts(buckets: Json) -> Json {
    json!({
        "_shards": { "total": 2, "successful": 2, "failed": 0 },
        "aggregations": { "g_host": { "sum_other_doc_count": 0, "buckets": buckets } },
    })
}

#[test]
fn a_repeated_query_is_sent_once() {
    let mut no_dates = hosts(json!([]));
    no_dates["aggregations"]["ts"] = json!({ "buckets": [] });
    for (flag, call, reply) in [
        ("--opentsdb", r#"q("sum:m", "1m", "")"#, "[]".into()),
        ("--graphite", r#"graphite("a.*", "1m", "", "")"#, ONE_TARGET.into()),
        (
            "--influx",
            r#"influx("db", "SELECT v FROM m", "1m", "", "")"#,
            r#"{"results":[{}]}"#.into(),
        ),
        ("--elastic", COUNT_BY_HOST, no_dates.to_string()),
        ("--elastic", r#"lscount("a/", "", "", "1m", "1m", "")"#, no_dates.to_string()),
    ] {
        let (ran, requests) = exchange(&[flag], &format!("max({call}) - min({call})"), reply);
        ran.quiet();
        assert_eq!(requests.len(), 1, "{call}");
    }
}

#[test]
fn text_stays_text_in_a_url() {
    let text = "a&until=1#?+ %2F/../é";
    let (_, requests) =
        exchange(&["--graphite"], &format!(r#"graphite("{text}", "1m", "", "")"#), "[]");
    assert_eq!((&requests[0].query()["target"], requests[0].query().len()), (&json!(text), 4));

    let source = format!(r#"influx("{text}", "SELECT v FROM m", "1m", "", "")"#);
    assert_eq!(exchange(&["--influx"], &source, "{}").1[0].query()["db"], text);

    let search =
        |index| format!(r#"escount(esindices("t", "{index}"), "", esall(), "1m", "1m", "")"#);
    assert_eq!(
        exchange(&["--elastic"], &search("a/b?c#*"), "{}").1[0].target,
        "/a%2Fb%3Fc%23*/_search?ignore_unavailable=true"
    );
    for index in ["", ".."] {
        let (ran, requests) = exchange(&["--elastic"], &search(index), "{}");
        assert_fails(&ran, "is not the name of an index");
        assert_eq!(requests, []);
    }
}

#[test]
fn a_server_may_stand_under_a_path() {
    let mock = Mock::start([Reply::ok("[]")]);
    eval(r#"q("sum:m", "1m", "")"#, &["--opentsdb", &format!("{}/tsdb/", mock.url())]).quiet();
    assert_eq!(mock.requests()[0].target, "/tsdb/api/query");
}

#[test]
fn opentsdb_2_1_has_its_patterns_matched_here() {
    let flags = ["--opentsdb-version=2.1", "--opentsdb"];
    let reply = json!([{ "tags": { "host": "NY-a" } }, { "tags": { "host": "or-b" } }]);
    let (ran, requests) = exchange(&flags, r#"count("sum:m{host=ny-*}", "1m", "")"#, &reply);
    assert_eq!(requests[0].body["queries"][0]["tags"], json!({ "host": "*" }));
    assert_eq!(value(ran)["float"], 1.0);

    let (ran, _) = exchange(&flags, r#"count("sum:m{}{host=a}", "1m", "")"#, &reply);
    assert_fails(&ran, "second braces need version 2.2");
}

#[test]
fn opentsdb_may_answer_in_milliseconds_out_of_order_and_with_nan() {
    let reply = r#"[{"tags":{},"dps":{"1710504000000":"NaN","1710503940":1}}]"#;
    let (ran, _) = exchange(&["--opentsdb"], r#"q("p99:1m-avg-nan:m", "1m", "")"#, reply);
    assert_eq!(value(ran)["seriesset"][0]["points"], json!([[1710503940, 1], [1710504000, "NaN"]]));
}

#[test]
fn the_spellings_of_the_old_manual_ask_the_same() {
    for (flag, old, new) in [
        ("--graphite", r#"GraphiteQuery("a", "1m", "", "h")"#, r#"graphite("a", "1m", "", "h")"#),
        (
            "--graphite",
            r#"GraphiteBand("a", "1m", "1h", "h", "2")"#,
            r#"graphiteBand("a", "1m", "1h", "h", 2)"#,
        ),
    ] {
        let [old, new] = [old, new].map(|source| {
            let (ran, requests) = exchange(&[flag], source, ONE_TARGET);
            (value(ran), Vec::from_iter(requests.into_iter().map(|request| request.target)))
        });
        assert_eq!(old, new);
    }
}

#[test]
fn static_keys_come_from_each_kind_of_query() {
    let by_host = r#"avg(series("host=a", 0, 1))"#;
    for (call, fits) in [
        (r#"graphite("a", "1m", "", ".host..core")"#, true),
        (r#"graphite("a", "1m", "", "dc")"#, false),
        (r#"influx("db", '''SELECT v FROM m GROUP BY "host"''', "1m", "", "")"#, true),
        (r#"influx("db", "SELECT v FROM m GROUP BY dc", "1m", "", "")"#, false),
        (r#"escount(esls("a"), "", esall(), "1m", "1m", "")"#, true),
        (r#"escount(esls("a"), "dc,code", esall(), "1m", "1m", "")"#, false),
        (r#"lscount("a", "host:ny.*", "", "1m", "1m", "")"#, true),
        (r#"lscount("a", "dc", "host:ny.*", "1m", "1m", "")"#, false),
    ] {
        // What compiles goes on to fail for want of a server.
        assert_eq!(
            eval(&format!("{call} + {by_host}"), &[]).status,
            if fits { 5 } else { 3 },
            "{call}"
        );
    }
}

#[test]
fn a_partial_influx_reply_is_an_error() {
    let series = json!({ "columns": ["time", "v"], "values": [], "partial": true });
    for result in [json!({ "partial": true }), json!({ "series": [series] })] {
        let source = r#"influx("db", "SELECT v FROM m", "1m", "", "")"#;
        assert_fails(
            &exchange(&["--influx"], source, json!({ "results": [result] })).0,
            "is partial",
        );
    }
}

#[test]
fn a_partial_search_is_an_error() {
    let failed = json!({ "total": 2, "successful": 1, "failed": 1, "failures": [{ "reason": { "reason": "disk" } }] });
    for (name, content, cause) in [
        ("timed_out", json!(true), "the search timed out"),
        ("_shards", failed, "1 of 2 shards failed: disk"),
        (
            "aggregations",
            json!({ "g_host": { "sum_other_doc_count": 1 } }),
            "`host` has more values",
        ),
        ("aggregations", json!({}), "no buckets `g_host`"),
    ] {
        let mut reply = hosts(json!([]));
        reply[name] = content;
        assert_fails(&exchange(&["--elastic"], COUNT_BY_HOST, reply).0, cause);
    }
}

#[test]
fn elasticsearch_8_gets_its_own_spelling() {
    let reply =
        hosts(json!([{ "key": 1000000, "ts": { "buckets": [{ "key": 60000, "doc_count": 3 }] } }]));
    let (ran, requests) = exchange(&["--elastic-version=8", "--elastic"], COUNT_BY_HOST, reply);
    assert_eq!(
        value(ran),
        json!({ "seriesset": [{ "tags": { "host": "1000000" }, "points": [[60, 3]] }] })
    );
    let (start, end, format) =
        ("2024-03-15T11:58:00Z", "2024-03-15T12:00:00Z", "date_optional_time");
    let dates = json!({
        "field": "@timestamp",
        "fixed_interval": "90s",
        "format": format,
        "min_doc_count": 0,
        "extended_bounds": { "min": start, "max": end },
    });
    let expected = json!({
        "size": 0,
        "query": { "bool": { "must": [
            { "range": { "@timestamp": { "gte": start, "lte": end, "format": format } } },
            { "range": { "ms": { "gt": 5 } } },
        ] } },
        "aggregations": { "g_host": {
            "terms": { "field": "host", "size": 10000 },
            "aggregations": { "ts": { "date_histogram": dates } },
        } },
    });
    assert_eq!(requests[0].body, expected);
}
