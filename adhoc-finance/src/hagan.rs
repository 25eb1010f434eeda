//! The SABR model, by the lognormal volatility of Hagan, Kumar, Lesniewski and Woodward (2002).

use adhoc::prelude::*;

use crate::{OptionType, black76};

/// Black's price at [`sabr_vol()`].
///
/// With no time or an `alpha` of zero it is the discounted payoff at the forward, with the
/// derivatives of that. If the forward is then exactly the strike, every output is NaN.
#[differentiate(wrt = [forward, strike, expiry, rate, alpha, beta, rho, nu], order = 2)]
#[allow(clippy::too_many_arguments)]
pub fn sabr(
    kind: OptionType,
    forward: f64,
    strike: f64,
    expiry: f64,
    rate: f64,
    alpha: f64,
    beta: f64,
    rho: f64,
    nu: f64,
) -> f64 {
    // The price approaches its payoff faster than any power of `alpha`.
    let vol =
        if alpha == 0.0 { 0.0 } else { sabr_vol(forward, strike, expiry, alpha, beta, rho, nu) };
    black76(kind, forward, strike, vol, expiry, rate)
}

/// Hagan's implied Black volatility. It is smooth through the money, and so are its derivatives.
///
/// It is NaN at an `alpha` of zero, where it falls to zero with an infinite slope.
#[differentiate(wrt = [forward, strike, expiry, alpha, beta, rho, nu], order = 2)]
pub fn sabr_vol(
    forward: f64,
    strike: f64,
    expiry: f64,
    alpha: f64,
    beta: f64,
    rho: f64,
    nu: f64,
) -> f64 {
    let (log_moneyness, skew) = ((forward / strike).ln(), 1.0 - beta);
    let local_vol = alpha * (forward * strike).powf(-0.5 * skew);
    let squared = (skew * log_moneyness).powi(2);
    let backbone = local_vol / (1.0 + squared / 24.0 + squared * squared / 1920.0);
    let drift = (skew * local_vol).powi(2) / 24.0
        + rho * beta * nu * local_vol / 4.0
        + (2.0 - 3.0 * rho * rho) * nu * nu / 24.0;
    backbone * smile(nu / local_vol * log_moneyness, rho) * (1.0 + drift * expiry)
}

/// `z / x(z)`, where `x(z) = ln((root + z - rho) / (1 - rho)) = 2 atanh(z / (1 + root))`.
#[differentiable]
fn smile(z: f64, rho: f64) -> f64 {
    let root = (1.0 - 2.0 * rho * z + z * z).sqrt();
    0.5 * (1.0 + root) / atanh_ratio(z / (1.0 + root))
}

/// `atanh(u) / u`. Near zero each derivative of that quotient loses a factor `u` in accuracy, so a
/// series takes over. At the switch, its truncation is below rounding through order 4.
#[differentiable]
fn atanh_ratio(u: f64) -> f64 {
    const SERIES_BELOW: f64 = 0.25;
    const TERMS: i32 = 18;
    if u.abs() < SERIES_BELOW {
        (0..TERMS).rev().fold(0.0, |sum, k| sum * (u * u) + 1.0 / (2 * k + 1) as f64)
    } else {
        u.atanh() / u
    }
}
