//! The Cholesky factor.

use super::{Operation, SolveError, is_rounding, side, size};
use crate::heap::{Vec, vec};
use crate::real::{Real, Scalar};

/// The lower-triangular `L` of `L L' = matrix`, with its zeros.
///
/// Only the lower triangle is read, so only that has derivatives.
///
/// # Errors
///
/// [`SolveError::NotPositiveDefinite`].
///
/// # Panics
///
/// If `matrix` is not square.
pub fn cholesky<T: Scalar>(matrix: &[T]) -> Result<Vec<T>, SolveError> {
    Cholesky(side(matrix.len())).apply(&[matrix])
}

#[derive(Clone, Copy)]
struct Cholesky(usize);

impl Cholesky {
    fn lower_triangle(self) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        (0..self.0).flat_map(|i| (0..=i).map(move |j| (i, j)))
    }
}

impl Operation for Cholesky {
    type Saved<T: Real> = Vec<T>;

    fn forward<T: Real>(self, inputs: &[&[T]]) -> Result<(Vec<T>, Vec<T>), SolveError> {
        let a = inputs[0];
        let (n, mut l) = (self.0, vec![T::from(0.0); a.len()]);
        for (i, j) in self.lower_triangle() {
            let rest = (0..j).fold(a[i * n + j], |rest, k| rest - l[i * n + k] * l[j * n + k]);
            if i == j && (T::lane(rest, 0) < 0.0 || is_rounding(rest, size(a[i * n + i]), n)) {
                return Err(SolveError::NotPositiveDefinite);
            }
            l[i * n + j] = if i == j { rest.sqrt() } else { rest / l[j * n + j] };
        }
        Ok((l.clone(), l))
    }

    // Smith's reverse of the recurrence, which needs the factor alone.
    fn reverse<T: Real>(self, l: &Vec<T>, adjoints: &[T], inputs: &mut [T]) {
        let (n, mut left) = (self.0, adjoints.to_vec());
        for (i, j) in self.lower_triangle().rev() {
            let rest = left[i * n + j] / (l[j * n + j] * if i == j { 2.0 } else { 1.0 });
            inputs[i * n + j] = rest;
            if i != j {
                left[j * n + j] -= rest * l[i * n + j];
            }
            for k in 0..j {
                left[i * n + k] -= rest * l[j * n + k];
                left[j * n + k] -= rest * l[i * n + k];
            }
        }
    }
}
