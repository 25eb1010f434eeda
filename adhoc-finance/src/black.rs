//! What the lognormal pricers share.

use adhoc::prelude::*;

#[differentiable]
pub(crate) fn discount(rate: f64, expiry: f64) -> f64 {
    (-rate * expiry).exp()
}

#[differentiable]
pub(crate) fn forward(spot: f64, expiry: f64, rate: f64, dividend: f64) -> f64 {
    spot * ((rate - dividend) * expiry).exp()
}

/// `N(d1)` and `N(d2)`: the chances of ending beyond `level` under the asset's measure and under
/// the bond's. `side` is 1 for above and -1 for below.
#[differentiable]
pub(crate) fn chances(side: f64, forward: f64, level: f64, vol: f64, expiry: f64) -> (f64, f64) {
    let deviation = side * vol * expiry.sqrt();
    let d1 = (forward / level).ln() / deviation + 0.5 * deviation;
    (norm_cdf(d1), norm_cdf(d1 - deviation))
}

/// The expected value of the asset less the strike, counted only if it ends beyond `level`.
#[differentiable]
pub(crate) fn gap(side: f64, forward: f64, strike: f64, level: f64, vol: f64, expiry: f64) -> f64 {
    let (asset, cash) = chances(side, forward, level, vol, expiry);
    forward * asset - strike * cash
}
