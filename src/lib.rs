#![doc = include_str!("../docs/tour.md")]
#![no_std]

mod primitives;

/// Compiles a function or a method into a kernel that gives its value and the derivatives asked for.
///
#[doc = include_str!("../docs/attribute.md")]
pub use adhoc_macros::differentiate;

/// Lets differentiated values pass through a function, a type, an `impl` or a trait.
///
#[doc = include_str!("../docs/helpers.md")]
pub use adhoc_macros::differentiable;

pub use adhoc_core::batch::{BatchError, Column};
pub use adhoc_core::kernel::derivative::{Computes, Derivative, Input, d};
pub use adhoc_core::kernel::{BackPropagator, CalcTree, Join, Kept, Kernel, graph};
pub use adhoc_core::linear::SolveError;
pub use adhoc_core::pointwise::{Pointwise, pointwise};
pub use adhoc_core::real::{
    Derivatives, LaneMask, Lanes, Real, Scalar, Tangent, Taylor, derivatives,
};
pub use adhoc_core::simd::SimdLevel;
#[cfg(feature = "std")]
pub use adhoc_core::tape::drivers::{
    SecondOrder, directional, gradient, hessian, hessian_vector, jacobian,
};
#[cfg(feature = "std")]
pub use adhoc_core::tape::{ManyAdjoints, Mark, Tape, Var};
pub use adhoc_core::{check, generic_array, typenum};
#[cfg(feature = "std")]
pub use adhoc_core::{ensemble, evolution};
pub use primitives::{
    bivariate_norm_cdf, erf, erfc, erfcx, gamma, implicit, linear, ln_gamma, norm_cdf, norm_inv,
    norm_pdf, smooth,
};

/// What a pricing function needs: `use adhoc::prelude::*`.
pub mod prelude {
    pub use crate::{Real, Scalar, d, differentiable, differentiate};
    // Without their macros, which would clash with that of a user's own annotated `norm_cdf`.
    pub use adhoc_core::real::functions::{
        bivariate_norm_cdf, erf, erfc, erfcx, gamma, ln_gamma, norm_cdf, norm_inv, norm_pdf,
    };
}

#[doc(hidden)]
pub mod __private;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/adoption.md")]
#[doc = include_str!("../docs/kernels.md")]
#[doc = include_str!("../docs/loops.md")]
#[doc = include_str!("../docs/trees.md")]
#[doc = include_str!("../docs/tape.md")]
#[doc = include_str!("../docs/adjoints.md")]
#[doc = include_str!("../docs/models.md")]
#[doc = include_str!("../docs/smiles.md")]
#[doc = include_str!("../docs/repricing.md")]
#[doc = include_str!("../docs/guards.md")]
#[doc = include_str!("../docs/numerics.md")]
struct ExamplesInTheDocs;
