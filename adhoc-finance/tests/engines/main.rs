//! The simulation, the PDE and the curve, against closed forms and each other.

#[path = "../../../tests/support/mod.rs"]
mod support;

mod curve;
mod monte_carlo;
mod pde;
mod random;

use adhoc::prelude::*;
use adhoc_finance::OptionType::Call;
use adhoc_finance::black_scholes;
use adhoc_finance::model::{Diffusion, Inputs, Rational};

/// The first size in an optimised build, and the second in any other.
fn size<T>(full: T, reduced: T) -> T {
    if cfg!(debug_assertions) { reduced } else { full }
}

fn values(inputs: &Inputs) -> Vec<f64> {
    inputs.iter().map(|input| input.1).collect()
}

fn unit(length: usize, position: usize) -> Vec<f64> {
    (0..length).map(|k| f64::from(k == position)).collect()
}

/// Long enough for every kernel of Horner's rule.
fn skewed() -> Diffusion<Rational> {
    let p: Vec<f64> = (0..12).map(|k| 0.6 * (-0.3_f64).powi(k) / gamma(f64::from(k + 1))).collect();
    Diffusion::new(2.5, 0.05, Rational::new(p, [1.0, 0.2, 0.02]))
}

/// A call under the volatility `t p / q`, whose total variance is `(p / q)² T³ / 3`.
#[differentiate(wrt = [spot, rate, p, q, expiry, strike], order = 2)]
fn growing_vol(spot: f64, rate: f64, p: f64, q: f64, expiry: f64, strike: f64) -> f64 {
    black_scholes(Call, spot, strike, p / q * expiry / 3.0_f64.sqrt(), expiry, rate, 0.0)
}

/// Its value, then its gradient, then its gamma.
fn growing_vol_greeks() -> [f64; 8] {
    let g = growing_vol::eval(2.5, 0.05, 0.6, 1.5, 1.2, 2.6);
    [g.value, g.d_spot, g.d_rate, g.d_p, g.d_q, g.d_expiry, g.d_strike, g.d_spot_spot]
}

fn growing_vol_model() -> Diffusion<Rational> {
    Diffusion::new(2.5, 0.05, Rational::new([0.6], [1.5]))
}
