//! The Black-Scholes tensor: every derivative of a call in all four of its inputs.

mod plain;

use std::hint::black_box;

use adhoc::prelude::*;

use plain::plain_price;

pub const ROWS: usize = 4096;

/// One way to go through all the rows.
pub struct Contestant<'a> {
    pub method: &'static str,
    pub order: usize,
    pub run: Box<dyn FnMut() + 'a>,
}

pub struct Book {
    spots: Vec<f64>,
    strikes: Vec<f64>,
    vols: Vec<f64>,
    expiries: Vec<f64>,
    weights: Vec<f64>,
}

macro_rules! orders {
    ($($name:ident $order:literal),*) => {
        $(
            #[differentiate(wrt = [S, K, v, T], order = $order)]
            fn $name(S: f64, K: f64, v: f64, T: f64) -> f64 {
                let w = v * T.sqrt();
                let d1 = (S / K).ln() / w + w / 2.0;
                S * norm_cdf(d1) - K * norm_cdf(d1 - w)
            }
        )*

        impl Book {
            /// Each method at each order.
            pub fn contestants(&self) -> Vec<Contestant<'_>> {
                let Self { spots, strikes, vols, expiries, weights } = self;
                let total: f64 = self.rows().zip(weights).map(|([s, k, v, t], w)| w * plain_price(s, k, v, t)).sum();
                let mut all: Vec<Contestant<'_>> = Vec::new();
                $(
                    let sum = move || $name::sum(weights, spots, strikes, vols, expiries).expect("equal lengths");
                    assert!((sum().value / total - 1.0).abs() < 1e-12, "the kernel prices the same option");
                    let mut columns = $name::Columns::default();
                    let mut add = |method, run| all.push(Contestant { method, order: $order, run });
                    add("sum", Box::new(move || {
                        black_box(sum());
                    }));
                    add("batch_into", Box::new(move || {
                        $name::batch_into(&mut columns, spots, strikes, vols, expiries).expect("equal lengths");
                        black_box(&columns);
                    }));
                    add("eval", Box::new(move || {
                        for [s, k, v, t] in self.rows() {
                            black_box(&$name::eval(s, k, v, t));
                        }
                    }));
                )*
                all
            }
        }
    };
}

orders!(order_1 1, order_2 2, order_3 3, order_4 4, order_5 5, order_7 7);

impl Book {
    pub fn new() -> Self {
        // Multiples of an irrational number fill a range evenly, in no order that a branch could learn.
        let column = |low: f64, high: f64, prime: f64| -> Vec<f64> {
            (1..=ROWS)
                .map(|row| low + (high - low) * ((row * row) as f64 * prime.sqrt()).fract())
                .collect()
        };
        Self {
            spots: column(90.0, 110.0, 2.0),
            strikes: column(90.0, 110.0, 3.0),
            vols: column(0.05, 0.3, 5.0),
            expiries: column(0.5, 1.5, 7.0),
            weights: column(0.0, 1.0, 11.0),
        }
    }

    pub fn plain_prices(&self) {
        for [spot, strike, vol, expiry] in self.rows() {
            black_box(plain_price(spot, strike, vol, expiry));
        }
    }

    fn rows(&self) -> impl Iterator<Item = [f64; 4]> {
        let book = black_box(self);
        let pairs = book.spots.iter().zip(&book.strikes).zip(book.vols.iter().zip(&book.expiries));
        pairs.map(|((&spot, &strike), (&vol, &expiry))| [spot, strike, vol, expiry])
    }
}
