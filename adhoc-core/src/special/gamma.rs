//! The gamma function and its logarithm.

/// The gamma function, which is `(x - 1)!` at a positive integer. Within 16 ulp.
#[inline]
pub fn gamma(x: f64) -> f64 {
    libm::tgamma(x)
}

/// `ln |gamma(x)|`, which stays finite long after [`gamma`] overflows.
///
/// Beside its zeros at negative `x`, the error is small in absolute terms only.
#[inline]
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}
