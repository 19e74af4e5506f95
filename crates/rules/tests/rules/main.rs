//! Keyed state, checkpoints and rule files, through the crate's public interface.

mod file;
mod states;
