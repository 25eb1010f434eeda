//! `smooth`, `linear` and `find_root` in an annotated function, and the kinks that they remove.

use adhoc::implicit::find_root;
use adhoc::prelude::*;
use adhoc::{linear, smooth};

use crate::assert_near;

cases! {
    fn smoothed(x: f64, y: f64) {
        let barrier = smooth::survival([x + 1.0, y], 3.0);
        smooth::step(x - y, 4.0) * smooth::ramp(x, 3.0) + smooth::max(x, y, 4.0) * barrier
    }

    fn solved(x: f64, y: f64, right: &[f64]) {
        let matrix = [4.0 + x, y, y, 5.0];
        let solution = linear::solve(&matrix, right).unwrap();
        let factor = linear::cholesky(&matrix).unwrap();
        linear::product(&factor, &solution, 2)[1]
    } [&[1.0, 2.0]]

    fn rooted(x: f64, y: f64, n: usize) {
        let price = |rate: f64| (1..=n).map(|k| y * (-rate * k as f64).exp()).sum::<f64>();
        x * find_root(|rate| price(rate) - 3.0 - x, [-2.0, 5.0]).unwrap()
    } [4]
}

#[differentiate(wrt = [x], order = 3)]
fn square_root(x: f64) -> Result<f64, adhoc::SolveError> {
    find_root(|root| root * root - x, [0.0, 10.0])
}

#[differentiate(wrt = [x], order = 2)]
fn by_newton(x: f64, guess: f64) -> f64 {
    let mut root = guess;
    while (root * root - x).abs() > 1e-14 {
        root = 0.5 * (root + x / root);
    }
    root
}

#[test]
fn find_root_has_the_derivatives_that_a_tolerance_loses() {
    let lost = by_newton::eval(4.0, 2.0);
    assert_eq!(lost.d_x, 0.0);
    for text in [lost.to_string(), by_newton::explain()] {
        assert!(text.contains("`(root * root - x).abs() > 1e-14` ends the loop"), "{text}");
    }
    let risk = square_root::eval(4.0).unwrap();
    assert_near(risk.d_x, 0.25);
    assert_near(risk.d_x_x, -1.0 / 32.0);
    assert_near(risk.d_x_x_x, 3.0 / 256.0);
    assert!(square_root::eval(-1.0).is_err());
    assert!(!risk.to_string().contains("miss"));
}

#[differentiate(wrt = [spot], order = 2)]
fn kinked(spot: f64, draws: &[f64]) -> f64 {
    let payoff = |z: &f64| (spot * (0.2 * z - 0.02).exp() - 100.0).max(0.0);
    draws.iter().map(payoff).sum::<f64>() / draws.len() as f64
}

#[differentiate(wrt = [spot], order = 2)]
fn rounded(spot: f64, draws: &[f64]) -> f64 {
    let payoff = |z: &f64| smooth::ramp(spot * (0.2 * z - 0.02).exp() - 100.0, 2.0);
    draws.iter().map(payoff).sum::<f64>() / draws.len() as f64
}

#[test]
fn smoothing_finds_the_gamma_that_a_kink_hides() {
    let draws: Vec<f64> =
        (0..4000).map(|k| adhoc::norm_inv((f64::from(k) + 0.5) / 4000.0)).collect();
    let (hidden, gamma) = (kinked::eval(100.0, &draws), norm_pdf(0.1) / 20.0);
    assert_eq!(hidden.d_spot_spot, 0.0);
    for text in [hidden.to_string(), kinked::explain()] {
        assert!(
            text.contains("the kink `(spot * (0.2 * z - 0.02).exp() - 100.0).max(0.0)`"),
            "{text}"
        );
    }
    let found = rounded::eval(100.0, &draws);
    assert!((found.d_spot_spot / gamma - 1.0).abs() < 0.01, "{found}");
    assert!(!found.to_string().contains("kink"));
}

#[differentiate(wrt = [spot])]
fn digital(spot: f64, growths: &[f64]) -> f64 {
    growths.iter().map(|growth| if spot * growth > 1.0 { 1.0 } else { 0.0 }).sum()
}

#[test]
fn a_jump_is_named_though_it_leaves_no_derivative() {
    let flat = digital::eval(1.0, &[0.9, 1.1, 1.2]);
    assert_eq!((flat.value, flat.d_spot), (2.0, 0.0));
    assert!(flat.to_string().contains("a jump or a kink at `spot * growth > 1.0`"), "{flat}");
}
