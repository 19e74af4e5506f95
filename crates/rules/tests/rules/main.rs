//! Keyed state, checkpoints and rule files, through the crate's public interface.

mod alerts;
mod calculators;
mod file;
mod harness;
mod resuming;
mod scripts;
mod states;
