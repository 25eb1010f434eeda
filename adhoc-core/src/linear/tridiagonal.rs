//! Tridiagonal systems, by LU with partial pivoting, which gives `U` a second upper diagonal.

use super::{Operation, SolveError, is_rounding, size};
use crate::real::{Real, Scalar};

/// The `x` of `lower[i - 1] x[i - 1] + diagonal[i] x[i] + upper[i] x[i + 1] = right[i]`.
///
/// # Errors
///
/// [`SolveError::Singular`].
///
/// # Panics
///
/// Unless `right` is as long as `diagonal`, and the other two are one shorter.
pub fn solve_tridiagonal<T: Scalar>(
    lower: &[T],
    diagonal: &[T],
    upper: &[T],
    right: &[T],
) -> Result<Vec<T>, SolveError> {
    let (n, lengths) = (diagonal.len(), [lower.len(), upper.len(), right.len()]);
    let expected = [n.saturating_sub(1), n.saturating_sub(1), n];
    assert!(
        lengths == expected,
        "`lower`, `upper` and `right` have {lengths:?} numbers, not {expected:?}"
    );
    if n == 0 {
        return Ok(Vec::new());
    }
    T::operate(Tridiagonal(n), [lower, diagonal, upper, right].concat())
}

#[derive(Clone, Copy)]
struct Tridiagonal(usize);

/// One step of the elimination, and one number of the solution.
struct Row<T> {
    /// Whether it changed places with the next row.
    is_swapped: bool,
    /// How many times it was then taken from that.
    factor: T,
    /// The reciprocal of its pivot, and the two entries after that.
    upper: [T; 3],
    x: T,
}

impl Operation for Tridiagonal {
    type Saved<T: Real> = Vec<Row<T>>;

    fn forward<T: Real>(self, inputs: Vec<T>) -> Result<(Vec<T>, Vec<Row<T>>), SolveError> {
        let (n, zero) = (self.0, T::from(0.0));
        let (lower, rest) = inputs.split_at(n - 1);
        let (diagonal, rest) = rest.split_at(n);
        let (upper, right) = rest.split_at(n - 1);
        let at = |numbers: &[T], i: usize| numbers.get(i).copied().unwrap_or(zero);

        let mut rows: Vec<Row<T>> = Vec::with_capacity(n);
        let (mut own, mut subtracted) = ([diagonal[0], at(upper, 0), zero, right[0]], 0.0);
        for i in 0..n {
            let mut next = [at(lower, i), at(diagonal, i + 1), at(upper, i + 1), at(right, i + 1)];
            let is_swapped = size(next[0]) > size(own[0]);
            if is_swapped {
                std::mem::swap(&mut own, &mut next);
            }
            if is_rounding(own[0], if is_swapped { 0.0 } else { subtracted }, 4) {
                return Err(SolveError::Singular);
            }
            let inverse = own[0].recip();
            let factor = next[0] * inverse;
            rows.push(Row { is_swapped, factor, upper: [inverse, own[1], own[2]], x: own[3] });
            subtracted = size(factor) * size(own[1]);
            own = [
                next[1] - factor * own[1],
                next[2] - factor * own[2],
                zero,
                next[3] - factor * own[3],
            ];
        }
        let mut later = [zero; 2];
        for row in rows.iter_mut().rev() {
            row.x = (row.x - row.upper[1] * later[0] - row.upper[2] * later[1]) * row.upper[0];
            later = [row.x, later[0]];
        }
        Ok((rows.iter().map(|row| row.x).collect(), rows))
    }

    // As for a dense system: U' first, then the steps of the elimination, transposed and in reverse.
    fn reverse<T: Real>(self, rows: &Vec<Row<T>>, adjoints: &[T], inputs: &mut [T]) {
        let n = self.0;
        let mut y = [adjoints, &[T::from(0.0); 2]].concat();
        for (i, row) in rows.iter().enumerate() {
            let solved = y[i] * row.upper[0];
            y[i] = solved;
            y[i + 1] -= row.upper[1] * solved;
            y[i + 2] -= row.upper[2] * solved;
        }
        for (i, row) in rows[..n - 1].iter().enumerate().rev() {
            y[i] = y[i] - row.factor * y[i + 1];
            if row.is_swapped {
                y.swap(i, i + 1);
            }
        }
        for i in 0..n {
            inputs[n - 1 + i] = -y[i] * rows[i].x;
            inputs[3 * n - 2 + i] = y[i];
            if i + 1 < n {
                inputs[i] = -y[i + 1] * rows[i].x;
                inputs[2 * n - 1 + i] = -y[i] * rows[i + 1].x;
            }
        }
    }
}
