//! Logarithms, as `k ln 2 + 2 atanh(s)` with `x = 2^k m` and `s = (m - 1) / (m + 1)`.

use core::f64::consts::FRAC_1_SQRT_2;

use fearless_simd::prelude::*;

use super::Doubles;
use super::arithmetic::{polynomial, splat};
use super::coefficients::{
    EXTENDED_LN_REMAINDER, LN_2_HIGH, LN_2_LOW, LN_REMAINDER, TWO_THIRDS_LOW,
};

const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// The natural logarithm.
#[inline(always)]
pub fn ln<S: Simd, V: Doubles<S>>(x: V) -> V {
    let (k, m) = if (x.simd_ge(f64::MIN_POSITIVE) & x.simd_le(f64::MAX)).all_true() {
        split_normal(x, splat(x, TWO_TO_52 + 1023.0))
    } else {
        let (k, m) = split(x);
        // Special values ride on `k`, which is not needed until the end.
        (x.simd_lt(0.0).select(splat(x, f64::NAN), with_limits(x, k)), m)
    };
    let f = m - 1.0;
    let s = f / (m + 1.0);
    let z = s * s;
    // `2 s = f - s f`, which makes the leading term exact.
    let slope = z.mul_sub(polynomial(z, &LN_REMAINDER), f);
    k.mul_add(LN_2_HIGH, f + s.mul_add(slope, k * LN_2_LOW))
}

/// `ln x` for `x >= 0` as a sum `high + low`, good to about 63 bits.
///
/// `low` means nothing where `high` is not finite.
#[inline(always)]
pub(super) fn extended_ln<S: Simd, V: Doubles<S>>(x: V) -> (V, V) {
    let (k, m) = split(x);
    let (ln_m, ln_m_low) = extended_ln_near_one(m);

    let sum = k.mul_add(LN_2_HIGH, ln_m);
    let sum_low = (k.mul_sub(LN_2_HIGH, sum) + ln_m) + k.mul_add(LN_2_LOW, ln_m_low);
    let high = sum + sum_low;
    (with_limits(x, high), (sum - high) + sum_low)
}

/// `2 s + 2 s^3 / 3` rounded, and the rest of `ln m`: rounding errors and higher terms.
#[inline(always)]
fn extended_ln_near_one<S: Simd, V: Doubles<S>>(m: V) -> (V, V) {
    const TWO_THIRDS: f64 = 2.0 / 3.0;

    let f = m - 1.0;
    let s = f / (m + 1.0);
    let twice_s = s + s;
    let z = s * s;
    let cube = s * z;
    let cube_low = s.mul_add(s.mul_sub(s, z), s.mul_sub(z, cube));
    let high = cube.mul_add(TWO_THIRDS, twice_s);
    let high_low = cube.mul_add(TWO_THIRDS, twice_s - high);

    // The division's residual `f - s (2 + f)` moves the logarithm by `residual / (1 + s)`.
    let residual = (-s).mul_add(f, f - twice_s);
    let damped = (-s).mul_add(residual, residual);
    let division_low = damped.mul_add(z.mul_add(z, z), damped);

    let rounding = cube_low.mul_add(TWO_THIRDS, high_low + division_low);
    let higher = z.mul_add(polynomial(z, &EXTENDED_LN_REMAINDER), TWO_THIRDS_LOW);
    (high, cube.mul_add(higher, rounding))
}

/// `(k, m)` with `x = 2^k m` and `1 / sqrt 2 <= m < sqrt 2`. Both are finite for any `x`.
#[inline(always)]
fn split<S: Simd, V: Doubles<S>>(x: V) -> (V, V) {
    let subnormal = x.simd_lt(f64::MIN_POSITIVE);
    let normalised = subnormal.select(x * TWO_TO_52, x);
    let bias = subnormal.select(splat(x, TWO_TO_52 + 1023.0 + 52.0), splat(x, TWO_TO_52 + 1023.0));
    split_normal(normalised, bias)
}

/// The same for an `x` that is not subnormal. `bias` is that of its exponent, plus `2^52`.
#[inline(always)]
fn split_normal<S: Simd, V: Doubles<S>>(x: V, bias: V) -> (V, V) {
    const MANTISSA: u64 = (1 << 52) - 1;
    const LEAST_M: u64 = FRAC_1_SQRT_2.to_bits();

    // The offset carries into the exponent exactly when the mantissa reaches `sqrt 2`.
    let bits = x.to_bits() + (1.0_f64.to_bits() - LEAST_M);
    let k = V::from_bits((bits >> 52) | TWO_TO_52.to_bits()) - bias;
    (k, V::from_bits((bits & MANTISSA) + LEAST_M))
}

/// `ln x` where `x` is zero, `+inf` or NaN, and `ordinary` elsewhere.
#[inline(always)]
fn with_limits<S: Simd, V: Doubles<S>>(x: V, ordinary: V) -> V {
    let unless_zero = x.simd_lt(f64::INFINITY).select(ordinary, x);
    x.simd_eq(0.0).select(splat(x, f64::NEG_INFINITY), unless_zero)
}
