//! A system at one point, and the test that the point is a simple root.
//!
//! Unknowns and equations can each have any scale, so each is judged on its own.

use super::noise::is_noise;
use super::{Equations, Plain, moved, norm};
use crate::heap::{Vec, vec};
use crate::linear::{self, SolveError};

/// A step below this share of an unknown is within the range where Newton's method needs no damping.
pub(super) const RELATIVE_STEP: f64 = 1e-7;

/// The same for an unknown near zero.
const ABSOLUTE_STEP: f64 = 1e-10;

/// A step below this share of an unknown needs no explanation.
pub(super) const NEGLIGIBLE_STEP: f64 = 1e-12;

/// The share of an equation's terms that rounding can leave.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The share of a residual that a Newton step may leave. The slopes are off by about twice that.
const MAX_REMAINDER: f64 = 1e-5;

/// Noise is looked for within this many times the longest step that is allowed.
const NOISE_REACH: f64 = 1e4;

/// At a root of multiplicity m, a Newton step changes the slope by `1 - (1 - 1/m)^(m - 1)`: a half or more.
const MAX_SLOPE_CHANGE: f64 = 0.3;

/// The effect of a shorter probe could underflow, and pass for a change of slope.
const LEAST_PROBE: f64 = 1e-150;

/// The Jacobian at `x`, if that is a root near which it has an inverse.
pub(super) fn regular_jacobian(
    system: &Plain<'_, impl Equations>,
    x: &[f64],
) -> Result<Vec<f64>, SolveError> {
    let point = Point::new(system, x)?;
    let step = point.step()?;
    if !may_be_small(&step, x) {
        return Err(SolveError::NoConvergence);
    }
    let is_exact =
        is_within(&step, x, NEGLIGIBLE_STEP) || point.has_only_noise(&step, &vec![0.0; x.len()]);
    if !is_exact && !point.is_near(&step)? {
        return Err(SolveError::NoConvergence);
    }
    if point.is_multiple(&step)? {
        return Err(SolveError::Singular);
    }
    if !is_exact && !point.lands(&step)? {
        return Err(SolveError::NoConvergence);
    }
    Ok(point.jacobian)
}

/// Whether each step is within this share of its unknown.
pub(super) fn is_within(step: &[f64], x: &[f64], share: f64) -> bool {
    step.iter().zip(x).all(|(step, x)| step.abs() <= share * x.abs())
}

/// Whether a step is small, if any unknown that is near zero has the scale of the others, or of 1.
pub(super) fn may_be_small(step: &[f64], x: &[f64]) -> bool {
    room(step, x) >= 1.0
}

/// How many times a step fits in the longest that may be small.
fn room(step: &[f64], x: &[f64]) -> f64 {
    let floor = ABSOLUTE_STEP * (1.0 + norm(x));
    let times = step.iter().zip(x).map(|(step, x)| (RELATIVE_STEP * x.abs() + floor) / step.abs());
    times.fold(f64::MAX, |least, times| if times.is_nan() { 0.0 } else { least.min(times) })
}

/// Finite residuals, and their Jacobian row by row.
pub(super) struct Point<'a, E> {
    system: &'a Plain<'a, E>,
    x: &'a [f64],
    pub residuals: Vec<f64>,
    jacobian: Vec<f64>,
}

impl<'a, E: Equations> Point<'a, E> {
    pub fn new(system: &'a Plain<'a, E>, x: &'a [f64]) -> Result<Self, SolveError> {
        let (residuals, jacobian) = system.linearized(x);
        let (equations, unknowns) = (residuals.len(), x.len());
        assert!(equations == unknowns, "there are {equations} residuals for {unknowns} unknowns");
        let is_finite = residuals.iter().chain(&jacobian).all(|number| number.is_finite());
        is_finite
            .then_some(Self { system, x, residuals, jacobian })
            .ok_or(SolveError::NoConvergence)
    }

    /// Newton's, to be subtracted.
    pub fn step(&self) -> Result<Vec<f64>, SolveError> {
        linear::solve(&self.jacobian, &self.residuals)
    }

    /// What the rounding of the unknowns can leave in each residual.
    pub fn rounding(&self) -> Vec<f64> {
        self.effects(self.x, ROUNDING)
    }

    /// The most that each residual moves if the unknowns do by this share of `sizes`.
    fn effects(&self, sizes: &[f64], share: f64) -> Vec<f64> {
        let rows = self.jacobian.chunks_exact(sizes.len().max(1));
        rows.map(|row| share * absolute_product(row, sizes)).collect()
    }

