//! Every dialect, from source text to printed result.

mod conformance;
mod examples;
mod flespi;
mod flux;
mod harness;
mod tick;
