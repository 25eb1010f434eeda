//! The families of derivatives that the table's rows share, most from a differential equation.
//!
//! Where a function fills `out`, `out[k]` is the derivative of order `k + 1`.

use core::f64::consts::TAU;

use super::{Arithmetic, Binary, Unary};
#[cfg(not(feature = "std"))]
use crate::float::Float;
use crate::heap::{Vec, vec};

/// `n` choose `k`, exact while it is below 2^53.
pub fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}

/// `p (p - 1) ... (p - count + 1)`.
#[inline]
pub(super) fn falling(p: f64, count: i32) -> f64 {
    (0..count).map(|i| p - f64::from(i)).product()
}

/// The slope of `if x >= 0 { x } else { -x }`.
#[inline]
pub(super) fn sign<A: Arithmetic>(x: A) -> A {
    x.constant(1.0).where_else(x.at_least(x.constant(0.0)), x.constant(-1.0))
}

/// `y = x^(1/degree)`, in powers of `y` alone.
#[inline]
pub(super) fn root<A: Arithmetic>(degree: i32, y: A, out: &mut [A]) {
    for (k, slot) in (1..).zip(out) {
        *slot = y.power(1 - degree * k) * falling(1.0 / f64::from(degree), k);
    }
}

/// `scale * ln x`.
#[inline]
pub(super) fn logarithm<A: Arithmetic>(scale: f64, x: A, out: &mut [A]) {
    for (k, slot) in (1..).zip(out) {
        *slot = x.power(-k) * (scale * falling(-1.0, k - 1));
    }
}

/// `y'' = sign * y`.
#[inline]
pub(super) fn cycle<A: Arithmetic>(sign: f64, y: A, slope: A, out: &mut [A]) {
    let (mut previous, mut current) = (y, slope);
    for slot in out {
        *slot = current;
        (previous, current) = (current, previous * sign);
    }
}

/// The derivative of order `n` of a product, by Leibniz's rule.
fn leibniz<A: Arithmetic>(n: usize, f: impl Fn(usize) -> A, g: impl Fn(usize) -> A) -> A {
    (1..=n).fold(f(0) * g(n), |sum, k| sum + f(k) * g(n - k) * binomial(n, k))
}

/// `y' = 1 + sign * y^2`, given its first derivative.
pub(super) fn riccati<A: Arithmetic>(sign: f64, y: A, slope: A, out: &mut [A]) {
    for n in 0..out.len() {
        let known = |k: usize| if k == 0 { y } else { out[k - 1] };
        out[n] = if n == 0 { slope } else { leibniz(n, known, known) * sign };
    }
}

/// `y' = scale * root^exponent`, where `root^2 = q = curvature * x^2 + constant`.
///
/// With `g = y'` and `p = exponent / 2`, `q g' = p q' g`. Differentiating that `n` times gives
/// `q g(n+1) = (p - n) q' g(n) + n (p - (n - 1) / 2) q'' g(n-1)`.
pub(super) fn quadratic_power<A: Arithmetic>(
    scale: f64,
    curvature: f64,
    x: A,
    root: A,
    exponent: i32,
    out: &mut [A],
) {
    let twice_p = f64::from(exponent);
    let (mut previous, mut current) = (x.constant(0.0), root.power(exponent) * scale);
    for (n, slot) in (0..).map(f64::from).zip(out) {
        *slot = current;
        let next = x * current * (twice_p - 2.0 * n) + previous * (n * (twice_p - n + 1.0));
        (previous, current) = (current, next * root.power(-2) * curvature);
    }
}

/// The derivatives from order `first` of `bell = c exp(-rate x^2 / 2)`, by Hermite's recurrence.
/// All are flat zeros at an infinite `x`.
#[inline]
pub(super) fn bell_curve<A: Arithmetic>(rate: f64, x: A, bell: A, first: usize, out: &mut [A]) {
    let finite = !is_infinite(x);
    let (mut previous, mut current) = (x.constant(0.0), bell);
    for n in 0..first + out.len() {
        if n >= first {
            out[n - first] = current.only_where(finite);
        }
        (previous, current) = (current, (x * current + previous * n as f64) * -rate);
    }
}

/// `y' = 1 / norm_pdf(y)`. Derivative `n` is `P(n)(y) y'^n`, with `P(n+1) = P(n)' + n y P(n)`.
pub(super) fn inverse_normal<A: Arithmetic>(y: A, out: &mut [A]) {
    // Not through the density, whose flat ends would hide that this slope is not flat there.
    let slope = (y * y * 0.5).unary(Unary::Exp) * TAU.sqrt();
    let mut polynomial: Vec<f64> = vec![1.0];
    for (n, slot) in (1..).zip(out) {
        let terms = (0..).zip(&polynomial).map(|(k, &c)| y.power(k) * c);
        *slot = terms.fold(y.constant(0.0), |sum, term| sum + term) * slope.power(n);

        let mut next = vec![0.0; polynomial.len() + 1];
        for (k, &c) in polynomial.iter().enumerate() {
            next[k + 1] += f64::from(n) * c;
            if k > 0 {
                next[k - 1] += k as f64 * c;
            }
        }
        polynomial = next;
    }
}

