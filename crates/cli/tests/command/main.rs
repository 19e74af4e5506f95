//! The command, run as users run it.

mod backends;
mod bosun;
mod devices;
mod harness;
mod manual;
mod messages;
mod repl;
mod report;
mod rules;
mod state;
mod streams;
mod usage;
