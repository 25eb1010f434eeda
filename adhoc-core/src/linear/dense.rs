//! Dense systems, by LU with partial pivoting.

use super::{Operation, SolveError, is_rounding, size};
use crate::heap::Vec;
use crate::real::{Real, Scalar};

/// The `x` of `matrix * x = right`. Its adjoint reuses the factors, and takes O(n²).
///
/// # Errors
///
/// [`SolveError::Singular`].
///
/// # Panics
///
/// Unless `matrix` has a row and a column for each number of `right`.
pub fn solve<T: Scalar>(matrix: &[T], right: &[T]) -> Result<Vec<T>, SolveError> {
    let (n, entries) = (right.len(), matrix.len());
    assert!(entries == n * n, "the right side has {n} numbers, but the matrix has {entries}");
    Dense(n).apply(&[matrix, right])
}

#[derive(Clone, Copy)]
struct Dense(usize);

/// `P A = L U`, and the solution.
struct Solved<T> {
    /// `U`, and below it `L` without its unit diagonal.
    factors: Vec<T>,
    /// The row of `A` that each row of those is.
    rows: Vec<usize>,
    x: Vec<T>,
}

impl Operation for Dense {
    type Saved<T: Real> = Solved<T>;

    fn forward<T: Real>(self, inputs: &[&[T]]) -> Result<(Vec<T>, Solved<T>), SolveError> {
        let (n, mut a) = (self.0, inputs[0].to_vec());
        let (right, mut rows) = (inputs[1], (0..n).collect::<Vec<usize>>());
        for k in 0..n {
            let largest = (k..n)
                .max_by(|i, j| size(a[i * n + k]).total_cmp(&size(a[j * n + k])))
                .unwrap_or(k);
            rows.swap(k, largest);
            (0..n).for_each(|j| a.swap(k * n + j, largest * n + j));
            let subtracted = (0..k).map(|j| size(a[k * n + j]) * size(a[j * n + k])).sum();
            if is_rounding(a[k * n + k], subtracted, n) {
                return Err(SolveError::Singular);
            }
            let (pivot_row, below) = a[k * n..].split_at_mut(n);
            for row in below.chunks_exact_mut(n) {
                row[k] /= pivot_row[k];
                let factor = row[k];
                row[k + 1..]
                    .iter_mut()
                    .zip(&pivot_row[k + 1..])
                    .for_each(|(x, &u)| *x -= factor * u);
            }
        }
        let mut x: Vec<T> = rows.iter().map(|&row| right[row]).collect();
        for i in 0..n {
            x[i] = (0..i).fold(x[i], |rest, j| rest - a[i * n + j] * x[j]);
        }
        for i in (0..n).rev() {
            x[i] = (i + 1..n).fold(x[i], |rest, j| rest - a[i * n + j] * x[j]) / a[i * n + i];
        }
        Ok((x.clone(), Solved { factors: a, rows, x }))
    }

    // With A' y = adjoints, the right side gets y and the matrix -y x'.
    fn reverse<T: Real>(self, saved: &Solved<T>, adjoints: &[T], inputs: &mut [T]) {
        let (n, Solved { factors: a, rows, x }, mut y) = (self.0, saved, adjoints.to_vec());
        for i in 0..n {
            y[i] = (0..i).fold(y[i], |rest, j| rest - a[j * n + i] * y[j]) / a[i * n + i];
        }
        for i in (0..n).rev() {
            y[i] = (i + 1..n).fold(y[i], |rest, j| rest - a[j * n + i] * y[j]);
        }
        for (&row, y) in rows.iter().zip(y) {
            inputs[n * n + row] = y;
            inputs[row * n..].iter_mut().zip(x).for_each(|(entry, &x)| *entry = -y * x);
        }
    }
}
