//! Kernels against the reference files.

#[path = "../support/mod.rs"]
mod support;

mod bivariate;
mod checker;
mod comparator;
mod edge_cases;
mod identities;
mod scales;
mod selected;
