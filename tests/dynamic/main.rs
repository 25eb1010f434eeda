//! The number types, the tape, and kernels on both.

#[path = "../support/mod.rs"]
mod support;

mod applied;
mod first_order;
mod matrix;
mod nesting;
