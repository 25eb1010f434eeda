//! Newton's method with a line search.

use super::point::{Point, RELATIVE_STEP, is_within, may_be_small};
use super::{Equations, Plain, moved, norm};
#[cfg(not(feature = "std"))]
use crate::float::Float;
use crate::heap::{Vec, vec};
use crate::linear::SolveError;

const MAX_STEPS: usize = 200;
const MAX_HALVINGS: i32 = 40;

/// The point at which the steps stop shrinking. The caller must test that it is a root.
pub(super) fn solve(
    system: &Plain<'_, impl Equations>,
    guess: &[f64],
) -> Result<Vec<f64>, SolveError> {
    let (mut x, mut is_near) = (guess.to_vec(), false);
    let mut shortest = vec![f64::INFINITY; x.len()];
    let first_size = norm(&system.residuals(guess));
    for count in 0..MAX_STEPS {
        let point = Point::new(system, &x)?;
        // Far from any root, a singular Jacobian is only where the search has stuck.
        let is_stuck = count > 0 && norm(&point.residuals) > RELATIVE_STEP * first_size;
        let step = point
            .step()
            .map_err(|error| if is_stuck { SolveError::NoConvergence } else { error })?;
        is_near = may_be_small(&step, &x);
        if !is_near {
            shortest.fill(f64::INFINITY);
        }
        if !is_within(&step, &x, RELATIVE_STEP) {
            // Less their rounding, or that of a large equation would hide the progress of a small one.
            let rounding = point.rounding();
            let excess = |residuals: &[f64]| {
                let over = |(r, rounding): (&f64, &f64)| r - r.clamp(-rounding, *rounding);
                norm(&residuals.iter().zip(&rounding).map(over).collect::<Vec<f64>>())
            };
            let size = excess(&point.residuals);
            let halvings = (0..MAX_HALVINGS).take_while(|_| size > 0.0);
            let mut trials = halvings.map(|halvings| moved(&x, &step, 0.5_f64.powi(halvings)));
            if let Some(better) = trials.find(|trial| excess(&system.residuals(trial)) < size) {
                x = better;
                continue;
            } else if !is_near && size > 0.0 {
                return Err(SolveError::NoConvergence);
            }
        }
        // On to the last bit: until no unknown's step is its shortest yet.
        if step.iter().zip(&shortest).all(|(step, shortest)| step.abs() >= 0.9 * shortest) {
            return Ok(x);
        }
        shortest.iter_mut().zip(&step).for_each(|(least, step)| *least = least.min(step.abs()));
        x = moved(&x, &step, 1.0);
    }
    if is_near { Ok(x) } else { Err(SolveError::NoConvergence) }
}
