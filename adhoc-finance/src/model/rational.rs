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

    fn at<T: Real>(&self, inputs: &[T], slice: &[T], log_spot: T) -> T {
        let (p, q) = inputs.split_at(self.p.len());
        ratio::apply(slice[0], polynomial(p, log_spot), polynomial(q, log_spot))
    }
}

/// Horner's rule, in as few kernels as cover the coefficients.
fn polynomial<T: Real>(coefficients: &[T], x: T) -> T {
    let (&top, lower) = coefficients.split_last().expect("the inputs were checked");
    let (rest, eights) = lower.as_rchunks::<8>();
    let (rest, twos) = rest.as_rchunks::<2>();
    let sum = eights.iter().rfold(top, |sum, &c| eight_terms::apply(sum, x, c));
    let sum = twos.iter().rfold(sum, |sum, &c| two_terms::apply(sum, x, c));
    rest.iter().fold(sum, |sum, &c| sum * x + c)
}

#[differentiate(wrt = [higher, x, coefficients])]
fn eight_terms(higher: f64, x: f64, coefficients: [f64; 8]) -> f64 {
    coefficients.iter().rev().fold(higher, |sum, c| sum * x + c)
}

#[differentiate(wrt = [higher, x, coefficients])]
fn two_terms(higher: f64, x: f64, coefficients: [f64; 2]) -> f64 {
    (higher * x + coefficients[1]) * x + coefficients[0]
}

#[differentiate(wrt = [time, p, q])]
fn ratio(time: f64, p: f64, q: f64) -> f64 {
    time * p / q
}
