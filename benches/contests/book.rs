//! The rows that closed forms are timed on.

use std::hint::black_box;
use std::sync::LazyLock;

use super::Contest;

pub const ROWS: usize = 4096;

pub static BOOK: LazyLock<Book> = LazyLock::new(|| Book::new(ROWS));

/// Spot, strike, volatility and expiry.
pub type Row = [f64; 4];

#[derive(Clone)]
pub struct Book {
    pub columns: [Vec<f64>; 4],
    pub weights: Vec<f64>,
}

impl Book {
    pub fn new(rows: usize) -> Self {
        // Multiples of an irrational number fill a range evenly, in no order that a branch could learn.
        let column = |(low, high, prime): (f64, f64, f64)| -> Vec<f64> {
            let share = |row: usize| ((row * row) as f64 * prime.sqrt()).fract();
            (1..=rows).map(|row| low + (high - low) * share(row)).collect()
        };
        let ranges = [(90.0, 110.0, 2.0), (90.0, 110.0, 3.0), (0.05, 0.3, 5.0), (0.5, 1.5, 7.0)];
        Self { columns: ranges.map(column), weights: column((0.0, 1.0, 11.0)) }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let [spots, strikes, vols, expiries] = &black_box(self).columns;
        let pairs = spots.iter().zip(strikes).zip(vols.iter().zip(expiries));
        pairs.map(|((&spot, &strike), (&vol, &expiry))| [spot, strike, vol, expiry])
    }

    /// One for checking a contestant on.
    pub fn sample(&self) -> Row {
        self.columns.each_ref().map(|column| column[1])
    }
}

impl Contest {
    /// Adds a contestant that takes [`BOOK`] a row at a time.
    pub(super) fn add_each_row<R>(
        &mut self,
        name: &'static str,
        column: impl ToString,
        mut f: impl FnMut(Row) -> R + 'static,
    ) {
        self.add(name, column, ROWS, move || BOOK.rows().for_each(|row| _ = black_box(&f(row))));
    }
}

/// Adds `eval`, `batch_into` and `sum` of a kernel of a [`Row`], whose value is that of `$plain`.
macro_rules! add_kernel {
    ($contest:ident, $column:expr, $kernel:ident, $plain:path) => {{
        use $crate::contests::book::{BOOK, ROWS};
        let ([s, k, v, t], weights) = (&BOOK.columns, &BOOK.weights);
        let sum = move || $kernel::sum(weights, s, k, v, t).expect("the lengths are equal");
        let weighted = BOOK.rows().zip(weights).map(|([s, k, v, t], w)| w * $plain(s, k, v, t));
        $crate::contests::assert_close("sum", sum().value, weighted.sum(), 1e-12);
        $contest.add("`sum`", $column, ROWS, sum);
        let mut columns = $kernel::Columns::default();
        $contest.add("`batch_into`", $column, ROWS, move || {
            $kernel::batch_into(std::hint::black_box(&mut columns), s, k, v, t)
        });
        $contest.add_each_row("`eval`", $column, |[s, k, v, t]| $kernel::eval(s, k, v, t));
    }};
}
pub(super) use add_kernel;
