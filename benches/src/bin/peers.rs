//! The library beside its peers, in nanoseconds for each message.
//!
//! Contestants take turns, so noise falls on all alike, and each turn gets a fresh order of
//! messages. Every result must agree with plain Rust's, and the best turn counts.

use std::time::Instant;

use serde_json::{Map, Value};
use telexpr_benches::contestants::{self, Runner, native, telexpr_in};
use telexpr_benches::{Order, Workload};

const ROUNDS: usize = 150;
const MESSAGES: usize = 8192;

type Times = Vec<(&'static str, f64)>;

fn main() {
    let of_peers = |workload| {
        contestants::ALL.iter().filter_map(|&(name, it)| Some((name, it(workload)?))).collect()
    };
    let peers = Workload::ALL.map(|workload| race(workload, of_peers(workload)));
    if std::env::args().any(|word| word == "--json") {
        let object = |times: &Times| {
            Value::from_iter(times.iter().map(|&(name, ns)| (name, (ns * 100.0).round() / 100.0)))
        };
        let workloads =
            Workload::ALL.iter().zip(&peers).map(|(it, times)| (format!("{it:?}"), object(times)));
        return println!("{}", Value::Object(Map::from_iter(workloads)));
    }
    print_table(&peers);

    let of_dialects = |workload| {
        let runner = |name: &'static str| Some((name, telexpr_in(name.parse().ok()?, workload)?));
        ["tick", "flespi", "flux"].into_iter().filter_map(runner).collect()
    };
    println!();
    print_table(&Workload::ALL.map(|workload| race(workload, of_dialects(workload))));
}

fn race(workload: Workload, mut runners: Vec<(&'static str, Runner)>) -> Times {
    let mut best: Times = runners.iter().map(|&(name, _)| (name, f64::INFINITY)).collect();
    let (mut order, mut judge) = (Order::default(), native(workload).unwrap());
    let (mut results, mut expected) = (vec![0.0; MESSAGES], vec![0.0; MESSAGES]);
    for _ in 0..ROUNDS {
        for ((name, runner), (_, best)) in runners.iter_mut().zip(&mut best) {
            // The contestant before has pushed this one out of the caches.
            runner(&order.fresh(MESSAGES / 8), &mut results);
            let messages = order.fresh(MESSAGES);
            let start = Instant::now();
            runner(&messages, &mut results);
            *best = best.min(start.elapsed().as_nanos() as f64 / MESSAGES as f64);
            judge(&messages, &mut expected);
            let agrees = results.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9);
            assert!(agrees, "{name} disagrees with plain Rust on {workload:?}");
        }
    }
    best.chunk_by(|a, b| a.0 == b.0)
        .map(|ways| (ways[0].0, ways.iter().fold(f64::INFINITY, |ns, it| it.1.min(ns))))
        .collect()
}

/// Each cell has the time, and its ratio to the first row's.
fn print_table(workloads: &[Times; 5]) {
    println!("| ns a message | W1 | W2 | W3 | W4 | W5 |\n| --- | --- | --- | --- | --- | --- |");
    for &(name, _) in &workloads[0] {
        let cell = |times: &Times| match times.iter().position(|it| it.0 == name) {
            Some(0) => format!("{:.1}", times[0].1),
            Some(row) => format!("{:.1} ({:.2}×)", times[row].1, times[row].1 / times[0].1),
            None => String::new(),
        };
        println!("| {name} | {} |", workloads.each_ref().map(cell).join(" | "));
    }
}
