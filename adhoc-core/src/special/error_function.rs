//! The error function, its complement, and the Gaussian in their derivatives.

use super::arithmetic::{at_most, bell};
use super::coefficients::ERFC_LIMIT;

/// The error function: `2 / sqrt(pi)` times the integral of `exp(-t^2)` from 0 to `x`.
///
/// Within 8 ulp. For `1 - erf(x)` use [`erfc`], which does not cancel.
#[inline]
pub fn erf(x: f64) -> f64 {
    libm::erf(x)
}

/// The complementary error function, `1 - erf(x)`.
///
/// Within 8 ulp, also in the right tail, which underflows gradually and is zero from about 27.2.
#[inline]
pub fn erfc(x: f64) -> f64 {
    libm::erfc(x)
}

/// `exp(-x^2)`, free of the error that rounding `x^2` would cause.
#[inline]
pub fn gaussian(x: f64) -> f64 {
    bell(at_most(x.abs(), ERFC_LIMIT), 1.0, 1.0)
}
