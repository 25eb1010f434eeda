//! One equation: Newton's method, kept inside a bracket by bisection.

use super::{Equations, Plain};
use crate::linear::SolveError;

/// Enough to bisect any bracket of `f64`s down to nothing.
const MAX_STEPS: usize = 2200;

pub(super) fn root(
    equation: &Plain<'_, impl Equations>,
    mut ends: [f64; 2],
) -> Result<f64, SolveError> {
    let at = |x: f64| match equation.linearized(&[x]) {
        (residuals, slopes) if residuals.len() == 1 => (residuals[0], slopes[0]),
        (residuals, _) => panic!("a root needs one residual, not {}", residuals.len()),
    };
    let values = ends.map(|end| at(end).0);
    match values {
        [0.0, _] => return Ok(ends[0]),
        [_, 0.0] => return Ok(ends[1]),
        [a, b] if a < 0.0 && b > 0.0 => {}
        [a, b] if a > 0.0 && b < 0.0 => ends.reverse(),
        _ => return Err(SolveError::NotBracketed),
    }
    let (mut x, mut last_step) = (ends[0].midpoint(ends[1]), f64::INFINITY);
    for _ in 0..MAX_STEPS {
        let (value, slope) = at(x);
        ends[usize::from(value > 0.0)] = x;
        let newton = x - value / slope;
        let is_useful =
            (newton - ends[0]) * (newton - ends[1]) <= 0.0 && (newton - x).abs() <= 0.5 * last_step;
        let next = if is_useful { newton } else { ends[0].midpoint(ends[1]) };
        if value == 0.0 || next == x || value.is_nan() {
            // The sign also changes at a pole.
            let is_root = value.abs() <= values[0].abs().max(values[1].abs());
            return if is_root { Ok(x) } else { Err(SolveError::NoConvergence) };
        }
        (x, last_step) = (next, (next - x).abs());
    }
    Err(SolveError::NoConvergence)
}
