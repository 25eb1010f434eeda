//! The root of a closure on plain numbers, which has no slopes to offer.

use super::noise::is_noise;
use super::point::NEGLIGIBLE_STEP;
use crate::linear::SolveError;

/// Enough to bisect any bracket of `f64`s down to nothing, with a secant between each two halvings.
const MAX_STEPS: usize = 4400;

/// How much of its size at the ends a residual may keep at a root. More is a jump or a pole.
const MAX_RESIDUAL: f64 = 1e-6;

/// The root of `residual` between two ends at which it differs in sign.
///
/// In an annotated function it has the derivatives of the true root, in whatever the closure
/// captures. They do not depend on the ends, or on how many steps the search took.
///
/// # Errors
///
/// [`SolveError::NotBracketed`], and [`SolveError::NoConvergence`] at a jump or a pole.
pub fn find_root(mut residual: impl FnMut(f64) -> f64, ends: [f64; 2]) -> Result<f64, SolveError> {
    let [mut best, mut other] = ends.map(|end| (end, residual(end)));
    let size = best.1.abs().max(other.1.abs());
    if !(best.1 <= 0.0 && other.1 >= 0.0 || best.1 >= 0.0 && other.1 <= 0.0) {
        return Err(SolveError::NotBracketed);
    }
    // Dekker's method: a secant through the last two points, unless the bracket shrinks too slowly.
    let (mut last, mut widths) = (other, [f64::INFINITY; 2]);
    for _ in 0..MAX_STEPS {
        if other.1.abs() < best.1.abs() {
            (last, best, other) = (best, other, best);
        }
        let (middle, width) = (best.0.midpoint(other.0), (best.0 - other.0).abs());
        if best.1 == 0.0 || middle == best.0 || middle == other.0 {
            let is_root = best.1 == 0.0
                || best.1.abs() <= MAX_RESIDUAL * if size.is_finite() { size } else { 1.0 }
                    && [(best, other), (other, best)].into_iter().any(|(own, across)| {
                        let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
                        let end = if own.0 < across.0 { low } else { high };
                        is_continuous(&mut residual, own, end, high - low)
                    });
            // A kernel takes what it cannot compute from the last call.
            residual(best.0);
            return if is_root { Ok(best.0) } else { Err(SolveError::NoConvergence) };
        }
        let secant = best.0 - best.1 * ((best.0 - last.0) / (best.1 - last.1));
        let nudged = if other.0 > best.0 {
            secant.max(best.0.next_up())
        } else {
            secant.min(best.0.next_down())
        };
        let is_useful = (secant - best.0) * (secant - middle) <= 0.0 && width <= 0.5 * widths[0];
        let x = if is_useful { nudged } else { middle };
        let next = (x, residual(x));
        if next.1.is_nan() {
            break;
        }
        if (next.1 > 0.0) == (other.1 > 0.0) {
            other = best;
        }
        (last, best, widths) = (best, next, [widths[1], width]);
    }
    Err(SolveError::NoConvergence)
}

/// Whether what is `left` of the residual at `x` is only rounding, to judge by the side towards `end`.
fn is_continuous(
    residual: &mut impl FnMut(f64) -> f64,
    (x, left): (f64, f64),
    end: f64,
    width: f64,
) -> bool {
    let mut at = |distance: f64| residual(x + distance.copysign(end - x));
    // Stairs that are wider than this are the function's own.
    let reach = (end - x).abs().min(1e-2 * x.abs() + 1e-5 * width.min(1.0) + 1e-13 * width);
    let mut distance = (NEGLIGIBLE_STEP * x.abs()).max(f64::MIN_POSITIVE).min((end - x).abs());
    // Away from a root it soon doubles. Away from a pole it falls.
    if at(distance) / left >= 2.0 {
        return true;
    }
    while 0.0 < distance && distance < reach && (at(distance) / left - 1.0).abs() < 0.25 {
        distance *= 4.0;
    }
    distance > 0.0 && is_noise(at, [distance / 16.0, reach], None)
}
