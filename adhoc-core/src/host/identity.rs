//! Tells at compile time whether two paths name one function, as each function has its own type.
//!
//! `(&&&Probe(f, g)).verdict()` picks the first of the traits below that applies, and the size of
//! its result is the answer.

/// A function that a user calls, and the primitive of that name.
pub struct Probe<F, G>(pub F, pub G);

/// They are one function.
pub trait Same {
    /// Has a size.
    fn verdict(&self) -> u8 {
        1
    }
}

impl<F> Same for &&Probe<F, F> {}

/// They differ. This settles the type parameters of a generic function.
pub trait TakesOne {
    /// Has no size.
    fn verdict(&self) {}
}

impl<F: Fn(f64) -> R, G, R> TakesOne for &Probe<F, G> {}

/// As [`TakesOne`], for a function of two arguments.
pub trait TakesTwo<Y> {
    /// Has no size.
    fn verdict(&self) {}
}

impl<F: Fn(f64, Y) -> R, G, Y, R> TakesTwo<Y> for &Probe<F, G> {}

/// As [`TakesOne`], for a function of three.
pub trait TakesThree {
    /// Has no size.
    fn verdict(&self) {}
}

impl<F: Fn(f64, f64, f64) -> R, G, R> TakesThree for &Probe<F, G> {}

/// They differ.
pub trait Differs {
    /// Has no size.
    fn verdict(&self) {}
}

impl<F, G> Differs for Probe<F, G> {}

/// Whether the verdict that `probe` would return is [`Same`].
pub const fn holds<V>(_probe: &impl Fn() -> V) -> bool {
    size_of::<V>() != 0
}
