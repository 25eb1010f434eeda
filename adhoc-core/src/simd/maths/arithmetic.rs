//! Building blocks: constants, clamps that keep a NaN, and polynomials.

use fearless_simd::prelude::*;

/// `value` in every lane of a vector like `like`.
#[inline(always)]
pub(super) fn splat<S: Simd>(like: S::f64s, value: f64) -> S::f64s {
    S::f64s::splat(like.token(), value)
}

/// `min(x, limit)`, or NaN if `x` is.
///
/// The operand order matters: given a NaN, x86 returns the second operand and NEON the NaN.
#[inline(always)]
pub(super) fn at_most<S: Simd>(x: S::f64s, limit: f64) -> S::f64s {
    splat::<S>(x, limit).min(x)
}

/// `x` brought within `[-limit, limit]`, or NaN if `x` is. See [`at_most`].
#[inline(always)]
pub(super) fn within<S: Simd>(x: S::f64s, limit: f64) -> S::f64s {
    splat::<S>(x, -limit).max(at_most::<S>(x, limit))
}

/// `c[0] + c[1] x + ...` by Horner's rule on the even and the odd terms, which halves the latency.
#[inline(always)]
pub(super) fn polynomial<S: Simd, const N: usize>(x: S::f64s, c: &[f64; N]) -> S::f64s {
    let square = x * x;
    let mut upper = splat::<S>(x, c[N - 1]);
    let mut lower = splat::<S>(x, c[N - 2]);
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

/// `P(x) / Q(x)`.
#[inline(always)]
pub(super) fn rational<S: Simd, const M: usize, const N: usize>(
    x: S::f64s,
    (p, q): &([f64; M], [f64; N]),
) -> S::f64s {
    polynomial::<S, M>(x, p) / polynomial::<S, N>(x, q)
}

/// A tail over its density, as `1 / (a + P(a) / Q(a))` with one division.
///
/// The rounding errors of `P` and `Q` grow with `a`, but in this form their weight falls faster.
#[inline(always)]
pub(super) fn mills_ratio<S: Simd, const M: usize, const N: usize>(
    a: S::f64s,
    (p, q): &([f64; M], [f64; N]),
) -> S::f64s {
    let q = polynomial::<S, N>(a, q);
    q / a.mul_add(q, polynomial::<S, M>(a, p))
}
