//! The first line is a query, for OpenTSDB or InfluxDB. The rest is `put` lines.
//!
//! The store's series are well formed, and a statement that is sent has the keys that were promised.

#![no_main]

use telexpr_sources::remote::influx::Select;
use telexpr_sources::{Budget, Query, Range, Request, Source, StoreBuilder};

const STORED: &str =
    "put m 10 1 h=a\nput m 70 9 h=a\nput m 90 2 h=a\nput m 40 5 h=b k=c\nput m 99 0 h=b k=c";
const RANGE: Range = Range { start: 30, end: 5_000_000 };
const BOUNDS: &str = "time >= '1970-01-01T00:00:30Z' AND time <= '1970-02-27T20:53:20Z'";

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    ask_the_store(first, rest);
    rewrite(text, "");
    rewrite(first, rest);
});

fn ask_the_store(query: &str, lines: &str) {
    let mut builder = StoreBuilder::default();
    for line in STORED.lines().chain(lines.lines()) {
        _ = builder.put(line);
    }
    let Ok(query) = query.parse::<Query>() else { return };
    let budget = Budget::default();
    let mut request = Request::new(&query, RANGE, &budget);
    request.now = i64::MAX;
    let answer = builder.build().query(&request).unwrap_or_default();
    assert!(answer.is_sorted_by(|a, b| a.tags < b.tags));
    for series in answer {
        assert!(series.tags.iter().map(|(key, _)| key).eq(query.group_by()));
        assert!(!series.points.is_empty() && series.points.is_sorted_by(|a, b| a.0 < b.0));
        assert!(series.points.iter().all(|(time, _)| (RANGE.start..=RANGE.end).contains(time)));
    }
}

fn rewrite(source: &str, interval: &str) {
    let Ok(select) = Select::parse(source) else { return };
    let Ok(sent) = select.bounded(RANGE, interval) else { return };
    // The range is a condition on time, so a second reading refuses it unless something hides it.
    let refusal = Select::parse(&sent).unwrap_err().to_string();
    assert!(refusal.contains("must not mention `time`"), "{sent}: {refusal}");
    assert_eq!(Select::parse(&sent.replace(BOUNDS, "true")).unwrap().keys(), select.keys());
}
