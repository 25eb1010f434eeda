//! The values of the special functions, on `f64` and in vectors.
//!
//! No scalar one uses `f64::mul_add`, which is a library call in a default x86 build.

mod bivariate;
mod error_function;
mod gamma;
mod normal;
mod polygamma;
mod scaled_erfc;

#[cfg(feature = "runtime")]
pub(crate) mod row;
#[cfg(feature = "runtime")]
pub mod vector;

mod arithmetic;
mod coefficients;

pub use bivariate::bivariate_norm_cdf;
pub use error_function::{erf, erfc, gaussian};
pub use gamma::{gamma, ln_gamma};
pub use normal::{norm_cdf, norm_inv, norm_pdf, portable_normal};
pub use polygamma::polygamma;
pub use scaled_erfc::{erfcx, erfcx_derivative};
