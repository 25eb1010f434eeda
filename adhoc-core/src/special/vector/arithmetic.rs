//! Building blocks: constants, clamps that keep a NaN, and polynomials.

use fearless_simd::prelude::*;

use super::Doubles;

/// `value` in every lane of a vector like `like`.
#[inline(always)]
pub(super) fn splat<S: Simd, V: Doubles<S>>(like: V, value: f64) -> V {
    V::splat(like.token(), value)
}

/// `min(x, limit)`, or NaN if `x` is.
///
/// The operand order matters: given a NaN, x86 returns the second operand and NEON the NaN.
#[inline(always)]
pub(super) fn at_most<S: Simd, V: Doubles<S>>(x: V, limit: f64) -> V {
    splat(x, limit).min(x)
}

/// `x` brought within `[-limit, limit]`, or NaN if `x` is. See [`at_most`].
#[inline(always)]
pub(super) fn within<S: Simd, V: Doubles<S>>(x: V, limit: f64) -> V {
    splat(x, -limit).max(at_most(x, limit))
}

/// `c[0] + c[1] x + ...` by Horner's rule on the even and the odd terms, which halves the latency.
#[inline(always)]
pub(super) fn polynomial<S: Simd, V: Doubles<S>, const N: usize>(x: V, c: &[f64; N]) -> V {
    let square = x * x;
    let mut upper = splat(x, c[N - 1]);
    let mut lower = splat(x, c[N - 2]);
    for pair in (1..N / 2).rev() {
        let index = 2 * pair + N % 2;
        upper = upper.mul_add(square, c[index - 1]);
        lower = lower.mul_add(square, c[index - 2]);
    }
    if N.is_multiple_of(2) {
        upper.mul_add(x, lower)
    } else {
        lower.mul_add(x, upper.mul_add(square, c[0]))
    }
}

/// The same by Estrin's scheme, for the polynomial that everything after it waits on.
#[inline(always)]
pub(super) fn estrin<S: Simd, V: Doubles<S>>(x: V, c: &[f64; 10]) -> V {
    let square = x * x;
    let fourth = square * square;
    let low = x.mul_add(c[3], c[2]).mul_add(square, x.mul_add(c[1], c[0]));
    let middle = x.mul_add(c[7], c[6]).mul_add(square, x.mul_add(c[5], c[4]));
    x.mul_add(c[9], c[8]).mul_add(fourth, middle).mul_add(fourth, low)
}

/// `P(x) / Q(x)`.
#[inline(always)]
pub(super) fn rational<S: Simd, V: Doubles<S>, const M: usize, const N: usize>(
    x: V,
    (p, q): &([f64; M], [f64; N]),
) -> V {
    polynomial(x, p) / polynomial(x, q)
}

/// A tail over its density, as `1 / (a + P(a) / Q(a))` with one division.
///
/// The rounding errors of `P` and `Q` grow with `a`, but in this form their weight falls faster.
#[inline(always)]
pub(super) fn mills_ratio<S: Simd, V: Doubles<S>, const M: usize, const N: usize>(
    a: V,
    (p, q): &([f64; M], [f64; N]),
) -> V {
    let q = polynomial(a, q);
    q / a.mul_add(q, polynomial(a, p))
}
