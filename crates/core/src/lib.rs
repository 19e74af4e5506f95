//! The engine of telexpr: values, the compiler's back half, and the stack VM.
//!
//! A dialect lowers its syntax through a [`Builder`] inside [`compile`], and supplies
//! [`Semantics`] for the operands that the VM does not handle itself. The [`Program`] then runs on
//! a slice of slots, a [`State`] and an [`Arena`].
//!
//! It knows no dialect and does no I/O. This crate promises no stable API; use `telexpr`.

mod arena;
mod bytecode;
mod call;
mod compile;
mod diagnostic;
mod failure;
mod fault;
mod limits;
mod listing;
mod operator;
mod program;
mod schema;
pub mod semantics;
mod source_map;
mod state;
mod value;
mod vm;

pub use arena::{Arena, ListBuilder, TextBuilder};
pub use call::{Call, Native, NativeFn, Outcome, Purity};
pub use compile::{Builder, Expr, Local, Passes, compile};
pub use diagnostic::{Diagnostic, Severity, Span, nearest};
pub use failure::{Failure, Place};
pub use fault::Fault;
pub use limits::{Limit, Limits};
pub use operator::{Arithmetic, Binary, Comparison, Logic, Unary};
pub use program::{Program, Traced};
pub use schema::{Schema, Selector, Slot};
pub use semantics::Semantics;
pub use state::{Cell, CloneCell, Corrupt, Decoder, Encoder, Kept, Key, Keyed, Site, State};
pub use value::{Closure, Duration, Kind, Matcher, Object, Pattern, SharedObject, Value};
pub use vm::{Scalar, columns};
