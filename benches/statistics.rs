//! Every contest under criterion, for confidence intervals and comparisons between commits.

mod contests;

use criterion::{BenchmarkId, Criterion, Throughput};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, make) in contests::ALL {
        let mut group = criterion.benchmark_group(*name);
        for mut entry in make().entries {
            group.throughput(Throughput::Elements(entry.items as u64));
            let id = BenchmarkId::new(entry.row, &entry.column);
            group.bench_function(id, |bencher| bencher.iter(&mut entry.run));
        }
        group.finish();
    }
    criterion.final_summary();
}
