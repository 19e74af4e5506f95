//! The engine of telexpr: values, the compiler's back half, and the stack VM.
//!
//! It knows no dialect and does no I/O. This crate promises no stable API; use `telexpr`.

mod arena;
mod fault;
mod limits;
mod operator;
mod schema;
mod value;

pub use arena::{Arena, ListBuilder, TextBuilder};
pub use fault::Fault;
pub use limits::{Limit, Limits};
pub use operator::{Arithmetic, Binary, Comparison, Logic, Unary};
pub use schema::{Schema, Selector, Slot};
pub use value::{Closure, Duration, Kind, Matcher, Object, Pattern, SharedObject, Value};
