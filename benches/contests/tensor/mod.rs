//! The Black-Scholes tensor: every derivative of a call in all four of its inputs.

mod by_hand;

#[cfg(feature = "peers")]
mod peers;

use adhoc::SimdLevel;
use adhoc::prelude::*;

use super::book::{BOOK, ROWS, Row, add_kernel};
use super::plain::plain_price;
use super::{Contest, assert_close};

macro_rules! orders {
    ($($name:ident $order:literal),*) => {
        $(
            #[differentiate(wrt = [S, K, v, T], order = $order)]
            pub fn $name(S: f64, K: f64, v: f64, T: f64) -> f64 {
                let w = v * T.sqrt();
                let d1 = (S / K).ln() / w + w / 2.0;
                S * norm_cdf(d1) - K * norm_cdf(d1 - w)
            }
        )*

        fn add_kernels(contest: &mut Contest) {
            $(add_kernel!(contest, $order, $name, plain_price);)*
        }

        fn add_sums(contest: &mut Contest, name: &'static str, level: SimdLevel) {
            let ([s, k, v, t], weights) = (&BOOK.columns, &BOOK.weights);
            $(contest.add(name, $order, ROWS, move || level.scope(|| $name::sum(weights, s, k, v, t)));)*
        }
    };
}

orders!(order_1 1, order_2 2, order_3 3, order_4 4, order_5 5, order_7 7);

pub fn contest() -> Contest {
    let mut contest = with_yardstick("all derivatives of Black-Scholes in four inputs, by order");
    add_kernels(&mut contest);
    by_hand::add(&mut contest);
    #[cfg(feature = "peers")]
    peers::add(&mut contest);
    contest
}

pub fn levels() -> Contest {
    let mut contest = with_yardstick("`sum` of the same on each instruction set, by order");
    SimdLevel::available()
        .for_each(|level| add_sums(&mut contest, level.to_string().leak(), level));
    contest
}

fn with_yardstick(title: &'static str) -> Contest {
    let mut contest = Contest::new(title);
    contest.add_each_row("plain price", 1, |[s, k, v, t]| plain_price(s, k, v, t));
    contest
}

/// Adds a contestant whose results agree with Taylor numbers. `read` takes one out by its inputs,
/// which ascend.
fn add_checked<R>(
    contest: &mut Contest,
    (name, order, tolerance): (&'static str, usize, f64),
    mut f: impl FnMut(Row) -> R + 'static,
    read: impl Fn(&R, &[usize]) -> f64,
) {
    let row = BOOK.sample();
    let (result, expected) =
        (f(row), adhoc::derivatives(|x| order_1::apply(x[0], x[1], x[2], x[3]), &row, order));
    for (inputs, number) in expected.iter() {
        assert_close(name, read(&result, inputs), number, tolerance);
    }
    contest.add_each_row(name, order, f);
}
