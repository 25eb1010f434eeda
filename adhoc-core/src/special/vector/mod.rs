//! Vector functions for instruction sets with a fused multiply-add: AVX2, AVX-512 and NEON.
//!
//! [`exp`] and [`ln`] are within 2 ulp over the whole range and the others within 8, with gradual
//! underflow and the special values of `std`. A lane's result never depends on its neighbours.
//!
//! All but [`norm_inv`] and [`erfcx`] are free of branches, so once they are inlined the optimiser
//! merges what they have in common: the exponential in [`erfc`] and [`gaussian`], and the
//! logarithm in several [`powf`] of one base.

mod error_function;
mod exponential;
mod logarithm;
mod normal;
mod power;

mod arithmetic;
mod coefficients;

use fearless_simd::{Simd, SimdFloat};

pub use error_function::{erf, erfc, erfcx, gaussian};
pub use exponential::exp;
pub use logarithm::ln;
pub use normal::{norm_cdf, norm_inv, norm_pdf, normal};
pub use power::powf;

/// A vector of `f64` of any width.
pub trait Doubles<S: Simd>: SimdFloat<S, Element = f64> {}

impl<S: Simd, V: SimdFloat<S, Element = f64>> Doubles<S> for V {}
