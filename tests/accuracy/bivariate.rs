//! `bivariate_norm_cdf` inside formulas, where it has a closed form.

use std::f64::consts::TAU;

use adhoc::prelude::*;
use adhoc::{Lanes, SimdLevel};

use crate::support::{ROWS, assert_close};

#[differentiate(wrt = [rho], order = 7)]
fn orthant(rho: f64) -> (f64, f64) {
    (bivariate_norm_cdf(0.0 * rho, 0.0, rho), 0.25 + rho.asin() / TAU)
}

#[differentiate(wrt = [x], order = 7)]
fn independent(x: f64) -> (f64, f64) {
    (bivariate_norm_cdf(x, x, 0.0), norm_cdf(x) * norm_cdf(x))
}

#[test]
fn it_meets_its_closed_forms_to_order_seven() {
    let (ours, closed) = orthant::eval(-0.6);
    ours.iter().zip(closed.iter()).for_each(|(a, b)| assert_close(a.1, b.1, 1e-12));
    let (ours, closed) = independent::eval_on(Lanes([0.2, -1.7]));
    ours.iter().zip(closed.iter()).for_each(|(a, b)| assert_close(a.1.0[1], b.1.0[1], 1e-12));
}

/// Pays the first asset if both end above 1.
#[differentiate(wrt = [a, b, rho, years], order = 2)]
fn asset_if_both(a: f64, b: f64, rho: f64, years: f64) -> f64 {
    let w = 0.2 * years.sqrt();
    a * bivariate_norm_cdf(a.ln() / w + 0.5 * w, b.ln() / w + (rho - 0.5) * w, rho)
}

#[test]
fn infinite_limits_absorb_the_infinite_slopes_at_expiry() {
    for (a, b, paid) in [(1.2, 1.1, 1.0), (1.2, 0.9, 0.0), (0.8, 0.9, 0.0)] {
        let expected = |name: &str| match name {
            "value" => a * paid,
            "d_a" => paid,
            _ => 0.0,
        };
        let point = [a, b, 0.4, 0.0];
        let greeks = asset_if_both::eval(a, b, 0.4, 0.0);
        greeks.iter().for_each(|(name, number)| assert_eq!(number, expected(name), "{name}"));
        for level in SimdLevel::available() {
            let book = level.scope(|| asset_if_both::batch(&[a; ROWS], b, 0.4, 0.0)).unwrap();
            book.iter().for_each(|(name, column)| assert_eq!(column, [expected(name); ROWS]));
        }
        let taped = adhoc::gradient(|x| asset_if_both::apply(x[0], x[1], x[2], x[3]), &point);
        assert_eq!(taped, (a * paid, vec![paid, 0.0, 0.0, 0.0]));
        let taylor =
            adhoc::derivatives(|x| asset_if_both::apply(x[0], x[1], x[2], x[3]), &point, 2);
        assert!(
            taylor.iter().map(|(_, number)| number).eq(greeks.iter().map(|(_, number)| number))
        );
    }
}

#[differentiate(wrt = [x], order = 2)]
fn scaled(x: f64, scale: f64) -> f64 {
    bivariate_norm_cdf(x / scale, 0.5, 0.3) * scale
}

/// The square of the reciprocal of the scale overflows, so the row is recomputed.
#[test]
fn it_keeps_its_derivatives_at_an_extreme_scale() {
    let (plain, tiny) = (scaled::eval(0.75, 1.0), scaled::eval(0.75e-200, 1e-200));
    assert_close(tiny.d_x, plain.d_x, 1e-14);
    assert_close(tiny.d_x_x, plain.d_x_x * 1e200, 1e-14);
}
