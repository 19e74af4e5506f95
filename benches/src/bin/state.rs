//! What state costs: time against the size of a window, and memory for each key.

use std::fs;
use std::time::Instant;

use telexpr::Dialect;

const SAMPLES: usize = 200_000;
const KEYS: usize = 1_000_000;

fn main() {
    println!("sigma over {KEYS} keys: {:.0} bytes a key beside its text\n", bytes_for_each_key());
    println!("| ns a sample | window of 10 | of 100,000 |\n| --- | --- | --- |");
    for function in ["movingAvg", "movingMax", "movingStddev", "zscore"] {
        let mut windows = [10, 100_000].map(|size| (sampler(function, size), f64::INFINITY));
        for _ in 0..20 {
            windows.iter_mut().for_each(|(sample, best)| *best = best.min(sample()));
        }
        let [small, large] = windows.map(|(_, best)| best);
        println!("| {function} | {small:.0} | {large:.0} ({:.2}×) |", large / small);
    }
}

/// Gives the function more samples each time, and says how long one took.
fn sampler(function: &str, size: usize) -> impl FnMut() -> f64 + use<> {
    let program = telexpr::compile(Dialect::Tick, &format!(r#"{function}("v", {size})"#)).unwrap();
    let (mut slots, mut state) = (program.new_slots(), program.new_state());
    let (slot, mut random) = (program.slot("v").unwrap(), fastrand::Rng::with_seed(1));
    move || {
        let start = Instant::now();
        for _ in 0..SAMPLES {
            slots.set(slot, random.f64());
            program.eval(&slots, &mut state).unwrap();
        }
        start.elapsed().as_nanos() as f64 / SAMPLES as f64
    }
}

/// By the growth of the process, so the allocator's overhead counts too (Linux only).
fn bytes_for_each_key() -> f64 {
    let resident = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        line.trim().strip_suffix(" kB")?.parse::<f64>().ok().map(|kib| kib * 1024.0)
    };
    let program = telexpr::compile(Dialect::Tick, r#"sigma("v")"#).unwrap();
    let (mut state, before, mut text) = (program.new_keyed_state(), resident(), 0);
    for key in (0..KEYS).map(|number| format!("device{number:07}")) {
        program.eval_keyed(&key, &[("v", 1.0.into())], &mut state).unwrap();
        text += key.len();
    }
    before
        .zip(resident())
        .map_or(f64::NAN, |(before, after)| (after - before - text as f64) / KEYS as f64)
}
