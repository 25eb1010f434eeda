//! Vector lanes, chosen at run time.

mod level;

mod vector;

pub(crate) mod row;

pub mod maths;

pub(crate) use level::Job;
pub use level::SimdLevel;
