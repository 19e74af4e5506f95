//! Bosun's join: `avg(A) / avg(B) * 100 > 80` on groups of 60 points, beside a plain Rust loop.
//!
//! In `equal` both sides have the same groups. In `subset` A has four disks to each of B's hosts.
//! `native` and `telexpr` start from series that are already in memory; `store` also runs both
//! queries on the embedded store.

use std::fmt::Write;
use std::sync::Mutex;

use ahash::AHashMap;
use criterion::{BatchSize, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use telexpr_bosun::{Expression, NumberSet};
use telexpr_core::Arena;
use telexpr_library::language::Options;
use telexpr_sources::{Backends, Point, Request, Series, Source, SourceError, Store};

const POINTS: i64 = 60;
/// The Unix second of the evaluation.
const NOW: i64 = 1_700_000_000;

/// `count` series, `disks` to a host.
fn series(count: usize, disks: usize, random: &mut fastrand::Rng) -> Vec<Series> {
    let series = (0..count).map(|index| {
        let host = ("host", format!("web{:06}", index / disks));
        let disk = (disks > 1).then(|| ("disk", format!("sd{}", index % disks)));
        let points = (1 - POINTS..=0).map(|minute| (NOW + minute * 60, random.f64() * 100.0));
        Series { tags: [host].into_iter().chain(disk).collect(), points: points.collect() }
    });
    series.collect()
}

/// What one would write for this expression alone.
fn native<'s>(a: &'s [Series], b: &[Series]) -> Vec<(&'s Series, bool)> {
    let mean = |points: &[Point]| points.iter().map(|it| it.1).sum::<f64>() / points.len() as f64;
    fn host(series: &Series) -> &str {
        series.tags.iter().last().unwrap().1
    }
    let means: AHashMap<&str, f64> = b.iter().map(|it| (host(it), mean(&it.points))).collect();
    a.iter().map(|it| (it, mean(&it.points) / means[host(it)] * 100.0 > 80.0)).collect()
}

/// Hands over A, then B, without copying.
struct Ready(Mutex<Vec<Vec<Series>>>);

impl Source for Ready {
    fn query(&self, _: &Request<'_>) -> Result<Vec<Series>, SourceError> {
        Ok(self.0.lock().unwrap().remove(0))
    }
}

fn store(a: &[Series], b: &[Series]) -> Backends {
    let mut lines = String::new();
    for (metric, series) in a.iter().map(|it| ("a", it)).chain(b.iter().map(|it| ("b", it))) {
        let tags: String = series.tags.iter().map(|(key, it)| format!(" {key}={it}")).collect();
        for (time, value) in &series.points {
            writeln!(lines, "put {metric} {time} {value}{tags}").unwrap();
        }
    }
    Backends::new(Store::from_put_lines(&lines).unwrap())
}

/// How many groups fire, and the arena, which holds the series until it is dropped.
fn evaluate(expression: &Expression, backends: &Backends) -> (usize, Arena) {
    let arena = Arena::new(expression.program().limits());
    let value = expression.eval(NOW * 1_000_000_000, backends, &arena).unwrap();
    let numbers = value.object::<NumberSet>().unwrap().members();
    (numbers.iter().filter(|number| number.value == 1.0).count(), arena)
}

fn joins(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    for (name, disks, keys) in [("equal", 1, "host=*"), ("subset", 4, "host=*,disk=*")] {
        let source = format!(
            r#"avg(q("sum:a{{{keys}}}", "1h", "")) / avg(q("sum:b{{host=*}}", "1h", "")) * 100 > 80"#
        );
        let expression = Expression::compile(&source, &Options::default()).unwrap();
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        for count in [1_000, 10_000, 100_000] {
            let (a, b) = (series(count, disks, &mut random), series(count / disks, 1, &mut random));
            let copies = || vec![a.clone(), b.clone()];
            let ready = || Backends::new(Ready(Mutex::new(copies())));
            let firing = native(&a, &b).iter().filter(|(_, fires)| *fires).count();
            assert_eq!(evaluate(&expression, &ready()).0, firing);

            group.throughput(Throughput::Elements(count as u64));
            group.bench_function(BenchmarkId::new("native", count), |bencher| {
                let run = |sets: &mut Vec<Vec<Series>>| {
                    native(&sets[0], &sets[1]).iter().filter(|(_, fires)| *fires).count()
                };
                bencher.iter_batched_ref(copies, run, BatchSize::PerIteration);
            });
            group.bench_function(BenchmarkId::new("telexpr", count), |bencher| {
                let run = |backends: &mut Backends| evaluate(&expression, backends);
                bencher.iter_batched_ref(ready, run, BatchSize::PerIteration);
            });
            let mut loaded = None;
            group.bench_function(BenchmarkId::new("store", count), |bencher| {
                let backends = loaded.get_or_insert_with(|| store(&a, &b));
                bencher.iter(|| assert_eq!(evaluate(&expression, backends).0, firing));
            });
        }
    }
}

criterion_group!(benches, joins);
criterion_main!(benches);
