//! The standard normal distribution.

use fearless_simd::prelude::*;

use super::Doubles;
use super::arithmetic::{at_most, mills_ratio, rational, splat};
use super::exponential::bell;
use super::logarithm::ln;
use crate::special::coefficients::{
    CENTRAL_QUANTILE, NORMAL_EXCESS, NORMAL_LIMIT, NORMAL_PEAK, QUANTILE_TAIL, SQRT_TAU,
    TAIL_QUANTILE,
};

/// The standard normal density.
#[inline(always)]
pub fn norm_pdf<S: Simd, V: Doubles<S>>(x: V) -> V {
    bell(magnitude(x), 0.5, NORMAL_PEAK)
}

/// The standard normal distribution function.
#[inline(always)]
pub fn norm_cdf<S: Simd, V: Doubles<S>>(x: V) -> V {
    normal(x).0
}

/// [`norm_cdf`] and [`norm_pdf`], from one exponential.
#[inline(always)]
pub fn normal<S: Simd, V: Doubles<S>>(x: V) -> (V, V) {
    let density = norm_pdf(x);
    let tail = density * mills_ratio(magnitude(x), &NORMAL_EXCESS);
    (x.simd_gt(0.0).select(splat(x, 1.0) - tail, tail), density)
}

/// The inverse of [`norm_cdf`]: infinite at 0 and 1, and NaN beyond them.
#[inline(always)]
pub fn norm_inv<S: Simd, V: Doubles<S>>(p: V) -> V {
    let q = p - 0.5;
    let variance = (-p).mul_add(p, p);
    let excess = rational(variance, &CENTRAL_QUANTILE);
    let central = q * (q * q).mul_add(excess, SQRT_TAU);

    let tail = p.min(splat(p, 1.0) - p);
    let in_tail = tail.simd_lt(QUANTILE_TAIL);
    if in_tail.all_false() {
        return central;
    }
    let t = (ln(tail) * -2.0).sqrt();
    // The limit keeps the correction finite when `t` is not.
    let correction = rational(at_most(t, NORMAL_LIMIT), &TAIL_QUANTILE);
    in_tail.select((t - correction).copysign(q), central)
}

/// `|x|`, cut off where the density has vanished.
#[inline(always)]
fn magnitude<S: Simd, V: Doubles<S>>(x: V) -> V {
    at_most(x.abs(), NORMAL_LIMIT)
}