    /// Whether each residual is within what is `allowed`, or else is noise along `step`.
    fn has_only_noise(&self, step: &[f64], allowed: &[f64]) -> bool {
        let (rounding, reach) = (self.rounding(), NOISE_REACH * room(step, self.x));
        self.residuals.iter().enumerate().all(|(k, &residual)| {
            // Away from the root, so as not to cross a jump that passes for one.
            let away = |times: f64| self.system.residuals(&moved(self.x, step, -times))[k];
            residual.abs() <= allowed[k] + rounding[k]
                || is_noise(away, [0.25, reach], Some(residual))
        })
    }

    /// Whether each unknown is as near to the root as another solver may leave it.
    fn is_near(&self, step: &[f64]) -> Result<bool, SolveError> {
        let (n, tolerances) = (step.len(), self.effects(self.x, RELATIVE_STEP));
        for (i, (&step, &x)) in step.iter().zip(self.x).enumerate() {
            // An absolute step says nothing if all values of the unknown are that small.
            let hardly_moves =
                |k: usize| (self.jacobian[k * n + i] * step).abs() <= RELATIVE_STEP + tolerances[k];
            let is_small_for_it = (0..n).all(hardly_moves)
                || step.abs() <= 1e-4 * x.abs()
                || (x - step).abs() <= 0.1 * step.abs();
            if step.abs() <= RELATIVE_STEP * x.abs()
                || step.abs() <= ABSOLUTE_STEP && is_small_for_it
            {
                continue;
            }
            // It has the rounding of the others only as far as the equations pass that on.
            let transposed: Vec<f64> =
                (0..n * n).map(|k| self.jacobian[k % n * n + k / n]).collect();
            let unit: Vec<f64> = (0..n).map(|k| f64::from(k == i)).collect();
            if step.abs() > absolute_product(&linear::solve(&transposed, &unit)?, &self.rounding())
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `step` all but removes the residuals. It does not across a jump, or round a bend.
    fn lands(&self, step: &[f64]) -> Result<bool, SolveError> {
        // Unknowns whose root is zero have no scale but each other's steps.
        let steps =
            step.iter().zip(self.x).map(|(step, x)| (step.abs(), step.abs() >= 0.5 * x.abs()));
        let shared =
            steps.clone().filter(|&(_, is_zero)| is_zero).fold(0.0, |most, x| x.0.max(most));
        let sizes: Vec<f64> = steps
            .map(|(step, is_zero)| if is_zero { step.max(shared.min(ABSOLUTE_STEP)) } else { step })
            .collect();
        let next = moved(self.x, step, 1.0);
        let next = Point::new(self.system, &next)?;
        Ok(next.has_only_noise(&next.step()?, &self.effects(&sizes, MAX_REMAINDER)))
    }

    /// Whether the slopes change over `step` as they do at a multiple root.
    fn is_multiple(&self, step: &[f64]) -> Result<bool, SolveError> {
        let widened = |(&step, x): (&f64, &f64)| step + (16.0 * f64::EPSILON * x).copysign(step);
        let probe: Vec<f64> = step.iter().zip(self.x).map(widened).collect();
        if probe.is_empty() {
            return Ok(false);
        }
        let change = self.change_over(&probe)?;
        if norm(&change) > MAX_SLOPE_CHANGE * norm(&probe) {
            return Ok(true);
        }
        // A small unknown is lost in that norm. It is moved alone, to be free of the others' rounding.
        for (i, (change, &own)) in change.iter().zip(&probe).enumerate() {
            let limit = MAX_SLOPE_CHANGE * own.abs();
            if own.abs() > LEAST_PROBE && change.abs() > limit {
                let alone: Vec<f64> = (0..probe.len()).map(|k| own * f64::from(k == i)).collect();
                if self.change_over(&alone)?[i].abs() > limit {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// `J(x)⁻¹ J(x - probe) probe - probe`.
    fn change_over(&self, probe: &[f64]) -> Result<Vec<f64>, SolveError> {
        let nearby = Point::new(self.system, &moved(self.x, probe, 1.0))?.jacobian;
        let effect = linear::product(&nearby, probe, probe.len());
        Ok(moved(&linear::solve(&self.jacobian, &effect)?, probe, 1.0))
    }
}

fn absolute_product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum()
}
