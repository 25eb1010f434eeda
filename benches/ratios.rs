//! The Black-Scholes tensor as ratios to the plain price: timed in turn, best of many repeats.

mod workload;

use std::time::Instant;

use adhoc::SimdLevel;

use workload::{Book, Contestant, ROWS};

const REPEATS: usize = 200;

fn seconds(run: impl FnOnce()) -> f64 {
    let start = Instant::now();
    run();
    start.elapsed().as_secs_f64()
}

fn main() {
    let book = Book::new();
    let mut contestants = book.contestants();
    contestants.sort_by_key(|contestant| (contestant.method, contestant.order));
    for level in SimdLevel::available() {
        let (mut plain, mut best) = (f64::INFINITY, vec![f64::INFINITY; contestants.len()]);
        for _ in 0..REPEATS {
            for (contestant, best) in contestants.iter_mut().zip(&mut best) {
                plain = plain.min(seconds(|| book.plain_prices()));
                *best = best.min(level.scope(|| seconds(&mut contestant.run)));
            }
        }
        println!("\n{level}: the plain price takes {:.1} ns", plain * 1e9 / ROWS as f64);
        let results: Vec<(&Contestant<'_>, f64)> = contestants.iter().zip(best).collect();
        for (number, row) in results.chunk_by(|a, b| a.0.method == b.0.method).enumerate() {
            if number == 0 {
                let orders: String =
                    row.iter().map(|(contestant, _)| format!("{:7}", contestant.order)).collect();
                println!("{:12}{orders}", "order");
            }
            let ratios: String =
                row.iter().map(|(_, best)| format!("{:7.2}", best / plain)).collect();
            println!("{:12}{ratios}", row[0].0.method);
        }
    }
}
