//! The numbers that this crate's own drivers run on. The tape keeps a thread-local for each.

use super::{Lanes, Real};
use crate::heap::Vec;

/// The paths of an ensemble that share a number.
#[cfg(feature = "tape")]
pub type Wide = Lanes<8>;

/// The points of a grid that do. They are more, since their tape is short.
pub type Points = Lanes<32>;

/// The rows of a Hessian that one pass of an ensemble gives.
#[cfg(feature = "tape")]
pub const DIRECTIONS: usize = 2;

/// A number of such a pass.
#[cfg(feature = "tape")]
pub type Moving<T> = super::Tangent<'static, T, DIRECTIONS>;

/// Each number in every lane.
pub fn spread<T: Real>(numbers: &[T]) -> Vec<Points> {
    numbers.iter().map(|&number| T::lane(number, 0).into()).collect()
}

/// Loads the first few of `numbers`. Spare lanes repeat the last, so that they hold nothing unusual.
#[inline]
pub fn gather<T: Real>(lanes: &mut Points, numbers: &[T]) {
    let numbers = &numbers[..numbers.len().min(Points::LANES)];
    let (used, spare) = lanes.0.split_at_mut(numbers.len());
    used.iter_mut().zip(numbers).for_each(|(lane, &number)| *lane = T::lane(number, 0));
    spare.fill(used[numbers.len() - 1]);
}
