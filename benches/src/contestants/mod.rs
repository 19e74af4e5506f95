//! Each evaluator, used the fastest way that its own interface offers.
//!
//! All compile once, and then for each message bind the fields that the expression reads and
//! evaluate it.

mod general;
mod luajit;
mod native;
mod ours;
mod special;

pub use ours::{source_in, telexpr_in};

use crate::{Message, Workload};

/// Evaluates messages and sums the results, in which true counts as 1.
pub type Runner = Box<dyn FnMut(&[&'static Message]) -> f64>;

/// Gives nothing for a workload that the contestant cannot do.
pub type Prepare = fn(Workload) -> Option<Runner>;

/// A name that stands twice has two ways of working, of which the faster counts.
pub const ALL: &[(&str, Prepare)] = &[
    ("telexpr", ours::telexpr),
    ("native", native::native),
    ("luajit", luajit::luajit),
    ("cel", general::cel),
    ("evalexpr", general::evalexpr),
    ("rhai", general::rhai_tree),
    ("rhai", general::rhai_bytecode),
    ("fasteval", special::fasteval),
    ("wirefilter", special::wirefilter),
];

#[inline]
fn runner(mut one: impl FnMut(&'static Message) -> f64 + 'static) -> Option<Runner> {
    Some(Box::new(move |messages| messages.iter().map(|message| one(message)).sum()))
}

fn host_regex() -> regex::Regex {
    regex::Regex::new(Workload::HOST_PATTERN).unwrap()
}
