//! Linear algebra whose adjoints come from its mathematics. On a tape, each call is one external
//! function. Matrices are slices, row by row.

mod dense;

mod tridiagonal;

mod product;

mod cholesky;

pub use cholesky::cholesky;
pub use dense::solve;
pub use product::product;
pub use tridiagonal::solve_tridiagonal;

use crate::heap::Vec;
use crate::real::Real;
#[cfg(feature = "tape")]
use crate::real::external::Adjoint;
use crate::real::external::Routine;

/// Why a solver gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The matrix, or the Jacobian at the solution, has no inverse to within rounding.
    #[error("the system is singular")]
    Singular,
    /// The matrix has no Cholesky factor.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// The iteration found no solution.
    #[error("the solver did not converge; there may be no solution near the starting point")]
    NoConvergence,
    /// The function does not change sign between the ends given.
    #[error("the function does not change sign in the interval")]
    NotBracketed,
}

/// A function of many numbers with its own adjoint. Written on any `Real`, it is right at any order.
trait Operation: Copy + 'static {
    /// What the adjoint needs.
    type Saved<T: Real>;

    /// The inputs come in parts, whose adjoints lie end to end.
    fn forward<T: Real>(self, inputs: &[&[T]]) -> Result<(Vec<T>, Self::Saved<T>), SolveError>;
    /// Sets the adjoints of the inputs from those of the results.
    #[cfg_attr(not(feature = "tape"), allow(dead_code, reason = "only a tape calls it"))]
    fn reverse<T: Real>(self, saved: &Self::Saved<T>, adjoints: &[T], inputs: &mut [T]);

    /// The results. On a tape it is one external function.
    fn apply<T: Real>(self, inputs: &[&[T]]) -> Result<Vec<T>, SolveError> {
        T::routine(Algebraic(self), inputs).map(|[results]| results)
    }
}

struct Algebraic<F>(F);

impl<F: Operation> Routine<1> for Algebraic<F> {
    type Error = SolveError;

    fn results<T: Real>(self, inputs: &[&[T]]) -> Result<[Vec<T>; 1], SolveError> {
        Ok([self.0.forward(inputs)?.0])
    }

    #[cfg(feature = "tape")]
    fn with_adjoint<T: Real + 'static>(
        self,
        inputs: Vec<Vec<T>>,
        _: impl Fn(usize, core::ops::Range<usize>) -> bool,
    ) -> Result<([Vec<T>; 1], Adjoint<T>), SolveError> {
        let parts: Vec<&[T]> = inputs.iter().map(Vec::as_slice).collect();
        let (results, saved) = self.0.forward(&parts)?;
        // Each operation saves about as many numbers as it takes and gives.
        let count: usize = inputs.iter().map(Vec::len).sum();
        let bytes = (count + results.len()) * size_of::<T>();
        let reverse =
            move |adjoints: &[T], gained: &mut [T]| self.0.reverse(&saved, adjoints, gained);
        Ok(([results], Adjoint::dense(count, bytes, reverse)))
    }
}

fn size<T: Real>(number: T) -> f64 {
    T::lane(number, 0).abs()
}

/// Whether `pivot` is only the rounding left by `count` terms of this total size. Unlike a bound on
/// the whole matrix, that does not depend on the units of its rows and columns.
fn is_rounding<T: Real>(pivot: T, subtracted: f64, count: usize) -> bool {
    size(pivot) <= 16.0 * f64::EPSILON * count as f64 * subtracted
}

/// The number of rows of a square matrix.
#[track_caller]
fn side(entries: usize) -> usize {
    let side = entries.isqrt();
    assert!(side * side == entries, "a square matrix cannot have {entries} entries");
    side
}
