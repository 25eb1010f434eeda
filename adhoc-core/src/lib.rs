//! The run-time half of `adhoc`. Depend on `adhoc` instead: nothing here is a stable interface.

pub mod rules;

pub mod special;

pub mod lanes;

pub mod kernel;

pub mod host;

pub mod table;

#[cfg(feature = "batch")]
pub mod simd;

#[cfg(feature = "batch")]
pub mod batch;

pub use libm;
