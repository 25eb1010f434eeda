//! Whole derivatives of a closure in one call.

use super::{Tape, Var, perturbation};
use crate::real::slopes::reported;
use crate::real::{Real, Tangent};

/// The number that [`hessian`] and [`hessian_vector`] record: adjoints over tangents.
pub type SecondOrder<T = f64> = Var<Tangent<'static, T>>;

/// The value of `f` at `point`, and its derivative in each input, by one reverse sweep.
pub fn gradient<T: Real + 'static>(
    f: impl FnOnce(&[Var<T>]) -> Var<T>,
    point: &[T],
) -> (T, Vec<T>) {
    let tape = Tape::new();
    let inputs = tape.inputs(point);
    let result = f(&inputs);
    (result.value(), adjoints(&tape, &inputs, result))
}

/// The results of `f` at `point`, and the gradient of each, by a sweep for each.
pub fn jacobian<T: Real + 'static>(
    f: impl FnOnce(&[Var<T>]) -> Vec<Var<T>>,
    point: &[T],
) -> (Vec<T>, Vec<Vec<T>>) {
    let tape = Tape::new();
    let inputs = tape.inputs(point);
    f(&inputs).into_iter().map(|result| (result.value(), adjoints(&tape, &inputs, result))).unzip()
}

/// The value of `f` at `point`, and its derivative along `direction`, with no tape.
///
/// # Panics
///
/// If `point` and `direction` differ in length.
pub fn directional<T: Real>(
    f: impl for<'a> FnOnce(&[Tangent<'a, T>]) -> Tangent<'a, T>,
    point: &[T],
    direction: &[T],
) -> (T, T) {
    Tangent::scope(along(point, direction), |inputs| {
        let result = f(inputs);
        (result.value(), result.derivatives()[0])
    })
}

/// The value of `f` at `point`, its gradient, and its Hessian times `vector`, by one reverse sweep.
///
/// # Panics
///
/// If `point` and `vector` differ in length, and as [`Tape::input_along`] does.
pub fn hessian_vector<T: Real + 'static>(
    f: impl FnOnce(&[SecondOrder<T>]) -> SecondOrder<T>,
    point: &[T],
    vector: &[T],
) -> (T, Vec<T>, Vec<T>) {
    second_order(f, point, vector, true).0
}

/// The value of `f` at `point`, its gradient and its Hessian. It calls `f` once for each input.
///
/// It calls it once more if `f` could have used a `Tangent` from elsewhere: inside another such
/// call, or if `f` makes a constant of a number with derivatives.
///
/// # Panics
///
/// If that changes the Hessian.
pub fn hessian<T: Real + 'static>(
    mut f: impl FnMut(&[SecondOrder<T>]) -> SecondOrder<T>,
    point: &[T],
) -> (T, Vec<T>, Vec<Vec<T>>) {
    let mut row = |i: usize| {
        let unit: Vec<T> = (0..point.len()).map(|j| T::from(f64::from(i == j))).collect();
        second_order(&mut f, point, &unit, false)
    };
    let ((value, gradient, first), mut is_in_doubt) = row(0);
    let mut rows = vec![first];
    for i in 1..point.len() {
        let ((_, _, next), doubt) = row(i);
        rows.push(next);
        is_in_doubt |= doubt;
    }
    rows.truncate(point.len());
    // With no direction of its own, all that a pass gives is from another's.
    if is_in_doubt
        && !row(point.len()).0.2.into_iter().all(|x| T::all(!x.abs().is_above(0.0.into())))
    {
        perturbation::refuse();
    }
    (value, gradient, rows)
}

/// A value, a gradient, and a Hessian times a vector.
type Product<T> = (T, Vec<T>, Vec<T>);

/// [`hessian_vector`], and whether a tangent from elsewhere could have entered it.
fn second_order<T: Real + 'static>(
    f: impl FnOnce(&[SecondOrder<T>]) -> SecondOrder<T>,
    point: &[T],
    vector: &[T],
    is_strict: bool,
) -> (Product<T>, bool) {
    let tape = Tape::new();
    perturbation::note_direction::<Tangent<'static, T>>(is_strict);
    let inputs: Vec<SecondOrder<T>> =
        along(point, vector).map(|(x, rate)| tape.moving_input(x, rate)).collect();
    let result = f(&inputs);
    let adjoints = adjoints(&tape, &inputs, result).into_iter();
    let (gradient, product) =
        adjoints.map(|adjoint| (adjoint.value(), adjoint.derivatives()[0])).unzip();
    let is_in_doubt = perturbation::is_in_doubt::<Tangent<'static, T>>();
    ((result.value().value(), gradient, product), is_in_doubt)
}

fn adjoints<T: Real + 'static>(tape: &Tape<T>, inputs: &[Var<T>], result: Var<T>) -> Vec<T> {
    tape.clear_adjoints();
    tape.seed(result, T::from(1.0));
    tape.sweep();
    inputs.iter().map(|&input| reported(result.value(), tape.adjoint(input))).collect()
}

fn along<T: Real>(point: &[T], direction: &[T]) -> impl Iterator<Item = (T, [T; 1])> {
    let (inputs, rates) = (point.len(), direction.len());
    assert!(inputs == rates, "the point has {inputs} numbers, but the direction has {rates}");
    point.iter().zip(direction).map(|(&value, &rate)| (value, [rate]))
}
