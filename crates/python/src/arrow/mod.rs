//! Arrow in and out. Columns are read where they lie; only results are written.

mod batch;
mod capsule;
mod column;
mod pages;
mod results;
mod types;

pub(crate) use batch::{Batch, Stream};
pub(crate) use capsule::Exported;
pub(crate) use results::Results;
