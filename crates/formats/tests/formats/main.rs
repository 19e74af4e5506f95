//! Tests through the public interface.

mod allocation;
mod csv;
mod invariants;
mod json;
mod lp;
mod properties;
mod streams;
mod times;
mod writing;

use telexpr_core::Limit;
use telexpr_formats::Options;

/// What a stored `input` reads as. It must be the same however the input arrives.
#[track_caller]
fn read_with(input: impl AsRef<[u8]>, wanted: &[&str], options: &Options) -> Vec<String> {
    let reader = invariants::reader(wanted, options);
    let transcript = |step| invariants::transcript(&reader, input.as_ref(), (step, true));
    let at_once = transcript(usize::MAX);
    for step in [1, 7] {
        assert_eq!(at_once, transcript(step), "in pieces of {step}");
    }
    at_once
}

#[track_caller]
fn read(input: impl AsRef<[u8]>, wanted: &[&str]) -> Vec<String> {
    read_with(input, wanted, &Options::default())
}

/// The same without line numbers, and as a stream too.
#[track_caller]
fn values(input: impl AsRef<[u8]>, wanted: &[&str]) -> Vec<String> {
    let stored = read(&input, wanted);
    let reader = invariants::reader(wanted, &Options::default());
    assert_eq!(stored, invariants::transcript(&reader, input.as_ref(), (3, false)), "as a stream");
    stored.iter().map(|line| line.split_once(' ').unwrap().1.to_owned()).collect()
}

fn limited(limit: Limit, max: usize) -> Options {
    let mut options = Options::default();
    options.limits[limit] = max;
    options
}
