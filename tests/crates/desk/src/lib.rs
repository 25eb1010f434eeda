//! Helpers for another crate, built on items that it cannot see.
#![deny(missing_docs, unreachable_pub)]
#![forbid(unsafe_code)]
#![warn(clippy::pedantic)]

mod curves {
    use adhoc::prelude::*;

    const SPREAD: f64 = 0.25;

    #[inline(never)]
    fn interpolate(knots: &[f64], time: f64) -> f64 {
        knots[0] + (knots[1] - knots[0]) * time
    }

    #[inline(never)]
    fn count<T>(items: &[T]) -> f64 {
        items.iter().map(|_| one()).sum()
    }

    #[inline(never)]
    fn one() -> f64 {
        1.0
    }

    #[differentiable]
    fn with_spread(rate: f64) -> f64 {
        rate + SPREAD
    }

    /// A discount factor and its logarithm, on a shifted curve.
    #[differentiable]
    #[must_use]
    pub fn discount(shift: f64, time: f64, knots: &[f64]) -> (f64, f64) {
        let exponent = -with_spread(shift + interpolate(knots, time)) * time;
        (exponent.exp(), exponent)
    }

    /// `x`, once for each item.
    #[differentiable]
    pub fn for_each<T>(x: f64, items: &[T]) -> f64 {
        x * count(items)
    }

    /// The discount factor of each year.
    #[differentiable]
    #[must_use]
    pub fn factors(shift: f64, years: u32, knots: &[f64]) -> Vec<f64> {
        let mut all = vec![1.0];
        while all.len() <= years as usize {
            all.push(all[all.len() - 1] * discount(shift, one(), knots).0);
        }
        all
    }
}

pub use curves::{discount, factors, for_each};

/// A sine whose derivative is supplied.
#[adhoc::differentiable(derivatives = cosine)]
#[must_use]
pub fn sine(x: f64) -> f64 {
    x.sin()
}

#[inline(never)]
fn cosine(x: f64) -> [f64; 1] {
    [x.cos()]
}
