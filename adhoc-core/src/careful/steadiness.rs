//! A quick way to clear a row that its watch, which must allow for the worst, has doubted.
//!
//! At points a hair apart, outputs lie on a straight line, but for their rounding errors. Those are new
//! at each point, so the distance from the line is as large as they are.

use super::noisy::scrambled;

/// How far the points are along the line. In no simple ratio, which rounding would keep.
const STEPS: [f64; 4] = [1.0, -0.618_034, 0.414_214, -0.267_949];

/// The share of an input that a step moves it by, and the size below which it is moved no less.
const HAIR: f64 = 1e-8;
const LEAST_SIZE: f64 = 1e-3;

/// How far an output may be from the line, relative to itself.
const STEADY: f64 = 5e-8;

/// Whether `outputs` are good to seven digits. `run` gives them again with each input moved by a function
/// of its number and its value.
pub(crate) fn is_steady<const O: usize>(
    outputs: &[f64; O],
    run: impl Fn(&dyn Fn(usize, f64) -> f64) -> [f64; O],
) -> bool {
    let at = |step: f64| {
        run(&|input, x| {
            let share = 1.0 + (scrambled(input as u64 + 1) >> 54) as f64 / 1024.0;
            x + step * share * HAIR * x.abs().max(LEAST_SIZE)
        })
    };
    let end = at(STEPS[0]);
    STEPS[1..].iter().all(|&step| {
        let on_line = |((moved, own), end): ((f64, &f64), &f64)| {
            (moved - own - step * (end - own)).abs() <= STEADY * own.abs()
        };
        at(step).into_iter().zip(outputs).zip(&end).all(on_line)
    })
}
