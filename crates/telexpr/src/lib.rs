//! Expressions over telemetry: compile once, then evaluate on each message.
//!
//! ```
//! use telexpr::Dialect;
//!
//! let program = telexpr::compile(Dialect::Tick, r#"sigma("value") > 3.0"#)?;
//! let mut state = program.new_state();
//! let is_outlier = program.matches(&[("value", 4.2.into())], &mut state)?;
//! # assert!(!is_outlier);
//! # Ok::<(), telexpr::Error>(())
//! ```
//!
//! - A [`Program`] never changes, so threads can share it. What it remembers lives in a [`State`],
//!   or in a [`KeyedState`] with one for each device or series.
//! - A [`Message`] is a list of names and values, a raw line of JSON or line protocol, a
//!   `serde_json::Value`, or, fastest, [`Slots`].
//! - A [`Table`] holds many messages as columns, for [`Program::eval_table`].
//! - A [`Compiler`] adds constants, your own functions, a time zone and limits.
//!
//! # Untrusted expressions
//!
//! Within the [limits](Limit), no source and no message can panic, overflow the stack, or take
//! more than near-linear time. An expression reaches nothing but its message, the clock, and what
//! you give its [`Compiler`].
//!
//! # Features
//!
//! Each [`Dialect`] has a feature of its name, and `serde_json` lets a `serde_json::Value` be a
//! message. All are on by default.

#![deny(missing_docs)]

mod binding;
#[cfg(feature = "bosun")]
pub mod bosun;
mod compiler;
mod error;
#[cfg(feature = "flespi")]
mod flespi;
mod message;
mod program;
mod state;
mod table;
mod value;

pub use compiler::Compiler;
pub use error::{Error, ErrorKind, Warning};
pub use message::{Field, Message, Slot, Slots};
pub use program::Program;
pub use state::{KeyedState, State};
pub use table::{Column, Results, Table};
pub use telexpr_core::Limit;
pub use telexpr_dialects::{Dialect, UnknownDialect};
pub use value::Value;

/// Compiles `source` with the default settings. A [`Compiler`] offers others.
///
/// ```
/// let error = telexpr::compile(telexpr::Dialect::Tick, r#"sigam("v")"#).unwrap_err();
/// assert!(error.to_string().contains("did you mean `sigma`?"));
/// ```
pub fn compile(dialect: Dialect, source: &str) -> Result<Program, Error> {
    Compiler::new(dialect).compile(source)
}

/// Runs the examples of the README and of the manual's page.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
