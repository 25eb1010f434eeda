//! Solvers that iterate on plain numbers, and get their derivatives from the implicit function theorem.

mod noise;

mod point;

mod newton;

mod bracketed;

mod marquardt;

mod closure;

pub use closure::find_root;

use crate::heap::Vec;
use crate::linear::{self, SolveError};
use crate::real::{Scalar, Tangent};

/// Residuals in some unknowns, which also depend on parameters.
pub trait Equations {
    /// Whatever has derivatives must come in through `parameters`.
    fn residuals<T: Scalar>(&self, unknowns: &[T], parameters: &[T]) -> Vec<T>;
}

/// The root of one equation between two ends at which it differs in sign.
///
/// # Errors
///
/// [`SolveError::NotBracketed`]; [`SolveError::NoConvergence`] at a jump or a pole; and
/// [`SolveError::Singular`] at a root with no slope.
///
/// # Panics
///
/// Unless there is exactly one residual.
pub fn root<T: Scalar>(
    equation: &impl Equations,
    ends: [f64; 2],
    parameters: &[T],
) -> Result<T, SolveError> {
    let found = bracketed::root(&Plain::new(equation, parameters), ends)?;
    Ok(with_derivatives(equation, &[found], parameters)?[0])
}

/// The root of a system, by Newton's method from `guess`.
///
/// # Errors
///
/// [`SolveError::NoConvergence`] or [`SolveError::Singular`].
///
/// # Panics
///
/// Unless there is a residual for each unknown.
pub fn solve<T: Scalar>(
    system: &impl Equations,
    guess: &[f64],
    parameters: &[T],
) -> Result<Vec<T>, SolveError> {
    let found = newton::solve(&Plain::new(system, parameters), guess)?;
    with_derivatives(system, &found, parameters)
}

/// A root that your own solver `found`, with its derivatives. No bit of its value is changed.
///
/// # Errors
///
/// Only if `parameters` have derivatives: [`SolveError::NoConvergence`] unless each unknown is
/// within about 1e-7 of its own size from a root, or 1e-10 if that is near zero; and [`SolveError::Singular`].
///
/// # Panics
///
/// As [`solve`].
pub fn at_root<T: Scalar>(
    system: &impl Equations,
    found: &[f64],
    parameters: &[T],
) -> Result<Vec<T>, SolveError> {
    if T::order(parameters) == 0 {
        return Ok(found.iter().copied().map(T::from).collect());
    }
    with_derivatives(system, found, parameters)
}

/// A minimum of the sum of squared residuals, by Levenberg-Marquardt from `guess`.
///
/// Its derivatives use the whole Hessian of that sum, so they hold also where residuals remain.
///
/// # Errors
///
/// [`SolveError::NoConvergence`]; [`SolveError::Singular`] if the residuals do not fix the unknowns.
pub fn least_squares<T: Scalar>(
    fit: &impl Equations,
    guess: &[f64],
    parameters: &[T],
) -> Result<Vec<T>, SolveError> {
    let plain = Plain::new(fit, parameters);
    let near = marquardt::minimize(&plain, guess)?;
    // Along a flat valley, rounding decides which of Newton's checks fails.
    let cause = |error| {
        if marquardt::has_dependent_slopes(&plain, &near) { SolveError::Singular } else { error }
    };
    at_minimum(fit, &near, parameters).map_err(cause)
}

/// The minimum beside `near`, to the last bit and with its derivatives.
fn at_minimum<T: Scalar>(
    fit: &impl Equations,
    near: &[f64],
    parameters: &[T],
) -> Result<Vec<T>, SolveError> {
    let optimality = Optimality(fit);
    let plain = Plain::new(&optimality, parameters);
    let found = newton::solve(&plain, near)?;
    // A guess that is exactly at a maximum or a saddle has no slope to leave by.
    let numbers = with_derivatives(&optimality, &found, parameters)?;
    linear::cholesky(&plain.linearized(&found).1).map_err(|_| SolveError::NoConvergence)?;
    Ok(numbers)
}

