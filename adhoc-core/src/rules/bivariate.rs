//! The derivatives of the bivariate normal distribution function in its two limits.
//!
//! With `s^2 = 1 - rho^2` and `w = (y - rho x) / s`, the slope in `x` is `norm_pdf(x) norm_cdf(w)`,
//! and the slope of that in `y` is the density `norm_pdf(x) norm_pdf(w) / s`.

use super::recurrences::{is_infinite, leg};
use super::{Arithmetic, Unary};
use crate::heap::{Vec, vec};

/// A limit is cut off here, where it is as good as infinite, lest it meet a zero.
const FAR: f64 = 100.0;

pub(super) struct Bivariate<A: Arithmetic> {
    limits: [A; 2],
    rho: A,
    s: A,
    /// For each limit, the other in standard deviations from its mean given this one: `w` for `x`.
    others: [A; 2],
    /// Outside these, the function is flat in `x`, and in `y`.
    varies: [A::Mask; 2],
}

impl<A: Arithmetic> Bivariate<A> {
    #[inline]
    pub fn new(x: A, y: A, rho: A) -> Self {
        let matters =
            |own: A, other: A| !is_infinite(own) & !other.equals(own.constant(f64::NEG_INFINITY));
        let matters = [matters(x, y), matters(y, x)];
        let (low, high) = (x.constant(-FAR), x.constant(FAR));
        let cut = |x: A| low.where_else(low.at_least(x), high.where_else(x.at_least(high), x));
        let (x, y, s) = (cut(x), cut(y), leg(rho));
        // Where the function is NaN, it is not flat.
        let varies = matters.map(|matters| matters | !(x.equals(x) & y.equals(y) & s.equals(s)));
        // Near a correlation of 1 or -1, `y - rho x` is taken from there, so that it rounds after it cancels.
        let end = (rho * 1.5).unary(Unary::Trunc);
        let given = |x: A, y: A| ((y - end * x) + (end - rho) * x) / s;
        Self { limits: [x, y], rho, s, others: [given(x, y), given(y, x)], varies }
    }

    /// The derivative `i` times in `x` and `j` times in `y`.
    #[inline]
    pub fn partial(&self, i: usize, j: usize) -> A {
        match (i, j) {
            (1, 0) => self.slope(0).only_where(self.varies[0]),
            (0, 1) => self.slope(1).only_where(self.varies[1]),
            (_, 0) => self.in_one(0, i).only_where(self.varies[0]),
            (0, _) => self.in_one(1, j).only_where(self.varies[1]),
            _ => {
                let mixed = if i + j == 2 { self.density() } else { self.in_both(i - 1, j - 1) };
                mixed.only_where(self.varies[0] & self.varies[1] & self.has_density())
            }
        }
    }

    fn slope(&self, axis: usize) -> A {
        self.limits[axis].unary(Unary::NormPdf) * self.others[axis].unary(Unary::NormCdf)
    }

    fn density(&self) -> A {
        let [x, w] = [self.limits[0], self.others[0]].map(|z| z.unary(Unary::NormPdf));
        x * w * self.s.power(-1)
    }

    /// At a correlation of 1 or -1 it is zero and flat off the diagonal, and NaN on it.
    fn has_density(&self) -> A::Mask {
        !is_infinite(self.others[0])
    }

    /// `F(n + 2) = -x F(n + 1) - n F(n) - rho f(n)`, for derivatives of the function and of its
    /// density in one limit.
    fn in_one(&self, axis: usize, order: usize) -> A {
        let (mut previous, mut current) = (self.s.constant(0.0), self.slope(axis));
        for (n, density) in self.densities(axis, order - 2).into_iter().enumerate() {
            let crossing = (density * self.rho).only_where(self.has_density());
            let next = -(self.limits[axis] * current + previous * n as f64 + crossing);
            (previous, current) = (current, next);
        }
        current
    }

    /// Those of the density in one limit, up to `order`, by Hermite's recurrence.
    fn densities(&self, axis: usize, order: usize) -> Vec<A> {
        let mut row = vec![self.density()];
        for n in 0..order {
            row.push(self.raised(axis, row[n], row[n.saturating_sub(1)] * n as f64));
        }
        row
    }

    /// The density's derivative `f(i, j)`, where in `y` the recurrence has a third term:
    /// `f(i, j + 1) = -w f(i, j) / s - (j f(i, j - 1) - i rho f(i - 1, j)) / s^2`.
    fn in_both(&self, i: usize, j: usize) -> A {
        let mut row = self.densities(0, i);
        let mut previous = vec![self.s.constant(0.0); i + 1];
        for n in 0..j {
            // The entries before these no longer reach the last.
            for m in (i + n + 1).saturating_sub(j)..=i {
                let lower = previous[m] * n as f64 - row[m.saturating_sub(1)] * self.rho * m as f64;
                previous[m] = self.raised(1, row[m], lower);
            }
            core::mem::swap(&mut row, &mut previous);
        }
        row[i]
    }

    /// One step of either recurrence.
    fn raised(&self, axis: usize, current: A, lower: A) -> A {
        let inverse = self.s.power(-1);
        -(self.others[1 - axis] * current + lower * inverse) * inverse
    }
}
