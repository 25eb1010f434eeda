//! One Levenberg-Marquardt fit of three quotes, whose only variable part is how it gets its Greeks.

use adhoc::{linear, norm_inv};
use adhoc_finance::smile::Quotes;

use super::Strip;
use super::greeks::{Method, generated, generated_kernel};
use crate::contests::plain::plain_price;

const BUMP: f64 = 1e-5;
const TOLERANCE: f64 = 1e-9;

/// Takes the strikes one by one.
#[inline(always)]
pub fn fit(greeks: Method, strip: &Strip) -> Quotes {
    let (forward, expiry) = (strip.market.forward(), strip.market.expiry);
    fit_with(greeks, strip, |vol, charges| {
        strip
            .strikes
            .iter()
            .map(|&strike| price(greeks([forward, strike, vol, expiry]), charges))
            .collect()
    })
}

/// Takes them as one batch.
pub fn fit_in_batches(strip: &Strip) -> Quotes {
    let (forward, expiry) = (strip.market.forward(), strip.market.expiry);
    let mut all = generated_kernel::Columns::default();
    fit_with(generated, strip, |vol, charges| {
        generated_kernel::batch_into(&mut all, forward, &strip.strikes, vol, expiry)
            .expect("there is one column");
        let row = |k: usize| [all.value[k], all.vega[k], all.vanna[k], all.volga[k]];
        (0..strip.strikes.len()).map(|k| price(row(k), charges)).collect()
    })
}

/// It fits prices over vegas, which needs no implied volatility. `prices` is given the flat volatility,
/// and the charge for each Greek.
#[inline(always)]
fn fit_with(
    greeks: Method,
    strip: &Strip,
    mut prices: impl FnMut(f64, &[f64]) -> Vec<f64>,
) -> Quotes {
    let (forward, expiry) = (strip.market.forward(), strip.market.expiry);
    let quoted: Vec<[f64; 4]> = strip
        .strikes
        .iter()
        .zip(&strip.vols)
        .map(|(&strike, &vol)| greeks([forward, strike, vol, expiry]))
        .collect();
    let mut residuals = |x: [f64; 3]| -> Vec<f64> {
        prices(x[0], &charges(greeks, strip, x))
            .into_iter()
            .zip(&quoted)
            .map(|(price, quoted)| (price - quoted[0]) / quoted[1])
            .collect()
    };
    let size = |residuals: &[f64]| residuals.iter().map(|r| r * r).sum::<f64>();
    let (mut x, mut damping) = ([strip.vols[strip.vols.len() / 2], 0.0, 0.0], 1e-3);
    let mut current = residuals(x);
    loop {
        let mut moved =
            |k: usize| residuals(std::array::from_fn(|j| x[j] + BUMP * f64::from(j == k)));
        let slopes = [0, 1, 2].map(|k| {
            moved(k).iter().zip(&current).map(|(up, r)| (up - r) / BUMP).collect::<Vec<f64>>()
        });
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let normal: [f64; 9] = std::array::from_fn(|k| {
            dot(&slopes[k / 3], &slopes[k % 3]) * (1.0 + damping * f64::from(k % 4 == 0))
        });
        let step = linear::solve(&normal, &slopes.each_ref().map(|slope| dot(slope, &current)))
            .expect("the strip fixes the quotes");
        if size(&step) < TOLERANCE * TOLERANCE {
            return Quotes { atm: x[0], rr25: x[1], bf25: x[2] };
        }
        let trial = std::array::from_fn(|k| x[k] - step[k]);
        match residuals(trial) {
            better if size(&better) < size(&current) => {
                (x, current, damping) = (trial, better, damping / 10.0)
            }
            _ => damping *= 10.0,
        }
    }
}

/// An undiscounted call on the smile.
fn price([flat, vega, vanna, volga]: [f64; 4], charges: &[f64]) -> f64 {
    flat + vega * charges[0] + vanna * charges[1] + volga * charges[2]
}

/// What the market charges for a unit of each Greek.
fn charges(greeks: Method, strip: &Strip, [atm, rr25, bf25]: [f64; 3]) -> Vec<f64> {
    let (forward, expiry) = (strip.market.forward(), strip.market.expiry);
    let wing = -norm_inv(0.25 * (strip.market.dividend * expiry).exp());
    let (mut matrix, mut costs) = ([[0.0; 3]; 3], [0.0; 3]);
    for (k, side) in [-1.0_f64, 0.0, 1.0].into_iter().enumerate() {
        let vol = atm + side * side * bf25 + side * rr25 / 2.0;
        let strike = forward * (side * wing * vol * expiry.sqrt() + vol * vol * expiry / 2.0).exp();
        let [flat, hedges @ ..] = greeks([forward, strike, atm, expiry]);
        (matrix[k], costs[k]) = (hedges, plain_price(forward, strike, vol, expiry) - flat);
    }
    linear::solve(matrix.as_flattened(), &costs).expect("the pillars differ")
}
