//! Tridiagonal systems.

mod twisted;

mod pivoted;

use super::{Operation, SolveError};
use crate::heap::Vec;
use crate::real::{Real, Scalar};
use pivoted::Pivoted;
use twisted::Twisted;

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
    Tridiagonal.apply(&[lower, diagonal, upper, right])
}

#[derive(Clone, Copy)]
struct Tridiagonal;

enum Factors<T> {
    Twisted(Twisted<T>),
    Pivoted(Pivoted<T>),
}

impl Operation for Tridiagonal {
    type Saved<T: Real> = (Factors<T>, Vec<T>);

    fn forward<T: Real>(self, inputs: &[&[T]]) -> Result<(Vec<T>, Self::Saved<T>), SolveError> {
        let parts @ [lower, diagonal, upper, right] = [0, 1, 2, 3].map(|part| inputs[part]);
        let (x, factors) = match Twisted::new(lower, diagonal, upper) {
            Some(factors) => (factors.solve(right, false), Factors::Twisted(factors)),
            None => Pivoted::new(parts).map(|(factors, x)| (x, Factors::Pivoted(factors)))?,
        };
        Ok((x.clone(), (factors, x)))
    }

    // With A' y = adjoints, the right side gets y and the matrix -y x'.
    fn reverse<T: Real>(self, (factors, x): &Self::Saved<T>, adjoints: &[T], inputs: &mut [T]) {
        let y = match factors {
            Factors::Twisted(factors) => factors.solve(adjoints, true),
            Factors::Pivoted(factors) => factors.solve_transposed(adjoints),
        };
        let mut places = inputs;
        for (y, x) in [(&y[1..], &x[..]), (&y, x), (&y, &x[1..])] {
            let diagonal;
            (diagonal, places) = places.split_at_mut(x.len().min(y.len()));
            diagonal.iter_mut().zip(y.iter().zip(x)).for_each(|(entry, (&y, &x))| *entry = -y * x);
        }
        places.copy_from_slice(&y);
    }
}
