//! Alerts and intervals over keyed state, and the checkpoints that let it outlive a process.
//!
//! - [`KeyedStates`] is one program's memory for each key, and [`Levels`] that of alerts which are
//!   evaluated elsewhere.
//! - [`Event`], [`Interval`] and [`Tally`] are what a run reports.
//! - [`checkpoint`] is the format in which memory is saved, and the file that holds it.
//!
//! This crate promises no stable API; use `telexpr`.

pub mod checkpoint;
mod event;
mod key;
mod levels;
mod series;
mod states;
mod table;
mod tally;

pub use event::{Event, Interval, Level, Members};
pub use key::KeyFields;
pub use levels::Levels;
pub use states::KeyedStates;
pub use table::Retention;
pub use tally::Tally;
