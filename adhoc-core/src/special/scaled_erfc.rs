//! The scaled complementary error function, and its derivatives.

use super::arithmetic::{at_most, bell, rational};
use super::coefficients::{ERFC_LIMIT, ERFC_PEAK, ERFCX_EXCESS, ERFCX_LIMIT};
#[cfg(not(feature = "std"))]
use crate::float::Float;

/// Up to this `x sqrt(2 n)`, the recurrence is run upward: it magnifies rounding by about `exp` of
/// twice that.
const UPWARD_LIMIT: f64 = 2.5;

/// `exp(x^2) erfc(x)`, which falls as `1 / (x sqrt(pi))`. Within 8 ulp, and infinite below -26.63.
#[inline]
pub fn erfcx(x: f64) -> f64 {
    let a = x.abs();
    let right = ERFC_PEAK / (a + excess(a));
    if x < 0.0 { bell(at_most(a, ERFC_LIMIT), -1.0, 2.0) - right } else { right }
}

/// Derivative `n` of [`erfcx`], from `y(k + 1) = 2 x y(k) + 2 k y(k - 1)`.
///
/// Both terms have one sign for negative `x`. For positive `x` they cancel, so the recurrence is run
/// downward, in the ratios `r(k) = -y(k) / y(k - 1) = 2 k / (2 x + r(k + 1))`.
pub fn erfcx_derivative(n: u32, x: f64) -> f64 {
    let value = erfcx(x);
    if n == 0 {
        return value;
    }
    let slope = if x < 0.0 { 2.0 * (x * value - ERFC_PEAK) } else { -2.0 * excess(x) * value };
    let root = (2.0 * f64::from(n)).sqrt();
    if n > 1 && x * root > UPWARD_LIMIT {
        // Going down from `k` to `n` damps an error by `exp(-2 x (sqrt(2 k) - sqrt(2 n)))`.
        let top = (0.5 * (root + 15.0 / x).powi(2)) as u32 + 12;
        let mut ratio = 2.0 * f64::from(top + 1) / (x + (x * x + f64::from(2 * top + 3)).sqrt());
        let mut derivative = slope;
        for k in (2..=top).rev() {
            ratio = f64::from(k) / (x + 0.5 * ratio);
            derivative *= if k <= n { -ratio } else { 1.0 };
        }
        return derivative;
    }
    let step = |(lower, y): (f64, f64), k: u32| (y, 2.0 * (x * y + f64::from(k) * lower));
    (1..n).fold((value, slope), step).1
}

/// `1 / (sqrt(pi) erfcx(a)) - a`, with a small relative error for every `a >= 0`.
#[inline]
fn excess(a: f64) -> f64 {
    if a > ERFCX_LIMIT { 0.5 / a } else { rational(a, &ERFCX_EXCESS) }
}
