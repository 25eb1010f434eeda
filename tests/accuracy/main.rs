//! Kernels against the reference files.

#[path = "../support/mod.rs"]
mod support;

mod comparator;
mod edge_cases;
mod selected;
