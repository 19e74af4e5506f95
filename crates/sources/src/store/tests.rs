use proptest::prelude::*;

use telexpr_core::{Limit, Limits};

use super::*;
use crate::Budget;
use crate::{Point, Range};

impl Store {
    /// Each series as `metric{tags} second=value…`, in order.
    pub(crate) fn dump(&self) -> Vec<String> {
        let mut all: Vec<_> = (self.metrics.iter())
            .flat_map(|(metric, series)| series.iter().map(move |stored| (metric, stored)))
            .collect();
        all.sort_by_key(|(metric, stored)| (*metric, &stored.tags));
        let line = |(metric, Stored { tags, samples }): (_, &Stored)| {
            let points = samples.iter().map(|sample| format!(" {}={}", second(sample), sample.1));
            format!("{metric}{tags}{}", points.collect::<String>())
        };
        all.into_iter().map(line).collect()
    }
}

fn ask(store: &Store, query: &str, start: i64, end: i64) -> Result<Vec<Series>, SourceError> {
    store.query(&Request {
        now: i64::MAX,
        ..Request::new(&query.parse()?, Range { start, end }, &Budget::default())
    })
}

fn points(lines: &str, query: &str, start: i64, end: i64) -> Vec<Point> {
    let store = Store::from_put_lines(lines).unwrap();
    ask(&store, query, start, end).unwrap().into_iter().flat_map(|series| series.points).collect()
}

#[test]
fn points_are_sorted_and_the_later_of_two_counts() {
    let lines = "put m 20 1 a=1 b=2\n\n# note\nput m 10 2 b=2 a=1\r\nput  m 20 3 b=2\ta=1";
    assert_eq!(points(lines, "sum:m", 0, 30), [(10, 2.0), (20, 3.0)]);
}

#[test]
fn milliseconds_count_in_rates_and_buckets() {
    let lines = "put m 5000000000 1\nput m 5000000.500 2\nput m 5000001000 4";
    let over = |query| points(lines, query, 5_000_000, 5_000_001);
    assert_eq!(over("sum:m"), [(5_000_000, 2.0), (5_000_001, 4.0)]);
    assert_eq!(over("sum:1s-sum:m"), [(5_000_000, 3.0), (5_000_001, 4.0)]);
    assert_eq!(over("sum:rate:m"), [(5_000_000, 2.0), (5_000_001, 4.0)]);
}

#[test]
fn a_dropped_fall_leaves_the_earlier_rate_in_force() {
    let lines = "put m 0 0 h=a\nput m 10 50 h=a\nput m 20 9 h=a\nput m 30 5 h=a\nput m 50 25 h=a\n\
                 put m 30 0 h=b\nput m 40 1000 h=b";
    assert_eq!(points(lines, "sum:rate{dropcounter}:m", 35, 60), [(40, 105.0), (50, 1.0)]);
    assert_eq!(points(lines, "zimsum:rate{dropcounter}:m", 35, 60), [(40, 100.0), (50, 1.0)]);
}

#[test]
fn a_bucket_sees_past_the_range_but_not_past_now() {
    let store = Store::from_put_lines("put m 60 1\nput m 80 2\nput m 100 4").unwrap();
    let query = "sum:1m-sum:m".parse().unwrap();
    for (now, sum) in [(70, 1.0), (90, 3.0), (200, 7.0)] {
        let budget = &Budget::default();
        let request = Request { query: &query, range: Range { start: 0, end: 70 }, now, budget };
        assert_eq!(store.query(&request).unwrap()[0].points, [(60, sum)]);
    }
}

#[test]
fn groups_come_in_the_order_of_their_text() {
    let store = Store::from_put_lines("put m 1 1 h=a x=1\nput m 1 1 h=a1\nput n 1 1 h=B").unwrap();
    let groups = ask(&store, "sum:m{h=*}", 0, 1).unwrap();
    let groups: Vec<String> = groups.iter().map(|series| series.tags.to_string()).collect();
    assert_eq!(groups, ["{h=a1}", "{h=a}"]);
    assert_eq!(store.tag_values("h").unwrap(), ["B", "a", "a1"]);
}

