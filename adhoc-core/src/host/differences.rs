//! Finite differences, for a function that is closed to the compiler.

/// The default step over the size of the argument. The truncation error goes as its fourth power,
/// and the rounding error of a second derivative as `f64::EPSILON` over its square.
const RELATIVE_STEP: f64 = 1.0 / 1024.0;

/// A smaller argument counts as this large, so that one near zero does not get a useless step.
const SMALLEST_SCALE: f64 = 0.01;

/// The first `N` of the partial derivatives of `f` at `x`: those of order 1, then those of order 2.
///
/// Each is a central difference at one step and at two, combined to cancel the error in the square
/// of the step.
pub fn differences<const M: usize, const N: usize>(
    mut f: impl FnMut([f64; M]) -> f64,
    x: [f64; M],
    step: Option<f64>,
) -> [f64; N] {
    // Rounded to what adding it to x really adds.
    let steps = x.map(|x| (x + step.unwrap_or(RELATIVE_STEP * x.abs().max(SMALLEST_SCALE))) - x);
    let first = (0..M).map(|i| (i, None));
    let second = (0..M).flat_map(|i| (i..M).map(move |j| (i, Some(j))));
    let mut derivatives = [0.0; N];
    for (derivative, (i, j)) in derivatives.iter_mut().zip(first.chain(second)) {
        let mut quotient = |scale: f64| {
            let mut slope = |mut at: [f64; M]| {
                let (middle, step) = (at[i], scale * steps[i]);
                let mut value = |offset: f64| {
                    at[i] = middle + offset;
                    f(at)
                };
                (value(step) - value(-step)) / (2.0 * step)
            };
            let Some(j) = j else { return slope(x) };
            let (step, mut above, mut below) = (scale * steps[j], x, x);
            above[j] += step;
            below[j] -= step;
            (slope(above) - slope(below)) / (2.0 * step)
        };
        *derivative = (4.0 * quotient(1.0) - quotient(2.0)) / 3.0;
    }
    derivatives
}
