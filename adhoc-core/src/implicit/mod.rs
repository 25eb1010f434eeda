//! Solvers that iterate on plain numbers, and get their derivatives from the implicit function theorem.

mod newton;

mod bracketed;

mod marquardt;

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

/// The root of a system, by Newton's method from `guess`, which may be your own solver's answer.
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
    let near = marquardt::minimize(&Plain::new(fit, parameters), guess)?;
    let optimality = Optimality(fit);
    let plain = Plain::new(&optimality, parameters);
    let found = newton::solve(&plain, &near)?;
    // A guess that is exactly at a maximum or a saddle has no slope to leave by.
    let numbers = with_derivatives(&optimality, &found, parameters)?;
    linear::cholesky(&plain.linearized(&found).1).map_err(|_| SolveError::NoConvergence)?;
    Ok(numbers)
}

/// The gradient of half the sum of squares.
struct Optimality<'a, E>(&'a E);

impl<E: Equations> Equations for Optimality<'_, E> {
    fn residuals<T: Scalar>(&self, unknowns: &[T], parameters: &[T]) -> Vec<T> {
        let slope = |unknown: usize| {
            let terms = along(self.0, unknowns, parameters, unknown).into_iter();
            terms.map(|residual| residual.value() * residual.derivatives()[0]).sum()
        };
        (0..unknowns.len()).map(slope).collect()
    }
}

/// The residuals, with their slopes in one unknown.
fn along<T: Scalar>(
    equations: &impl Equations,
    unknowns: &[T],
    parameters: &[T],
    unknown: usize,
) -> Vec<Tangent<'static, T>> {
    let moving = |(k, &x): (usize, &T)| Tangent::seeded(x, [T::from(f64::from(k == unknown))]);
    let unknowns: Vec<Tangent<'_, T>> = unknowns.iter().enumerate().map(moving).collect();
    equations.residuals(
        &unknowns,
        &parameters.iter().copied().map(Tangent::constant).collect::<Vec<_>>(),
    )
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
        let columns: Vec<_> =
            (0..x.len()).map(|k| along(self.equations, x, &self.parameters, k)).collect();
        let residuals = self.residuals(x);
        let rows = (0..residuals.len())
            .flat_map(|i| columns.iter().map(move |column| column[i].derivatives()[0]));
        let jacobian = rows.collect();
        (residuals, jacobian)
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
    let jacobian = newton::regular_jacobian(&Plain::new(system, parameters), found)?;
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
    numbers.iter().fold(0.0, |norm, number| number.hypot(norm))
}

/// `x` less so many times `step`.
fn moved(x: &[f64], step: &[f64], times: f64) -> Vec<f64> {
    x.iter().zip(step).map(|(x, step)| x - times * step).collect()
}
