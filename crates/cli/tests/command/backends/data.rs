//! `--data`, on standard input.

use super::{value, words};
use crate::harness::{Ran, telexpr};

fn sum_of(query: &str, flags: &[&str], data: &str) -> Ran {
    let source = format!(r#"ungroup(sum(q("sum:{query}", "1m", "")))"#);
    telexpr(&words(&source, &[&["--data", "-"], flags].concat()), data)
}

#[test]
fn every_format_gives_the_same_points() {
    for data in [
        "put bus.speed 1710504000 4 id=7\nput bus.speed 1710504000 9 id=8",
        "bus,id=7 speed=4 1710504000000000000\nbus,id=8 speed=9 1710504000000000000",
        "time,id,bus.speed\n2024-03-15 12:00:00,7,4\n2024-03-15 12:00:00,8,9",
        r#"[{"ts":1710504000,"id":7,"bus":{"speed":4}},{"ts":1710504000,"id":8,"bus":{"speed":9}}]"#,
    ] {
        assert_eq!(
            value(sum_of("bus.speed{id=7}", &["--key", "id"], data))["float"],
            4.0,
            "{data}"
        );
    }
}

#[test]
fn a_malformed_line_is_reported_and_skipped_or_stops_the_run() {
    let data = "put m 1710503990 1\nput m 1710503995 two\nput m 1710504000 4";
    for (action, printed) in [("skip", "{\"float\":5}\n"), ("stop", "")] {
        let ran = sum_of("m", &["--on-error", action], data);
        assert_eq!((ran.stdout.as_str(), ran.status), (printed, 5));
        assert!(ran.stderr.contains("<stdin>:2: expected a finite number, not `two`"), "{ran}");
    }
}

#[test]
fn a_file_that_cannot_be_read_ends_the_run() {
    let ran = telexpr(&words("1", &["--data", "absent.put"]), "");
    assert!(ran.status == 2 && ran.stderr.contains("cannot read absent.put"), "{ran}");
}
