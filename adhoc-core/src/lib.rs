//! The run-time half of `adhoc`. Depend on `adhoc` instead: nothing here is a stable interface.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

pub mod heap;

mod float;

#[cfg(feature = "runtime")]
mod processor;

pub mod whole;

pub mod special;

pub mod rules;

#[cfg(feature = "runtime")]
pub mod number;

#[cfg(feature = "runtime")]
pub mod careful;

#[cfg(feature = "runtime")]
pub mod kernel;

#[cfg(feature = "runtime")]
pub mod host;

#[cfg(feature = "runtime")]
pub mod real;

#[cfg(feature = "tape")]
pub mod tape;

#[cfg(feature = "runtime")]
pub mod looped;

#[cfg(feature = "runtime")]
pub mod calls;

#[cfg(feature = "runtime")]
pub mod sliced;

#[cfg(feature = "tape")]
pub mod ensemble;

#[cfg(feature = "tape")]
pub mod evolution;

#[cfg(feature = "runtime")]
pub mod linear;

#[cfg(feature = "runtime")]
pub mod pointwise;

#[cfg(feature = "runtime")]
pub mod implicit;

#[cfg(feature = "runtime")]
pub mod smooth;

#[cfg(feature = "runtime")]
pub mod check;

#[cfg(feature = "runtime")]
pub mod printing;

#[cfg(feature = "runtime")]
pub mod simd;

#[cfg(feature = "runtime")]
pub mod batch;

#[cfg(feature = "runtime")]
pub mod tabular;

#[cfg(feature = "runtime")]
mod threads;

#[cfg(feature = "runtime")]
pub mod ecosystem;

pub use libm;
#[cfg(feature = "runtime")]
pub use {generic_array, typenum};

/// What a slot holds for a true condition.
pub const TRUE: f64 = 1.0;

/// The widest `x.abs() < tiny` that may be a guard round a 0/0.
pub const WIDEST_GUARD: f64 = 1e-2;

/// The source of the module `smooth`, which the compiler writes out as it does a user's helpers.
pub const SMOOTH_SOURCE: &str = include_str!("smooth.rs");
