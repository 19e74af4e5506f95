//! Each evaluator, used the fastest way that its own interface offers.
//!
//! All compile once, and then for each message bind the fields that the expression reads and
//! evaluate it.

mod general;
mod luajit;
mod native;
mod ours;
mod special;

pub use native::native;
pub use ours::{source_in, telexpr_in};

use crate::{Message, Workload};

/// Evaluates each message into its place among the results, where true is 1.
pub type Runner = Box<dyn FnMut(&[&'static Message], &mut [f64])>;

/// Gives nothing for a workload that the contestant cannot do.
pub type Prepare = fn(Workload) -> Option<Runner>;

/// A name that stands twice has two ways of working, of which the faster counts.
pub const ALL: &[(&str, Prepare)] = &[
    ("telexpr", ours::telexpr),
    ("native", native),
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
    Some(Box::new(move |messages, results| {
        results.iter_mut().zip(messages).for_each(|(result, message)| *result = one(message));
    }))
}

fn host_regex() -> regex::Regex {
    regex::Regex::new(Workload::HOST_PATTERN).unwrap()
}
