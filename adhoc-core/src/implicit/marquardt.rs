//! Levenberg-Marquardt, to come near enough to a minimum for Newton's method.

use super::point::{RELATIVE_STEP, is_within, may_be_small};
use super::{Equations, Plain, moved, norm};
#[cfg(not(feature = "std"))]
use crate::float::Float;
use crate::heap::{Vec, vec};
use crate::linear::{self, SolveError};

const MAX_STEPS: usize = 1000;

/// So many steps that are small beside the other unknowns, or beside 1, mean a minimum near zero.
const MAX_SMALL_STEPS: usize = 100;

/// With more damping than this, no step lowers the sum: it is at a minimum to within rounding.
const MAX_DAMPING: f64 = 1e14;
const FIRST_DAMPING: f64 = 1e-3;
const MIN_DAMPING: f64 = 1e-12;

pub(super) fn minimize(
    fit: &Plain<'_, impl Equations>,
    guess: &[f64],
) -> Result<Vec<f64>, SolveError> {
    let (n, mut x, mut damping) = (guess.len(), guess.to_vec(), FIRST_DAMPING);
    // Each unknown is damped by the most curvature that it has had, so that its units do not matter.
    let mut scales = vec![f64::MIN_POSITIVE; n];
    let mut small_steps = 0;
    for _ in 0..MAX_STEPS {
        let (residuals, jacobian) = fit.linearized(&x);
        let (m, size) = (residuals.len(), norm(&residuals));
        if m < n.max(1) {
            return Err(SolveError::Singular);
        }
        let transposed: Vec<f64> = (0..n * m).map(|k| jacobian[k % m * n + k / m]).collect();
        let (normal, slope) = (
            linear::product(&transposed, &jacobian, m),
            linear::product(&transposed, &residuals, m),
        );
        scales
            .iter_mut()
            .enumerate()
            .for_each(|(k, scale)| *scale = scale.max(normal[k * (n + 1)]));
        loop {
            let mut damped = normal.clone();
            scales.iter().enumerate().for_each(|(k, scale)| damped[k * (n + 1)] += damping * scale);
            let step = linear::solve(&damped, &slope);
            if let Some(step) = step.as_ref().ok().filter(|_| damping <= FIRST_DAMPING) {
                small_steps += usize::from(may_be_small(step, &x));
                if is_within(step, &x, RELATIVE_STEP) || small_steps > MAX_SMALL_STEPS {
                    return Ok(x);
                }
            }
            match step.map(|step| moved(&x, &step, 1.0)) {
                Ok(trial) if norm(&fit.residuals(&trial)) < size => {
                    (x, damping) = (trial, MIN_DAMPING.max(damping / 5.0));
                    break;
                }
                _ if damping > MAX_DAMPING => return Ok(x),
                _ => damping *= 4.0,
            }
        }
    }
    Err(SolveError::NoConvergence)
}

/// Whether some unknown moves the residuals only as the earlier ones do, to within rounding.
pub(super) fn has_dependent_slopes(fit: &Plain<'_, impl Equations>, x: &[f64]) -> bool {
    let (jacobian, mut basis) = (fit.linearized(x).1, Vec::<Vec<f64>>::new());
    (0..x.len()).any(|unknown| {
        let column: Vec<f64> = jacobian.iter().copied().skip(unknown).step_by(x.len()).collect();
        let rest = basis.iter().fold(column.clone(), |rest, unit| {
            moved(&rest, unit, rest.iter().zip(unit).map(|(a, b)| a * b).sum())
        });
        let size = norm(&rest);
        basis.extend((size > 0.0).then(|| rest.iter().map(|number| number / size).collect()));
        size < f64::EPSILON.sqrt() * norm(&column)
    })
}
