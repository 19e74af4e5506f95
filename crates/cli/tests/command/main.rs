//! The command, run as users run it.

mod backends;
mod bosun;
mod devices;
mod harness;
mod limits;
mod manual;
mod messages;
mod repl;
mod report;
mod rules;
mod saved;
mod state;
mod streams;
mod usage;
