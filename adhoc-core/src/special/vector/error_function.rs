//! The error function, its complement plain and scaled, and the Gaussian in their derivatives.

use fearless_simd::prelude::*;

use super::Doubles;
use super::arithmetic::{at_most, mills_ratio, polynomial, rational, splat};
use super::coefficients::{ERF_SERIES, ERF_SERIES_LIMIT, ERFC_EXCESS};
use super::exponential::{bell, exp_of_sum};
use crate::special::coefficients::{ERFC_LIMIT, ERFC_PEAK, ERFCX_EXCESS, ERFCX_LIMIT};

/// `exp(-x^2)`, free of the error that rounding `x^2` would cause.
#[inline(always)]
pub fn gaussian<S: Simd, V: Doubles<S>>(x: V) -> V {
    bell(magnitude(x), 1.0, 1.0)
}

/// The complementary error function, `1 - erf(x)`.
#[inline(always)]
pub fn erfc<S: Simd, V: Doubles<S>>(x: V) -> V {
    let tail = tail(x);
    x.simd_lt(0.0).select(splat(x, 2.0) - tail, tail)
}

/// `exp(x^2) erfc(x)`.
#[inline(always)]
pub fn erfcx<S: Simd, V: Doubles<S>>(x: V) -> V {
    let a = x.abs();
    let right = splat(x, ERFC_PEAK) / (a + rational(at_most(a, ERFCX_LIMIT), &ERFCX_EXCESS));
    let is_left = x.simd_lt(0.0);
    if is_left.all_false() {
        return right;
    }
    let square = a * a;
    is_left.select(exp_of_sum(square, a.mul_sub(a, square)).mul_sub(splat(x, 2.0), right), right)
}

/// The error function.
#[inline(always)]
pub fn erf<S: Simd, V: Doubles<S>>(x: V) -> V {
    let a = magnitude(x);
    let series = a.mul_add(polynomial(a * a, &ERF_SERIES), a);
    let complement = splat(x, 1.0) - tail(x);
    a.simd_lt(ERF_SERIES_LIMIT).select(series, complement).copysign(x)
}

/// `erfc(|x|)`.
#[inline(always)]
fn tail<S: Simd, V: Doubles<S>>(x: V) -> V {
    let a = magnitude(x);
    bell(a, 1.0, ERFC_PEAK) * mills_ratio(a, &ERFC_EXCESS)
}

/// `|x|`, cut off where the Gaussian has vanished.
#[inline(always)]
fn magnitude<S: Simd, V: Doubles<S>>(x: V) -> V {
    at_most(x.abs(), ERFC_LIMIT)
}
