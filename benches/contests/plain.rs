//! The yardstick, from `std` and the C library alone.

#[expect(unsafe_code, reason = "`erfc` takes any number and touches no memory of ours")]
mod c {
    unsafe extern "C" {
        pub safe fn erfc(x: f64) -> f64;
    }
}

#[inline]
pub fn cdf(x: f64) -> f64 {
    0.5 * c::erfc(-x * std::f64::consts::FRAC_1_SQRT_2)
}

#[inline]
pub fn plain_price(spot: f64, strike: f64, vol: f64, expiry: f64) -> f64 {
    let w = vol * expiry.sqrt();
    let d1 = (spot / strike).ln() / w + w / 2.0;
    spot * cdf(d1) - strike * cdf(d1 - w)
}

#[inline]
pub fn density(x: f64) -> f64 {
    (-0.5 * x * x).exp() * (1.0 / std::f64::consts::TAU.sqrt())
}
