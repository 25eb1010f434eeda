//! A local volatility that is a ratio of polynomials.

use adhoc::prelude::*;

use super::{Inputs, Volatility};
use crate::Error;
use crate::error::{at_least, finite, require};

/// `t p(x) / q(x)`, where `x` is the logarithm of the spot.
///
/// Its inputs are the coefficients, from the constant up: `p[0]`, `p[1]` and on, then `q[0]` and on.
#[derive(Clone, Debug, PartialEq)]
pub struct Rational {
    p: Vec<f64>,
    q: Vec<f64>,
}

impl Rational {
    /// One with these coefficients. `q` must have no root where the spot can go.
    pub fn new(p: impl Into<Vec<f64>>, q: impl Into<Vec<f64>>) -> Self {
        Self { p: p.into(), q: q.into() }
    }
}

impl Volatility for Rational {
    fn inputs(&self) -> Result<Inputs, Error> {
        at_least("the length of p", self.p.len(), 1)?;
        require(self.q.iter().any(|&c| c != 0.0), "some coefficient of q", "other than zero", 0.0)?;
        let named =
            [("p", &self.p), ("q", &self.q)].into_iter().flat_map(|(name, coefficients)| {
                coefficients.iter().enumerate().map(move |(k, &c)| (format!("{name}[{k}]"), c))
            });
        named.map(|(name, c)| finite(&name, c).map(|c| (name, c))).collect()
    }

    fn order(&self) -> usize {
        2
    }

    fn slice<T: Real>(&self, _: &[T], time: T) -> Vec<T> {
        vec![time]
    }

    #[inline]
    fn at<T: Real>(&self, inputs: &[T], slice: &[T], log_spot: T) -> T {
        let (p, q) = inputs.split_at(self.p.len());
        ratio::apply(slice[0], &polynomials(p, q, log_spot))
    }
}

/// Horner's rule, in as few kernels as cover the coefficients. Each waits for the one before, so
/// the two polynomials go side by side.
#[cfg_attr(not(debug_assertions), inline(always))]
fn polynomials<T: Real>(p: &[T], q: &[T], x: T) -> [T; 2] {
    let lower = p.len().min(q.len()) - 1;
    let mut sums = [p[p.len() - 1], q[q.len() - 1]];
    for (sum, terms) in sums.iter_mut().zip([p, q]) {
        terms[lower..terms.len() - 1].iter().rev().for_each(|&c| *sum = *sum * x + c);
    }
    let (p, q) = (&p[..lower], &q[..lower]);
    let (p, q) = fold_chunks(p, q, |p, q| sums = eight_terms::apply(&sums, x, p, q));
    let (p, q) = fold_chunks(p, q, |p, q| sums = four_terms::apply(&sums, x, p, q));
    let (p, q) = fold_chunks(p, q, |p, q| sums = two_terms::apply(&sums, x, p, q));
    fold_chunks(p, q, |[p], [q]| sums = [sums[0] * x + *p, sums[1] * x + *q]);
    sums
}

/// Visits chunks of both from the top down, and returns what is left below them.
#[inline]
fn fold_chunks<'a, T, const N: usize>(
    p: &'a [T],
    q: &'a [T],
    mut visit: impl FnMut(&[T; N], &[T; N]),
) -> (&'a [T], &'a [T]) {
    let ((p, p_chunks), (q, q_chunks)) = (p.as_rchunks(), q.as_rchunks());
    p_chunks.iter().zip(q_chunks).rev().for_each(|(p, q)| visit(p, q));
    (p, q)
}

macro_rules! horner {
    ($($name:ident $terms:literal),*) => {$(
        #[differentiate(wrt = [higher, x, p, q])]
        fn $name(higher: &[f64; 2], x: f64, p: &[f64; $terms], q: &[f64; $terms]) -> [f64; 2] {
            let (mut above, mut below) = (higher[0], higher[1]);
            for k in (0..$terms).rev() {
                (above, below) = (above * x + p[k], below * x + q[k]);
            }
            [above, below]
        }
    )*};
}
horner!(eight_terms 8, four_terms 4, two_terms 2);

#[differentiate(wrt = [time, sums])]
fn ratio(time: f64, sums: &[f64; 2]) -> f64 {
    time * sums[0] / sums[1]
}
