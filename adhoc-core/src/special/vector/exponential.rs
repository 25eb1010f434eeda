//! Exponentials, as `2^k exp(r)` with `|r| <= ln(2) / 2`.

use core::f64::consts::LOG2_E;

use fearless_simd::prelude::*;

use super::Doubles;
use super::arithmetic::{estrin, within};
use super::coefficients::{EXP_REMAINDER, LN_2_HIGH, LN_2_LOW};

/// `1.5 * 2^52`. Adding it rounds a number to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Here `k` is 2046 either way: the result is infinite or zero, and `2^(k/2)` still has an encoding.
/// That encoding is zero at the lower end, so `exp(-inf)` meets no slow subnormal arithmetic.
const EXP_LIMIT: f64 = 1418.0;

/// `e^x`.
#[inline(always)]
pub fn exp<S: Simd, V: Doubles<S>>(x: V) -> V {
    let (biased_k, r) = reduce(x);
    reconstruct(biased_k, r)
}

/// `e^(high + low)`, where `low` is of the size of a rounding error in `high`.
#[inline(always)]
pub(super) fn exp_of_sum<S: Simd, V: Doubles<S>>(high: V, low: V) -> V {
    let (biased_k, r) = reduce(high);
    // Beyond the limit `low` may be large, or the NaN of `inf - inf`.
    let r = high.abs().simd_lt(EXP_LIMIT).select(r + low, r);
    reconstruct(biased_k, r)
}

/// `height * exp(-rate * a^2)`, for a `rate` that is a power of two.
///
/// The caller limits `a` to where `k = -1087`, at which the result is an exact zero.
#[inline(always)]
pub(super) fn bell<S: Simd, V: Doubles<S>>(a: V, rate: f64, height: f64) -> V {
    // `2^(k + 64)` is a normal number wherever the result is not zero.
    const HEADROOM: u32 = 64;
    const SHIFT: f64 = ROUNDER + (1023 + HEADROOM) as f64;

    let shifted = (a * a).mul_add(-rate * LOG2_E, SHIFT);
    let k = shifted - SHIFT;
    // The square is formed inside the fused operation, so it is rounded only after the cancellation.
    let r = k.mul_add(-LN_2_LOW, (a * -rate).mul_sub(a, k * LN_2_HIGH));
    let scale = power_of_two::<S, V>(shifted.to_bits());
    exp_m1(r).mul_add(scale, scale) * (height / (1_u128 << HEADROOM) as f64)
}

/// `x = k ln 2 + r`. Returns `k + 2046` in the low bits of an integer, and `r`.
#[inline(always)]
fn reduce<S: Simd, V: Doubles<S>>(x: V) -> (V::Bits, V) {
    const SHIFT: f64 = ROUNDER + 2046.0;

    let x = within(x, EXP_LIMIT);
    let shifted = x.mul_add(LOG2_E, SHIFT);
    let k = shifted - SHIFT;
    let r = k.mul_add(-LN_2_LOW, k.mul_add(-LN_2_HIGH, x));
    (shifted.to_bits(), r)
}

/// `2^k exp(r)`. The power comes in two halves, so that the last product overflows or underflows.
#[inline(always)]
fn reconstruct<S: Simd, V: Doubles<S>>(biased_k: V::Bits, r: V) -> V {
    let half = biased_k >> 1;
    let scale = power_of_two::<S, V>(half);
    exp_m1(r).mul_add(scale, scale) * power_of_two::<S, V>(biased_k - half)
}

/// `exp(r) - 1` for a reduced argument.
#[inline(always)]
fn exp_m1<S: Simd, V: Doubles<S>>(r: V) -> V {
    (r * r).mul_add(estrin(r, &EXP_REMAINDER), r)
}

/// `2^(n - 1023)`, where `n` is the low twelve bits of `biased`; zero if `n` is.
#[inline(always)]
fn power_of_two<S: Simd, V: Doubles<S>>(biased: V::Bits) -> V {
    V::from_bits(biased << 52)
}
