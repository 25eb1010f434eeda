//! Vector lanes, chosen at run time.

mod level;

mod vector;

#[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
pub(crate) mod fused;

pub use level::SimdLevel;
pub(crate) use level::{Job, RowJob};