/// The gradient of half the sum of squares.
struct Optimality<'a, E>(&'a E);

impl<E: Equations> Equations for Optimality<'_, E> {
    fn residuals<T: Scalar>(&self, unknowns: &[T], parameters: &[T]) -> Vec<T> {
        let slopes = |pass: Vec<Moving<T>>| {
            let terms = |sums: [T; DIRECTIONS], residual: Moving<T>| {
                core::array::from_fn(|k| sums[k] + residual.value() * residual.derivatives()[k])
            };
            pass.into_iter().fold([T::from(0.0); DIRECTIONS], terms)
        };
        passes(self.0, unknowns, parameters).flat_map(slopes).take(unknowns.len()).collect()
    }
}

/// The unknowns whose slopes one pass gives.
const DIRECTIONS: usize = 3;

type Moving<T> = Tangent<'static, T, DIRECTIONS>;

/// The residuals, with their slopes in each few unknowns. There is at least one pass.
fn passes<T: Scalar>(
    equations: &impl Equations,
    unknowns: &[T],
    parameters: &[T],
) -> impl Iterator<Item = Vec<Moving<T>>> {
    let parameters: Vec<Moving<T>> = parameters.iter().copied().map(Tangent::constant).collect();
    (0..unknowns.len().max(1)).step_by(DIRECTIONS).map(move |first| {
        let moving = |(k, &x): (usize, &T)| {
            Tangent::seeded(x, core::array::from_fn(|d| T::from(f64::from(k == first + d))))
        };
        equations.residuals(
            &unknowns.iter().enumerate().map(moving).collect::<Vec<Moving<T>>>(),
            &parameters,
        )
    })
}

/// Equations at the values of their parameters.
struct Plain<'a, E> {
    equations: &'a E,
    parameters: Vec<f64>,
}

impl<'a, E: Equations> Plain<'a, E> {
    fn new<T: Scalar>(equations: &'a E, parameters: &[T]) -> Self {
        Self {
            equations,
            parameters: parameters.iter().map(|parameter| parameter.to_f64()).collect(),
        }
    }

    fn residuals(&self, x: &[f64]) -> Vec<f64> {
        self.equations.residuals(x, &self.parameters)
    }

    /// The residuals, and their Jacobian row by row.
    fn linearized(&self, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let passes: Vec<Vec<Moving<f64>>> = passes(self.equations, x, &self.parameters).collect();
        let row =
            |i: usize| passes.iter().flat_map(move |pass| pass[i].derivatives()).take(x.len());
        (
            passes[0].iter().map(|residual| residual.value()).collect(),
            (0..passes[0].len()).flat_map(row).collect(),
        )
    }
}

/// The root `found`, as a function of the parameters.
///
/// A Newton step with the Jacobian at the root leaves its value alone and makes one more order of
/// its derivatives right. So a first-order tape records the equations once.
fn with_derivatives<T: Scalar>(
    system: &impl Equations,
    found: &[f64],
    parameters: &[T],
) -> Result<Vec<T>, SolveError> {
    let jacobian = point::regular_jacobian(&Plain::new(system, parameters), found)?;
    let jacobian: Vec<T> = jacobian.into_iter().map(T::from).collect();
    let mut x: Vec<T> = found.iter().copied().map(T::from).collect();
    for _ in 0..T::order(parameters) {
        let changes: Vec<T> =
            system.residuals(&x, parameters).into_iter().map(|r| r - r.to_f64()).collect();
        x.iter_mut().zip(linear::solve(&jacobian, &changes)?).for_each(|(x, step)| *x -= step);
    }
    Ok(x)
}

/// The Euclidean norm.
fn norm(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |norm, &number| crate::float::Float::hypot(number, norm))
}

/// `x` less so many times `step`.
fn moved(x: &[f64], step: &[f64], times: f64) -> Vec<f64> {
    x.iter().zip(step).map(|(x, step)| x - times * step).collect()
}
