//! Where Bosun's queries get their series: the embedded store, and clients for servers.
//!
//! [`Backends`] says what is configured. Each evaluation, or each check of a rule file, asks
//! through a [`Check`] of its own, which remembers the answers.
//!
//! This crate promises no stable API; use `telexpr`.

mod backends;
mod budget;
mod filter;
mod load;
mod query;
pub mod remote;
mod series;
mod source;
mod store;
mod tidy;

pub use backends::{Answer, Backends, Check};
pub use budget::Budget;
pub use load::Loader;
pub use query::Query;
pub use series::{Point, Series, Tag, Tags};
pub use source::{Range, Request, Source, SourceError};
pub use store::{Store, StoreBuilder};
pub use tidy::in_time_order;
