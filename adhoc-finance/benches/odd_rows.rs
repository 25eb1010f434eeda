//! How much odd rows slow a batch: its time with one in every eight rows, over its time with none.

use std::hint::black_box;
use std::time::Instant;

use adhoc::SimdLevel;
use adhoc_finance::{OptionType, black_scholes};

const ROWS: usize = 1024;
const REPEATS: usize = 2000;

/// Spots, volatilities and expiries.
type Book = [Vec<f64>; 3];

/// A name, a column of the book, and what goes in it.
const ODDITIES: [(&str, usize, f64); 3] =
    [("at expiry", 2, 0.0), ("zero vol", 1, 0.0), ("NaN", 0, f64::NAN)];

fn ordinary() -> Book {
    [(80.0, 120.0), (0.1, 0.4), (0.1, 2.0)].map(|(low, high)| {
        (0..ROWS).map(|row| low + (high - low) * (row as f64 * 0.618).fract()).collect()
    })
}

fn seconds(columns: &mut black_scholes::Columns, book: &Book) -> f64 {
    let [spots, vols, expiries] = black_box(book);
    let start = Instant::now();
    black_scholes::batch_into(columns, OptionType::Call, spots, 100.0, vols, expiries, 0.03, 0.01)
        .expect("the columns have one length");
    black_box(columns);
    start.elapsed().as_secs_f64()
}

fn main() {
    let mut books = vec![ordinary()];
    books.extend(ODDITIES.map(|(_, column, number)| {
        let mut book = ordinary();
        book[column].iter_mut().step_by(8).for_each(|cell| *cell = number);
        book
    }));
    let mut columns = black_scholes::Columns::default();
    for level in SimdLevel::available() {
        let mut best = vec![f64::INFINITY; books.len()];
        for _ in 0..REPEATS {
            for (best, book) in best.iter_mut().zip(&books) {
                *best = best.min(level.scope(|| seconds(&mut columns, book)));
            }
        }
        print!("{level:9} {:5.1} ns a row", best[0] * 1e9 / ROWS as f64);
        for ((name, ..), time) in ODDITIES.iter().zip(&best[1..]) {
            print!("   {name} {:.2}", time / best[0]);
        }
        println!();
    }
}
