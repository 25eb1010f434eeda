//! The arithmetic: a straight line, or the two programs of a function with loops, and the one that is traced.

mod arithmetic;
mod flat;
mod items;
mod line;
mod loops;
mod nodes;
mod stages;
mod vectors;

pub use line::{Stored, functions, names};
pub use loops::{Sources, generic, jets, traced};