#[test]
fn what_the_store_cannot_answer_is_named() {
    let store = Store::from_put_lines("put os.cpu 1 1 h=a").unwrap();
    for (query, cause) in [
        ("sum:os.cpv", "no metric `os.cpv`; did you mean `os.cpu`?"),
        ("p99:os.cpu", "unknown aggregator `p99`"),
        ("last:os.cpu", "unknown aggregator `last`"),
        ("sum:1m-mean:os.cpu", "unknown downsampling function `mean`"),
        ("sum:0m-avg:os.cpu", "`0m` is no interval"),
        ("sum:1m-avg-zero:os.cpu", "no fill policy `zero`"),
        ("sum:os.cpu{h=near(a)}", "unknown filter `near`"),
        ("sum:os.cpu{h=regexp([)}", "`regexp([)`"),
    ] {
        let error = ask(&store, query, 0, 9).unwrap_err().to_string();
        assert!(error.contains(cause), "{query}: {error}");
    }
    assert!(ask(&store, "sum:os.cpu", 1, 1).is_err());
}

#[test]
fn a_malformed_put_line_is_named() {
    for (line, cause) in [
        ("put m 1", "expected `put metric time value"),
        ("get m 1 1", "expected `put metric time value"),
        ("put m{ 1 1", "not `m{`"),
        ("put m -1 1", "not `-1`"),
        ("put m 1.5 1", "not `1.5`"),
        ("put m 1 NaN", "not `NaN`"),
        ("put m 1 1 host", "not `host`"),
        ("put m 1 1 a=1 b=2 a=3", "`a` is given twice"),
    ] {
        let error = Store::from_put_lines(&format!("\n{line}")).unwrap_err().to_string();
        assert!(error.starts_with("line 2: ") && error.contains(cause), "{line}: {error}");
    }
}

#[test]
fn a_query_reads_its_range_and_not_the_month_around_it() {
    let mut builder = StoreBuilder::default();
    for minute in 0..43_200 {
        builder.add("m", [("h", "a")], minute * 60_000, minute as f64);
        builder.add("m", [("h", "b")], minute * 60_000 + 7_000, minute as f64);
    }
    let store = builder.build();
    for query in ["sum:m", "sum:m{h=*}", "avg:2m-avg:rate{dropcounter}:m"] {
        let query = query.parse().unwrap();
        let within = |seconds: i64| {
            let range = Range { start: 1_200_000, end: 1_200_000 + seconds };
            let budget = &Budget::new(&Limits::default().with_default(Limit::Steps, 50));
            store.query(&Request { query: &query, range, now: i64::MAX, budget })
        };
        assert!(!within(300).unwrap().is_empty());
        assert_eq!(within(3_000), Err(SourceError::OverBudget(50)));
    }
}

proptest! {
    #[test]
    fn a_range_is_a_slice_of_the_whole_answer(
        stored in prop::collection::vec((0..3usize, 0..100i64, 0..20u8), 1..40),
        aggregator in "sum|avg|dev|count|zimsum|mimmax",
        downsample in "(7s-avg:|10s-last:)?",
        rate in r"(rate:|rate\{counter,20,3\}:|rate\{dropcounter\}:)?",
        (start, length) in (0..100i64, 1..40i64),
    ) {
        let mut builder = StoreBuilder::default();
        for (host, time, value) in stored {
            builder.add("m", [("h", ["a", "b", "c"][host])], time * 1000, value.into());
        }
        let (store, query) = (builder.build(), format!("{aggregator}:{downsample}{rate}m"));
        let over = |start, end| ask(&store, &query, start, end).unwrap().into_iter().flat_map(|s| s.points);
        let slice = over(-1, 101).filter(|(time, _)| (start..=start + length).contains(time));
        prop_assert_eq!(over(start, start + length).collect::<Vec<_>>(), slice.collect::<Vec<_>>());
    }
}
