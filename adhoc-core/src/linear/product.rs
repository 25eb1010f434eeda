//! Products of matrices.

use super::{Operation, SolveError};
use crate::heap::{Vec, vec};
use crate::real::Real;

/// `left * right`, where `left` has `inner` columns and `right` as many rows.
///
/// # Panics
///
/// If `inner` is zero, or does not divide the length of each.
pub fn product<T: Real>(left: &[T], right: &[T], inner: usize) -> Vec<T> {
    let lengths = [left.len(), right.len()];
    assert!(
        inner > 0 && lengths.iter().all(|length| length % inner == 0),
        "matrices of {lengths:?} entries cannot share a side of {inner}"
    );
    let shape = Product { rows: left.len() / inner, inner, columns: right.len() / inner };
    shape.apply(&[left, right]).expect("a product always exists")
}

#[derive(Clone, Copy)]
struct Product {
    rows: usize,
    inner: usize,
    columns: usize,
}

impl Product {
    /// The positions of the two factors of each term among the inputs, and of the sum that it is in.
    fn for_each_term(self, mut visit: impl FnMut(usize, usize, usize)) {
        let Self { rows, inner, columns } = self;
        for (i, k) in (0..rows).flat_map(|i| (0..inner).map(move |k| (i, k))) {
            (0..columns).for_each(|j| {
                visit(i * inner + k, rows * inner + k * columns + j, i * columns + j)
            });
        }
    }
}

impl Operation for Product {
    type Saved<T: Real> = Vec<T>;

    fn forward<T: Real>(self, inputs: &[&[T]]) -> Result<(Vec<T>, Vec<T>), SolveError> {
        let factors = inputs.concat();
        let mut sums = vec![T::from(0.0); self.rows * self.columns];
        self.for_each_term(|a, b, sum| sums[sum] += factors[a] * factors[b]);
        Ok((sums, factors))
    }

    fn reverse<T: Real>(self, factors: &Vec<T>, adjoints: &[T], inputs: &mut [T]) {
        self.for_each_term(|a, b, sum| {
            inputs[a] += adjoints[sum] * factors[b];
            inputs[b] += adjoints[sum] * factors[a];
        });
    }
}
