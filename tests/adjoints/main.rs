//! The tools for adjoints at size: linear algebra, solvers, evolutions, ensembles and smoothing.

#[macro_use]
mod check;

mod ensemble;
mod evolution;
mod implicit;
mod linear;
mod many;
mod pointwise;
mod smooth;
