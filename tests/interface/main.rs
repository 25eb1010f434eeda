//! The items of a generated module, and the types built on them.

#[path = "../support/mod.rs"]
mod support;

mod batches;
mod graph_types;
mod outputs;
mod trees;

use adhoc::prelude::*;

#[differentiable]
fn d1(forward: f64, K: f64, w: f64) -> f64 {
    (forward / K).ln() / w + 0.5 * w
}

#[differentiate(wrt = [sigma, S], order = 2)]
fn call(S: f64, K: f64, sigma: f64, T: f64, r: f64) -> f64 {
    let w = sigma * T.sqrt();
    let x = d1(S * (r * T).exp(), K, w);
    S * norm_cdf(x) - K * (-r * T).exp() * norm_cdf(x - w)
}
