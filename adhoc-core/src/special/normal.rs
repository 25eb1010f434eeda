//! The standard normal distribution.

use super::arithmetic::{at_most, bell, polynomial, rational};
use super::coefficients::{
    CENTRAL_QUANTILE, NORMAL_EXCESS, NORMAL_LIMIT, NORMAL_PEAK, QUANTILE_TAIL, SQRT_TAU,
    TAIL_QUANTILE,
};
#[cfg(not(feature = "std"))]
use crate::float::Float;

/// The standard normal density, `exp(-x^2 / 2) / sqrt(2 pi)`.
///
/// Within 8 ulp, also in the tails, which underflow gradually and are zero from about 38.6.
#[inline]
pub fn norm_pdf(x: f64) -> f64 {
    cfg_select! {
        feature = "runtime" => super::row::density(x),
        _ => portable_normal(x).1,
    }
}

/// The standard normal distribution function: the probability of a draw below `x`.
///
/// Always in `[0, 1]`, and within 8 ulp, also in the left tail, which underflows gradually and is
/// zero from about -38.5. For `1 - norm_cdf(x)` use `norm_cdf(-x)`, which does not cancel.
#[inline]
pub fn norm_cdf(x: f64) -> f64 {
    cfg_select! {
        feature = "runtime" => super::row::one(x).0,
        _ => portable_normal(x).0,
    }
}

/// [`norm_cdf`] and [`norm_pdf`] on a processor with no fused multiply-add.
#[inline]
pub fn portable_normal(x: f64) -> (f64, f64) {
    let a = at_most(x.abs(), NORMAL_LIMIT);
    let (p, q) = (polynomial(a, &NORMAL_EXCESS.0), polynomial(a, &NORMAL_EXCESS.1));
    let density = bell(a, 0.5, NORMAL_PEAK);
    // The density times the Mills ratio.
    let tail = density * (q / (a * q + p));
    // `1 - tail` or `tail`, by arithmetic: a branch on the sign would often be mispredicted.
    ((0.5 + 0.5_f64.copysign(x)) - tail.copysign(x), density)
}

/// The standard normal quantile: the `x` at which [`norm_cdf`] is `p`.
///
/// Within 8 ulp, also near 0.5 and for subnormal `p`. It is `-inf` at 0, `inf` at 1, and NaN outside
/// `[0, 1]`. For `norm_inv(1 - p)` use `-norm_inv(p)`, which keeps the digits of a small `p`.
#[inline]
pub fn norm_inv(p: f64) -> f64 {
    let q = p - 0.5;
    let tail = at_most(p, 1.0 - p);
    if tail < QUANTILE_TAIL {
        let t = (-2.0 * tail.ln()).sqrt();
        // The limit keeps the correction finite when `t` is not.
        (t - rational(at_most(t, NORMAL_LIMIT), &TAIL_QUANTILE)).copysign(q)
    } else {
        q * (SQRT_TAU + q * q * rational(p * (1.0 - p), &CENTRAL_QUANTILE))
    }
}
