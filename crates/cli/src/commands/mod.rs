//! One module for each subcommand: its flags, and what it does.

pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod eval;
pub(crate) mod explain;
pub(crate) mod filter;
pub(crate) mod functions;
