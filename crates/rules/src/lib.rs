//! Alerts and intervals over keyed state, and the checkpoints that let it outlive a process.
//!
//! - With the feature `engine`, a `RuleFile` loads into `Rules`, which an `Engine` runs.
//! - [`KeyedStates`] is one program's memory for each key.
//! - [`Event`], [`Interval`] and [`Tally`] are what a run reports.
//! - [`checkpoint`] is the format in which memory is saved, and the file that holds it.
//!
//! This crate promises no stable API; use `telexpr`.

// What only the engine uses is not worth a gate on each item.
#![cfg_attr(not(feature = "engine"), allow(dead_code))]

pub mod checkpoint;
mod event;
mod key;
mod series;
mod states;
mod table;
mod tally;

#[cfg(feature = "engine")]
mod alerts;
#[cfg(feature = "engine")]
mod calculator;
#[cfg(feature = "engine")]
mod document;
#[cfg(feature = "engine")]
mod engine;
#[cfg(feature = "engine")]
mod levels;
#[cfg(feature = "engine")]
mod script;

#[cfg(feature = "engine")]
pub use engine::{Engine, Kind, Mishap, Observer, RuleFile, Rules, Sample};
pub use event::{Event, Interval, Level, Members};
pub use key::KeyFields;
pub use states::KeyedStates;
pub use table::Retention;
pub use tally::Tally;
