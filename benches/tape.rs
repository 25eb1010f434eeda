//! The gradient of a book on the tape, through `apply` and operator by operator, timed in turn.

use std::hint::black_box;
use std::time::Instant;

use adhoc::prelude::*;
use adhoc::{Tape, Var};

const OPTIONS: usize = 4096;
const REPEATS: usize = 200;

type Pricer = fn(Var, Var, Var, Var) -> Var;

#[differentiate(wrt = [S, K, v, T])]
fn kernel(S: f64, K: f64, v: f64, T: f64) -> f64 {
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

fn operators(spot: Var, strike: Var, vol: Var, expiry: Var) -> Var {
    let w = vol * expiry.sqrt();
    let d1 = (spot / strike).ln() / w + w / 2.0;
    spot * norm_cdf(d1) - strike * norm_cdf(d1 - w)
}

/// Records and sweeps a book whose options share their spot, and returns its delta.
fn delta(price: Pricer) -> f64 {
    let tape = Tape::new();
    let [spot, vol, expiry] = black_box([100.0, 0.2, 1.0]).map(|x| tape.input(x));
    for option in 0..OPTIONS {
        let strike = tape.input(90.0 + 20.0 * (option as f64 * 0.618).fract());
        tape.seed(price(spot, strike, vol, expiry), 1.0);
    }
    tape.sweep();
    tape.adjoint(spot)
}

fn main() {
    let pricers: [Pricer; 2] = [kernel::apply, operators];
    let [applied, taped] = pricers.map(delta);
    assert!((applied / taped - 1.0).abs() < 1e-12, "both give the same delta");
    let mut best = [f64::INFINITY; 2];
    for _ in 0..REPEATS {
        for (price, best) in pricers.into_iter().zip(&mut best) {
            let start = Instant::now();
            black_box(delta(price));
            *best = best.min(start.elapsed().as_secs_f64() * 1e9 / OPTIONS as f64);
        }
    }
    let [applied, taped] = best;
    println!(
        "apply {applied:.0} ns, operators {taped:.0} ns: {:.2} times as fast",
        taped / applied
    );
}
