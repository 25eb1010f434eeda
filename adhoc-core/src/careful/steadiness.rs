//! A quick way to clear a row that its watch, which must allow for the worst, has doubted.
//!
//! At points a hair apart, outputs lie on a straight line, but for their rounding errors. Those are new
//! at each point, so the distance from the line is as large as they are.

use super::noisy::fraction;

/// Where points lie between the two that fix the line. In no simple ratio, which rounding would keep.
const BETWEEN: [f64; 3] = [0.618_034, 0.414_214, 0.267_949];

/// The share of an input that the line is long, and the size below which it is no shorter.
const HAIR: f64 = 1e-8;
const LEAST_SIZE: f64 = 1e-3;

/// How far an output may be from the line, relative to itself: up to order 2, and above it.
const STEADY: [f64; 2] = [1e-7, 1e-6];

/// Whether a row's outputs up to `order` have digits to spare. `run` gives them with each input moved by a function
/// of its number and its value. The line starts beside the row, which may be on a kink.
pub(crate) fn is_steady<Outputs: AsRef<[f64]>>(
    order: usize,
    mut run: impl FnMut(&dyn Fn(usize, f64) -> f64) -> Option<Outputs>,
) -> bool {
    let mut at = |step: f64| {
        run(&|input, x| {
            let share = 1.0 + fraction(input);
            x + (0.732_051 + step) * share * HAIR * x.abs().max(LEAST_SIZE)
        })
    };
    let Some((start, end)) = at(0.0).zip(at(1.0)) else { return false };
    BETWEEN.into_iter().all(|step| {
        let on_line = |((moved, start), end): ((&f64, &f64), &f64)| {
            (moved - start - step * (end - start)).abs()
                <= STEADY[usize::from(order > 2)] * start.abs()
        };
        at(step).is_some_and(|moved| {
            moved.as_ref().iter().zip(start.as_ref()).zip(end.as_ref()).all(on_line)
        })
    })
}
