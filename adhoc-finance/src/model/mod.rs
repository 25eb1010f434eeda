//! How an asset moves.

mod diffusion;

mod rational;

mod dupire;

use adhoc::Real;

pub use diffusion::{Diffusion, Flat, Volatility};
pub use dupire::Dupire;
pub use rational::Rational;

use crate::Error;

/// The name and value of each number that there are Greeks for.
pub type Inputs = Vec<(String, f64)>;

/// What turns normal draws into a path of one asset, in equal steps. It knows no product.
pub trait Model: Sync {
    /// Its inputs, in the order in which the other methods get them.
    ///
    /// # Errors
    ///
    /// If one is out of range.
    fn inputs(&self) -> Result<Inputs, Error>;

    /// The normal draws that each step takes.
    fn factors(&self) -> usize {
        1
    }

    /// The highest order at which derivatives along each path average to those of a price.
    fn order(&self) -> usize;
    /// Today's spot.
    fn spot<T: Real>(&self, inputs: &[T]) -> T;
    /// Today's value of 1 paid at `time`.
    fn discount<T: Real>(&self, inputs: &[T], time: T) -> T;
    /// What all paths of so many `steps` share.
    fn set_up<T: Real>(&self, inputs: &[T], expiry: T, steps: usize) -> Vec<T>;
    /// The logarithm of the spot after each step. `normals` go step by step.
    fn path<T: Real>(&self, shared: &[T], normals: &[T]) -> Vec<T>;
}
