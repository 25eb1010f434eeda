//! The tables of a function that falls back.

use core::ops::Range;

/// What the compiler says of a function that falls back.
pub struct Fallback {
    /// Its kernels, by number.
    pub stretches: &'static [Stretch],
    /// For each field of an `Output`, the inputs that each of its factors runs over.
    pub fields: &'static [&'static [Range<usize>]],
    /// The highest order that every function with a user's rule has.
    pub rule_order: usize,
}

/// A fused kernel between the loads, stores and loops of a function.
pub struct Stretch {
    /// How many of its leaves can have derivatives. These come first.
    pub active: usize,
    /// How many cannot.
    pub passive: usize,
    /// How many numbers it gives.
    pub results: usize,
    /// The result and the leaf of each slope that it gives after those, by ascending result.
    pub slopes: &'static [(usize, usize)],
}
