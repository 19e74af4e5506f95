//! The streaming functions, written once for tick, flespi and Flux.
//!
//! A dialect finds a [`Function`] by name and [lowers](Function::lower) the call with its own
//! [`Adapter`]. What a function remembers is a `Memory`, which sees nothing but good samples:
//! nulls, NaN and the order of time are dealt with before it, in `cell` and `clock`.

mod cell;
mod clock;
mod functions;
mod kapacitor;
mod lower;
mod manual;
mod recent;
mod saved;
mod statistic;
#[cfg(test)]
mod tests;
mod window;

pub use clock::Clock;
pub use functions::{FUNCTIONS, Function, Parameter, Returns, Role, function};
pub use kapacitor::{Count, Sigma, Spread};
use telexpr_core::{Fault, Value};

/// Where a dialect's streaming functions differ from the others'.
#[derive(Debug)]
pub struct Adapter {
    /// Reads a condition that is no bool, as the dialect's `if` does.
    pub truth: fn(Value<'_>) -> Result<bool, Fault>,
    /// Every number is a finite float: so is a count, and overflow fails the message.
    pub finite_floats_only: bool,
    /// A duration is a string, such as `'5m'`.
    pub quotes_durations: bool,
    /// How an example reads the field `v`.
    pub field_v: &'static str,
    /// The package that holds the functions, in a dialect with packages and named arguments.
    pub package: Option<&'static str>,
}
