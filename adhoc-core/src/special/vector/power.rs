//! Real powers.

use fearless_simd::prelude::*;

use super::Doubles;
use super::arithmetic::{splat, within};
use super::exponential::exp_of_sum;
use super::logarithm::extended_ln;

/// `x^y`, with the special cases of C's `pow`.
#[inline(always)]
pub fn powf<S: Simd, V: Doubles<S>>(x: V, y: V) -> V {
    // An infinite exponent acts as a huge even integer, which makes `(-1)^inf` 1.
    let y = within(y, f64::MAX);

    // `exp` turns an absolute error into a relative one, and `y ln x` reaches 745: hence the extra bits.
    let (ln_high, ln_low) = extended_ln(x.abs());
    let high = y * ln_high;
    let magnitude = exp_of_sum(high, y.mul_add(ln_low, y.mul_sub(ln_high, high)));

    // `1^y` and `x^0` are 1 even if the other operand is NaN.
    let one = splat(x, 1.0);
    let trivial = x.simd_eq(one) | y.simd_eq(0.0);
    let exact = trivial | y.simd_eq(one);
    exact.select(trivial.select(one, x), magnitude * sign(x, y))
}

/// `x^y / |x|^y`: -1 for an odd power of a negative base, and NaN for a fractional one.
#[inline(always)]
fn sign<S: Simd, V: Doubles<S>>(x: V, y: V) -> V {
    let one = splat(x, 1.0);
    let half = y * 0.5;
    let integer_sign = half.floor().simd_eq(half).select(one, one.copysign(x));
    // `-0` and `-inf` do have fractional powers.
    let undefined = x.simd_lt(0.0) & x.simd_gt(f64::NEG_INFINITY);
    let fractional_sign = undefined.select(splat(x, f64::NAN), one);
    y.floor().simd_eq(y).select(integer_sign, fractional_sign)
}
