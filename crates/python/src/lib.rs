//! `telexpr._native`, the half of the Python module that is written in Rust.
//!
//! ```text
//! dict ──objects──┐                ┌─ program ─→ a Python value, or `results`
//!                 ├─ reading → slots
//! Arrow ─arrow────┘                └─ rules ───→ `events`
//! ```
//!
//! What users see, with its defaults, documentation and pickling, is in `python/telexpr`.

mod arrow;
mod errors;
mod events;
mod objects;
mod pass;
mod program;
mod reading;
mod rules;
mod settings;
mod states;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        arrow::Exported,
        program::{Evaluator, Program},
        rules::{Engine, Rules, decode_rules},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
