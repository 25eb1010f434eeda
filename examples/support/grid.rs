//! Fifty calls under a local volatility on a grid.

use adhoc_finance::OptionType;
use adhoc_finance::model::{Diffusion, Dupire};
use adhoc_finance::product::{Payoff, Strip};

/// Three years: by the week for the model, and by the quarter for the options.
const YEARS: f64 = 3.0;
pub const STEPS: usize = 156;
const QUARTERS: usize = 12;

pub fn times() -> Vec<f64> {
    (0..=QUARTERS).map(|quarter| quarter as f64 / 4.0).collect()
}

pub fn spots() -> Vec<f64> {
    (0..31).map(|k| 50.0 + 5.0 * f64::from(k)).collect()
}

pub fn model() -> Diffusion<Dupire> {
    let skewed = |time: &f64| {
        spots().iter().map(|spot| 0.2 * (spot / 100.0).powf(-0.6 / (1.0 + time))).collect()
    };
    let vols: Vec<Vec<f64>> = times().iter().map(skewed).collect();
    Diffusion::new(100.0, 0.02, Dupire::new(&times(), &spots(), &vols).expect("both axes rise"))
}

/// The quarter in which each expires, and its strike.
pub fn options() -> impl Iterator<Item = (usize, f64)> {
    let strikes = |date: usize| (0..10).map(move |k| (date, 75.0 + 5.0 * f64::from(k)));
    [1, 2, 4, 8, 12].into_iter().flat_map(strikes)
}

pub fn strip() -> Strip {
    let call = |(date, strike): (usize, f64)| (date, Payoff::vanilla(OptionType::Call, strike));
    Strip::new(YEARS, QUARTERS, options().map(call))
}
