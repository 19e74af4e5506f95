//! Every dialect, from source text to printed result.

mod bosun;
mod conformance;
mod examples;
mod flespi;
mod flux;
mod harness;
mod tick;
