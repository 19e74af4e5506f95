//! The workloads and the contestants that the benchmarks share.

pub mod contestants;
mod workload;

pub use workload::{Message, Order, Workload};
