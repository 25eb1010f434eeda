//! Expected values built on `pxfm`, and corrected for the rounding of their arguments.
//!
//! Each is itself up to about 1.5 ulp out, and that counts against the function under test.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, SQRT_2};

/// What rounding took from `SQRT_2`, by one step of Newton's method.
fn sqrt_2_low() -> f64 {
    -SQRT_2.mul_add(SQRT_2, -2.0) / (2.0 * SQRT_2)
}

/// `(high + low) exp(-rate x^2)`.
fn bell(x: f64, rate: f64, high: f64, low: f64) -> f64 {
    let x = x.clamp(-50.0, 50.0);
    let square = x * x;
    let value = pxfm::f_exp(-rate * square);
    value.mul_add(high, value * (low - high * rate * x.mul_add(x, -square)))
}

pub fn gaussian(x: f64) -> f64 {
    bell(x, 1.0, 1.0, 0.0)
}

/// `pxfm::f_erfcx` is NaN near both ends of the range, where one asymptotic term is exact.
pub fn erfcx(x: f64) -> f64 {
    match x {
        ..-27.0 => f64::INFINITY,
        ..-26.0 => pxfm::f_exp(x * x) * (2.0 + 2.0 * x.mul_add(x, -x * x)),
        1e100.. => 0.5 * FRAC_2_SQRT_PI / x,
        _ => pxfm::f_erfcx(x),
    }
}

pub fn norm_pdf(x: f64) -> f64 {
    // `1 / sqrt(2 pi)` in two parts.
    bell(x, 0.5, 0.3989422804014327, -2.49232720227773e-17)
}

pub fn norm_cdf(x: f64) -> f64 {
    let x = -x.clamp(-50.0, 50.0);
    let z = x * FRAC_1_SQRT_2;
    let z_low = x.mul_add(FRAC_1_SQRT_2, -z) + x * 0.5 * sqrt_2_low();
    0.5 * (pxfm::f_erfc(z) - z_low * FRAC_2_SQRT_PI * gaussian(z))
}

pub fn norm_inv(p: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    let z = pxfm::f_erfcinv(2.0 * p.min(1.0 - p));
    let magnitude = if z.is_finite() { z.mul_add(SQRT_2, z * sqrt_2_low()) } else { z };
    magnitude.copysign(p - 0.5)
}
