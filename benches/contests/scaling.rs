//! Batches with more rows, with more threads, and with odd rows among them.

use std::hint::black_box;

use adhoc_finance::{OptionType, black_scholes};

use super::Contest;
use super::book::{BOOK, Book, ROWS};
use super::plain::plain_price;
use super::tensor::order_2;

pub fn rows() -> Contest {
    let mut contest = Contest::new("Black-Scholes to order 2, by the number of rows");
    for rows in [ROWS, 10 * ROWS, 100 * ROWS] {
        let book: &Book = Box::leak(Box::new(Book::new(rows)));
        let ([s, k, v, t], mut columns) = (&book.columns, order_2::Columns::default());
        contest.add("plain price", rows, rows, || {
            book.rows().for_each(|[s, k, v, t]| _ = black_box(plain_price(s, k, v, t)));
        });
        contest.add("`sum`", rows, rows, move || order_2::sum(&book.weights, s, k, v, t));
        contest
            .add("`batch_into`", rows, rows, move || order_2::batch_into(&mut columns, s, k, v, t));
    }
    contest
}

pub fn threads() -> Contest {
    const COUNT: usize = 25 * ROWS;
    let mut contest = Contest::new("Black-Scholes to order 2, over 102,400 rows");
    let book: &Book = Box::leak(Box::new(Book::new(COUNT)));
    let [s, k, v, t] = &book.columns;
    for (name, threads) in [("1 thread", 1), ("2 threads", 2)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool: &rayon::ThreadPool = Box::leak(Box::new(pool.expect("threads can be started")));
        let mut columns = order_2::Columns::default();
        contest.add(name, "`par_batch_into`", COUNT, move || {
            pool.install(|| order_2::par_batch_into(&mut columns, s, k, v, t))
        });
        contest.add(name, "`par_sum`", COUNT, move || {
            pool.install(|| order_2::par_sum(&book.weights, s, k, v, t))
        });
    }
    contest
}

pub fn odd_rows() -> Contest {
    let mut contest = Contest::new("`black_scholes`, with every eighth row odd");
    let oddities = [(2, 0.2), (3, 0.0), (2, 0.0), (0, f64::NAN)];
    for (name, (column, number)) in
        ["none", "at expiry", "no volatility", "NaN"].into_iter().zip(oddities)
    {
        let (mut book, mut columns) = (BOOK.clone(), black_scholes::Columns::default());
        book.columns[column].iter_mut().step_by(8).for_each(|cell| *cell = number);
        contest.add(name, "`batch_into`", ROWS, move || {
            let [s, k, v, t] = &book.columns;
            black_scholes::batch_into(&mut columns, OptionType::Call, s, k, v, t, 0.03, 0.01)
        });
    }
    contest
}
