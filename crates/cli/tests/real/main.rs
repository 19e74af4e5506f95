//! The command on public data, against calculations that share no code with it, and on real servers.

mod broker;
mod flespi;
mod flux;
#[path = "../command/harness.rs"]
mod harness;
mod mqtt;
mod rules;
mod tick;

/// The path and the text of a file in the folder that `TELEXPR_DATA` names.
fn data(name: &str) -> (String, String) {
    let path = format!("{}/{name}", std::env::var("TELEXPR_DATA").expect("TELEXPR_DATA is set"));
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    (path, text)
}
