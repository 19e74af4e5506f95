//! Every dialect, from source text to printed result.

mod conformance;
mod examples;
mod harness;
mod tick;