/// `y' = y digamma(x)`.
pub(super) fn gamma<A: Arithmetic>(x: A, y: A, out: &mut [A]) {
    let polygamma = |k: usize| x.binary(Binary::Polygamma, x.constant(k as f64));
    for n in 0..out.len() {
        out[n] = leibniz(n, polygamma, |k| if k == 0 { y } else { out[k - 1] });
    }
}

/// A partial of `z = x^y`: `x^(y - i) Q(i, j)`, with `Q(0, j) = (ln x)^j` and
/// `Q(i + 1, j) = (y - i) Q(i, j) + j Q(i, j - 1)`.
///
/// The power is taken afresh, since `z / x^i` fails at zero and where `z` underflows.
pub(super) fn power<A: Arithmetic>(op: Binary, x: A, y: A, z: A, i: i32, j: i32) -> A {
    let zero = x.constant(0.0);
    let log_power = |k: i32| if k == 0 { x.constant(1.0) } else { x.unary(Unary::Ln).power(k) };
    let mut q: Vec<A> = (0..=j).map(log_power).collect();
    for step in 0..i {
        for k in (0..q.len()).rev() {
            let lower = if k == 0 { zero } else { q[k - 1] * k as f64 };
            q[k] = (y + -f64::from(step)) * q[k] + lower;
        }
    }
    let factor = q[q.len() - 1];
    let exponent = y + -f64::from(i);
    let lowered = if i == 0 { z } else { x.binary(op, exponent) };
    // Two products of zero and infinity are zero: a whole power has no derivatives beyond its
    // degree, and at zero a positive one outruns any power of ln x. Each zero is written as a root,
    // since the next derivative, in y or in x, may be infinite.
    let (vanishes, cause) = match j {
        0 => (factor.equals(zero) & is_infinite(lowered), factor),
        _ => (x.equals(zero) & !zero.at_least(exponent), x),
    };
    let vanished = if op == Binary::Powi { zero } else { cause.unary(Unary::Sqrt) };
    vanished.where_else(vanishes, lowered * factor)
}

/// `sqrt(1 - x^2)`. Factored, it does not cancel near 1, but its own derivative does near 0.
pub(super) fn leg<A: Arithmetic>(x: A) -> A {
    let is_large = (x * x).at_least(x.constant(0.25));
    ((-x + 1.0) * (x + 1.0)).where_else(is_large, -x * x + 1.0).unary(Unary::Sqrt)
}

#[inline]
pub(super) fn is_infinite<A: Arithmetic>(x: A) -> A::Mask {
    x.unary(Unary::Abs).equals(x.constant(f64::INFINITY))
}

/// `N(x, y) / r^m`, with `r = hypot(x, y)` and `N` homogeneous. The partials keep that form, and
/// working them out on `N`'s integer coefficients leaves no cancellation for run time.
pub(super) struct Radial {
    /// The coefficient of `x^k y^(degree - k)` at index `k`.
    numerator: &'static [f64],
    m: i32,
}

impl Radial {
    pub(super) const RADIUS: Self = Self { numerator: &[1.0], m: -1 };
    pub(super) const ANGLE_BY_X: Self = Self { numerator: &[1.0, 0.0], m: 2 };
    pub(super) const ANGLE_BY_Y: Self = Self { numerator: &[0.0, -1.0], m: 2 };

    pub(super) fn partial<A: Arithmetic>(&self, x: A, y: A, radius: A, i: i32, j: i32) -> A {
        let mut numerator = self.numerator.to_vec();
        let mut m = self.m;
        for count in [i, j] {
            for _ in 0..count {
                numerator = Self::by_x(&numerator, m);
                m += 2;
            }
            // Swaps the roles of x and y, and back again.
            numerator.reverse();
        }
        let degree = numerator.len() as i32 - 1;
        let (x, y) = Self::direction(x, y);
        let terms = (0..).zip(numerator).map(|(k, c)| x.power(k) * y.power(degree - k) * c);
        terms.fold(x.constant(0.0), |sum, term| sum + term) * radius.power(degree - m)
    }

    /// `(x / r, y / r)`, from the lesser over the greater. The derivative of `x / r` itself cancels
    /// where `y` is small.
    fn direction<A: Arithmetic>(x: A, y: A) -> (A, A) {
        let x_leads = x.unary(Unary::Abs).at_least(y.unary(Unary::Abs));
        let (greater, lesser) = (x.where_else(x_leads, y), y.where_else(x_leads, x));
        let ratio = lesser / greater;
        let along = sign(greater) / (ratio * ratio + 1.0).unary(Unary::Sqrt);
        let across = along * ratio;
        (along.where_else(x_leads, across), across.where_else(x_leads, along))
    }

    /// The numerator of the derivative in `x`, over `r^(m + 2)`: `N_x (x^2 + y^2) - m x N`.
    fn by_x(numerator: &[f64], m: i32) -> Vec<f64> {
        let mut next = vec![0.0; numerator.len() + 1];
        for (k, &c) in numerator.iter().enumerate() {
            next[k + 1] += (k as f64 - f64::from(m)) * c;
            if k > 0 {
                next[k - 1] += k as f64 * c;
            }
        }
        next
    }
}
