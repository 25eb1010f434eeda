//! Vector lanes, chosen at run time.

pub mod maths;
