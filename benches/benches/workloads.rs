//! W1 to W5 under criterion, for comparing one change with another.

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use telexpr_benches::{Order, Workload, contestants};

const MESSAGES: usize = 4096;

fn workloads(criterion: &mut Criterion) {
    let mut order = Order::default();
    let mut results = vec![0.0; MESSAGES];
    for workload in Workload::ALL {
        let mut group = criterion.benchmark_group(format!("{workload:?}"));
        group.throughput(Throughput::Elements(MESSAGES as u64));
        for &(name, prepare) in contestants::ALL {
            if let ("telexpr" | "native" | "cel" | "luajit", Some(mut runner)) =
                (name, prepare(workload))
            {
                group.bench_function(name, |bencher| {
                    bencher.iter_batched_ref(
                        || order.fresh(MESSAGES),
                        |it| runner(it, &mut results),
                        BatchSize::PerIteration,
                    );
                });
            }
        }
    }
}

criterion_group!(benches, workloads);
criterion_main!(benches);
