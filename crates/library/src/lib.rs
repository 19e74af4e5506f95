//! What the dialects of telexpr share: Go's regexes, numbers and strings, time zones, and the
//! streaming functions.
//!
//! It knows no dialect. This crate promises no stable API; use `telexpr`.

pub mod duration;
pub mod language;
pub mod math;
pub mod number;
pub mod regex;
pub mod stream;
pub mod strings;
pub mod syntax;
pub mod unicode;
pub mod zone;
