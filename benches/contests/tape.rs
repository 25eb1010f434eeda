//! The gradient of a book on the tape, through `apply` and operator by operator.

use std::hint::black_box;

use adhoc::prelude::*;
use adhoc::{Tape, Var};

use super::book::ROWS;
use super::{Contest, assert_close};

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

pub fn contest() -> Contest {
    let mut contest = Contest::new("Black-Scholes in four inputs, recorded and swept");
    assert_close("apply", delta(kernel::apply), delta(operators), 1e-12);
    contest.add("`apply`", "gradient", ROWS, || delta(kernel::apply));
    contest.add("operators on `Var`", "gradient", ROWS, || delta(operators));
    contest
}

/// Records and sweeps a book whose options share their spot, and returns its delta.
fn delta(price: Pricer) -> f64 {
    let tape = Tape::new();
    let [spot, vol, expiry] = black_box([100.0, 0.2, 1.0]).map(|x| tape.input(x));
    for option in 0..ROWS {
        let strike = tape.input(90.0 + 20.0 * (option as f64 * 0.618).fract());
        tape.seed(price(spot, strike, vol, expiry), 1.0);
    }
    tape.sweep();
    tape.adjoint(spot)
}
