//! Where Bosun's queries get their series: the embedded store, and clients for servers.
//!
//! This crate promises no stable API; use `telexpr`.

mod series;

pub use series::{Point, Series, Tag, Tags};
