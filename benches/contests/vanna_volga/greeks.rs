//! The price, vega, vanna and volga of an undiscounted call, from its forward, strike, volatility and expiry.

use adhoc::prelude::*;

use crate::contests::plain::{cdf, density, plain_price};

pub type Method = fn([f64; 4]) -> [f64; 4];

#[differentiate(select = [vega = d(v), vanna = d(S) * d(v), volga = d(v).pow::<2>()])]
pub fn generated_kernel(S: f64, K: f64, v: f64, T: f64) -> f64 {
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

#[inline]
pub fn generated([forward, strike, vol, expiry]: [f64; 4]) -> [f64; 4] {
    let option = generated_kernel::eval(forward, strike, vol, expiry);
    [option.value, option.vega, option.vanna, option.volga]
}

#[inline]
pub fn by_hand([forward, strike, vol, expiry]: [f64; 4]) -> [f64; 4] {
    let w = vol * expiry.sqrt();
    let d1 = (forward / strike).ln() / w + w / 2.0;
    let (d2, density) = (d1 - w, density(d1));
    let vega = forward * density * expiry.sqrt();
    [forward * cdf(d1) - strike * cdf(d2), vega, -density * d2 / vol, vega * d1 * d2 / vol]
}

/// One sweep of a tape over tangents in the volatility.
pub fn taped([forward, strike, vol, expiry]: [f64; 4]) -> [f64; 4] {
    let price = |x: &[adhoc::SecondOrder]| {
        let w = x[1] * expiry.sqrt();
        let d1 = (x[0] / strike).ln() / w + w / 2.0;
        x[0] * norm_cdf(d1) - norm_cdf(d1 - w) * strike
    };
    let (value, gradient, along_vol) = adhoc::hessian_vector(price, &[forward, vol], &[0.0, 1.0]);
    [value, gradient[1], along_vol[0], along_vol[1]]
}

/// Central differences, from seven prices.
pub fn bumped([forward, strike, vol, expiry]: [f64; 4]) -> [f64; 4] {
    let (h, k) = (1e-3 * forward * vol * expiry.sqrt(), 1e-3 * vol);
    let at = |i: f64, j: f64| plain_price(forward + i * h, strike, vol + j * k, expiry);
    let (value, up, down) = (at(0.0, 0.0), at(0.0, 1.0), at(0.0, -1.0));
    let cross = at(1.0, 1.0) - at(1.0, -1.0) - at(-1.0, 1.0) + at(-1.0, -1.0);
    [value, (up - down) / (2.0 * k), cross / (4.0 * h * k), (up - 2.0 * value + down) / (k * k)]
}
