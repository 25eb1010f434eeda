//! Turnbull and Wakeman's Asian put, on books in which no row takes the careful path, and every row does.

use adhoc::prelude::*;

use super::book::BOOK;
use super::plain::cdf;
use super::{Contest, assert_close};

const ROWS: usize = 64;

/// The formula, under each name with its attribute and its normal distribution function.
macro_rules! formulas {
    ($($name:ident $cdf:ident $(order $order:literal)?;)*) => {$(
        $(#[differentiate(wrt = [S, K, sigma, T, r, q], order = $order)])?
        #[allow(non_snake_case)]
        fn $name(S: f64, K: f64, sigma: f64, T: f64, r: f64, q: f64) -> f64 {
            let (b, v) = (r - q, sigma * sigma);
            let (first, second) = if b.abs() < 1e-10 {
                (1.0, 2.0 * ((v * T).exp() - 1.0 - v * T) / (v * v * T * T))
            } else {
                let near = 2.0 * ((2.0 * b + v) * T).exp() / ((b + v) * (2.0 * b + v) * T * T);
                let far = 2.0 / (b * T * T) * (1.0 / (2.0 * b + v) - (b * T).exp() / (b + v));
                (((b * T).exp() - 1.0) / (b * T), near + far)
            };
            let w = (second.ln() - 2.0 * first.ln()).sqrt();
            let d1 = (S * first / K).ln() / w + 0.5 * w;
            (-r * T).exp() * (K * $cdf(w - d1) - S * first * $cdf(-d1))
        }
    )*};
}

formulas! {
    asian cdf;
    asian_1 norm_cdf order 1;
    asian_2 norm_cdf order 2;
    asian_3 norm_cdf order 3;
}

pub fn contest() -> Contest {
    let mut contest =
        Contest::new("`sum` of an Asian put in 6 inputs, by how its rows are computed");
    let (spots, strikes) = (&BOOK.columns[0][..ROWS], &BOOK.columns[1][..ROWS]);
    let plain = move |[sigma, years, r, q]: [f64; 4]| {
        spots.iter().zip(strikes).map(|(&s, &k)| asian(s, k, sigma, years, r, q)).sum::<f64>()
    };
    let books = [
        ("no row cancels", [0.6, 5.0, 0.15, 0.0]),
        ("every row cancels", [0.1, 0.25, 0.03, 0.029_99]),
        ("every row is at the guard", [0.2, 1.0, 0.03, 0.03]),
    ];
    contest.add("plain price", "order 1", ROWS, move || plain(std::hint::black_box(books[1].1)));
    macro_rules! add {
        ($($column:literal $kernel:ident),*) => {$(
            for (row, market @ [sigma, years, r, q]) in books {
                let sum = move || $kernel::sum(1.0, spots, strikes, sigma, years, r, q).expect("the lengths are equal");
                // Vectors round otherwise, and the formula magnifies that.
                assert_close(row, sum().value, plain(market), 1e-4);
                contest.add(row, $column, ROWS, sum);
            }
        )*};
    }
    add!("order 1" asian_1, "order 2" asian_2, "order 3" asian_3);
    contest
}
