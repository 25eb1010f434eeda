//! The run-time half of `adhoc`. Depend on `adhoc` instead: nothing here is a stable interface.

#[cfg(feature = "batch")]
pub mod simd;
pub mod special;
