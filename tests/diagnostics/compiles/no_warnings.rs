//! Capital names and an unused module raise no warning.
#![deny(warnings)]

use adhoc::prelude::*;

#[differentiable]
fn moneyness(S: f64, K: f64) -> f64 {
    S / K
}

#[differentiate(wrt = [S], order = 2)]
fn call(S: f64, K: f64) -> f64 {
    let M = moneyness(S, K);
    M.ln()
}

fn main() {
    assert_eq!(call(2.0, 2.0), 0.0);
}
