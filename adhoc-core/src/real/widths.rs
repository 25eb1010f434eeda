//! The numbers that this crate's own drivers run on. The tape keeps a thread-local for each.

use super::Lanes;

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
