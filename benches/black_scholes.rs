//! The Black-Scholes tensor under criterion.

mod workload;

use criterion::{BenchmarkId, Criterion, Throughput};

use workload::{Book, Contestant, ROWS};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let book = Book::new();
    let mut group = criterion.benchmark_group("black_scholes");
    group.throughput(Throughput::Elements(ROWS as u64));
    group.bench_function("plain_price", |bencher| bencher.iter(|| book.plain_prices()));
    for Contestant { method, order, mut run } in book.contestants() {
        group.bench_function(BenchmarkId::new(method, order), |bencher| bencher.iter(&mut run));
    }
    group.finish();
    criterion.final_summary();
}
