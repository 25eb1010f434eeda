//! The bivariate normal distribution function, as the integral of its density over the correlation.
//!
//! With `a = |x + y| / 2`, `b = |x - y| / 2` and `t^2 = (1 + rho) / (1 - rho)`, its differential is
//! `exp(-((a + b)^2 + g^2) / 2) / (pi (1 + t^2)) dt`, where `g = a / t - b t`. The value is known at
//! a correlation of 0 and of -1, so it can always be a sum of positive terms.

use core::f64::consts::FRAC_1_PI;

use super::coefficients::{LEGENDRE_NODES, LEGENDRE_WEIGHTS, NORMAL_LIMIT};
use super::{norm_cdf, norm_pdf};
#[cfg(not(feature = "std"))]
use crate::float::Float;

/// Where `g^2` is this much above its least, the integrand is below rounding.
const NEGLIGIBLE: f64 = 76.0;

/// One panel of the quadrature spans at most this much of `g`, and this ratio of `t`.
const PANEL: (f64, f64) = (5.0, 3.0);

/// The probability that two standard normal draws with correlation `rho` are below `x` and `y`.
///
/// Within 1e-15, and within 1e-12 of itself in the lower tail too. NaN if `|rho| > 1`.
pub fn bivariate_norm_cdf(x: f64, y: f64, rho: f64) -> f64 {
    if x.is_nan() || y.is_nan() || !(-1.0..=1.0).contains(&rho) {
        return f64::NAN;
    }
    let (low, high) = (x.min(y), x.max(y));
    let marginal = norm_cdf(low);
    if rho == 1.0 || low < -NORMAL_LIMIT || high > NORMAL_LIMIT {
        return marginal;
    }
    let (a, b) = (0.5 * (low + high).abs(), 0.5 * (high - low));
    let t = ((1.0 - rho.abs()) / (1.0 + rho.abs())).sqrt();
    let independent = marginal * norm_cdf(high);
    if rho >= 0.0 {
        // In `1 / t`, which swaps `a` and `b`.
        return (independent + integral(b, a, t, 1.0)).min(marginal);
    }
    // From a correlation of 0 takes fewer panels, and will do if little cancels.
    if rho > -0.8 {
        let difference = independent - integral(a, b, t, 1.0);
        if difference > 0.125 * independent {
            return difference;
        }
    }
    (between(-high, low) + integral(a, b, 0.0, t)).min(marginal)
}

/// The probability of one draw between `start` and `end`, whose midpoint is not positive.
fn between(start: f64, end: f64) -> f64 {
    match (end - start) * (1.0 - start) {
        _ if end <= start => 0.0,
        ..1.0 => quadrature(start, end, norm_pdf),
        _ => norm_cdf(end) - norm_cdf(start),
    }
}

/// That of the differential, from `start` to `end` within `[0, 1]`.
fn integral(a: f64, b: f64, start: f64, end: f64) -> f64 {
    let g = |t: f64| a / t - b * t;
    let inverse = |g: f64| {
        let sum = g.abs() + (g * g + 4.0 * a * b).sqrt();
        if g > 0.0 { 2.0 * a / sum } else { sum / (2.0 * b) }
    };
    // Here and below, `max` and `min` drop the NaN of a zero over a zero.
    let least = g(end).max(-g(start)).max(0.0);
    let height = FRAC_1_PI * (-0.5 * ((a + b) * (a + b) + least * least)).exp();
    if height == 0.0 {
        return 0.0;
    }
    let reach = (least * least + NEGLIGIBLE).sqrt();
    let (start, mut end) = (start.max(inverse(reach)), end.min(inverse(-reach)));
    // Panels shrink towards the singularity of `a / t`, unless that is too weak to count.
    let shrinkage = if a < 0.125 * f64::EPSILON * end { 0.0 } else { 1.0 / PANEL.1 };
    let mut sum = 0.0;
    while end > start {
        let next = start.max(end * shrinkage).max(inverse(g(end) + PANEL.0));
        sum += quadrature(next, end, |t| {
            let g = g(t);
            (0.5 * (least - g) * (least + g)).exp() / (1.0 + t * t)
        });
        end = next;
    }
    height * sum
}

#[inline]
fn quadrature(start: f64, end: f64, f: impl Fn(f64) -> f64) -> f64 {
    let width = end - start;
    let points = LEGENDRE_NODES.iter().zip(LEGENDRE_WEIGHTS);
    width * points.map(|(node, weight)| weight * f(start + width * node)).sum::<f64>()
}
