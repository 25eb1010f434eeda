//! Longer formulas: Hagan's SABR call in seven inputs, and a down-and-out call in six.

use adhoc::prelude::*;

use super::book::{BOOK, ROWS};
use super::plain::cdf;
use super::{Contest, assert_close};

/// Each formula, under each name with its attribute and its normal distribution function.
macro_rules! formulas {
    ($($sabr:ident $barrier:ident $cdf:ident $(order $order:literal)?;)*) => {$(
        $(#[differentiate(wrt = [F, K, T, alpha, beta, rho, nu], order = $order)])?
        #[allow(non_snake_case)]
        fn $sabr(F: f64, K: f64, alpha: f64, T: f64, beta: f64, rho: f64, nu: f64) -> f64 {
            let (log, skew) = ((F / K).ln(), 1.0 - beta);
            let local = alpha * (F * K).powf(-0.5 * skew);
            let (z, squared) = (nu / local * log, (skew * log).powi(2));
            let x = (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln();
            let drift = (skew * local).powi(2) / 24.0
                + rho * beta * nu * local / 4.0
                + (2.0 - 3.0 * rho * rho) * nu * nu / 24.0;
            let backbone = local / (1.0 + squared / 24.0 + squared * squared / 1920.0);
            let w = backbone * z / x * (1.0 + drift * T) * T.sqrt();
            let d1 = log / w + w / 2.0;
            F * $cdf(d1) - K * $cdf(d1 - w)
        }

        $(#[differentiate(wrt = [S, K, v, T, H, r], order = $order)])?
        #[allow(non_snake_case)]
        fn $barrier(S: f64, K: f64, v: f64, T: f64, H: f64, r: f64) -> f64 {
            let (w, bond, image) = (v * T.sqrt(), K * (-r * T).exp(), H * H / S);
            let (x, y) = ((S / bond).ln() / w + w / 2.0, (image / bond).ln() / w + w / 2.0);
            let reflection = (H / S).powf(2.0 * r / (v * v) - 1.0);
            S * $cdf(x) - bond * $cdf(x - w) - reflection * (image * $cdf(y) - bond * $cdf(y - w))
        }
    )*};
}

formulas! {
    sabr barrier cdf;
    sabr_2 barrier_2 norm_cdf order 2;
    sabr_3 barrier_3 norm_cdf order 3;
}

pub fn contest() -> Contest {
    let mut contest = Contest::new("all derivatives of SABR in 7 inputs and of a barrier in 6");
    let ([s, k, v, t], weights) = (&BOOK.columns, &BOOK.weights);
    macro_rules! add {
        ($column:literal, $kernel:ident, $plain:ident, $($name:ident = $value:literal),*) => {
            $(let $name: f64 = std::hint::black_box($value);)*
            let plain = move |[s, k, v, t]: [f64; 4]| $plain(s, k, v, t, $($name),*);
            let sum = move || $kernel::sum(weights, s, k, v, t, $($name),*).expect("the lengths are equal");
            let total = BOOK.rows().zip(weights).map(|(row, weight)| weight * plain(row)).sum();
            assert_close($column, sum().value, total, 1e-10);
            contest.add_each_row("plain price", $column, plain);
            contest.add("`sum`", $column, ROWS, sum);
            contest.add_each_row("`eval`", $column, move |[s, k, v, t]| $kernel::eval(s, k, v, t, $($name),*));
        };
    }
    add!("SABR, order 2", sabr_2, sabr, beta = 0.9, rho = -0.3, nu = 0.4);
    add!("SABR, order 3", sabr_3, sabr, beta = 0.9, rho = -0.3, nu = 0.4);
    add!("barrier, order 2", barrier_2, barrier, level = 80.0, rate = 0.03);
    add!("barrier, order 3", barrier_3, barrier, level = 80.0, rate = 0.03);
    contest
}
