//! Bosun's back ends: `--data`, and each server's protocol against a mock on loopback.

mod data;
mod mock;
mod protocols;
mod transport;
mod wire;

use serde_json::Value as Json;

use crate::harness::{Ran, telexpr};

const NOW: &str = "2024-03-15T12:00:00Z";

/// The words that evaluate `source` once, at [`NOW`].
fn words<'w>(source: &'w str, flags: &[&'w str]) -> Vec<&'w str> {
    [&["eval", "-n", "-d", "bosun", "-o", "typed", "--now", NOW], flags, &["--", source]].concat()
}

fn eval(source: &str, flags: &[&str]) -> Ran {
    telexpr(&words(source, flags), "")
}

#[track_caller]
fn value(ran: Ran) -> Json {
    serde_json::from_str(&ran.quiet()).unwrap()
}

#[track_caller]
fn assert_fails(ran: &Ran, cause: &str) {
    assert!(ran.status == 5 && ran.stderr.contains(cause), "expected `{cause}` in {ran}");
}
