#![doc = include_str!("../docs/tour.md")]

/// Compiles a function into a kernel that gives its value and the derivatives asked for.
///
#[doc = include_str!("../docs/attribute.md")]
pub use adhoc_macros::differentiate;

/// Lets a function be called on differentiated values.
///
#[doc = include_str!("../docs/helpers.md")]
pub use adhoc_macros::differentiable;

pub use adhoc_core::batch::{BatchError, Column};
pub use adhoc_core::kernel::derivative::{Computes, Derivative, Input, d};
pub use adhoc_core::kernel::{BackPropagator, CalcTree, Join, Kept, Kernel, graph};
pub use adhoc_core::simd::SimdLevel;
pub use adhoc_core::special::{erf, erfc, gamma, ln_gamma, norm_cdf, norm_inv, norm_pdf};
pub use adhoc_core::{generic_array, typenum};

/// What a pricing function needs: `use adhoc::prelude::*`.
pub mod prelude {
    pub use crate::{d, differentiable, differentiate};
    pub use crate::{erf, erfc, gamma, ln_gamma, norm_cdf, norm_inv, norm_pdf};
}

#[doc(hidden)]
pub mod __private;
