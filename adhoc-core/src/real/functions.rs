//! The special functions on any [`Real`].

use super::Real;
use crate::rules::{Ternary, Unary};

macro_rules! functions {
    ($($(#[$doc:meta])* $variant:ident $name:ident)*) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name<T: Real>(x: T) -> T {
            T::unary(Unary::$variant, x)
        }
    )*};
}

functions! {
    /// The standard normal distribution function: the probability of a draw below `x`.
    ///
    /// Within 8 ulp, also in the left tail. For `1 - norm_cdf(x)` use `norm_cdf(-x)`, which does
    /// not cancel.
    NormCdf norm_cdf
    /// The standard normal density. Within 8 ulp, also in the tails.
    NormPdf norm_pdf
    /// The inverse of [`norm_cdf`]: infinite at 0 and 1, and NaN beyond them. Within 8 ulp.
    NormInv norm_inv
    /// The error function.
    Erf erf
    /// `1 - erf(x)`, without cancellation. Within 8 ulp.
    Erfc erfc
    /// `exp(x * x) * erfc(x)`, which does not overflow for large `x`. Within 8 ulp.
    ///
    /// Its derivatives keep their digits there too.
    Erfcx erfcx
    /// The gamma function, which is `(x - 1)!` at a positive integer.
    Gamma gamma
    /// `ln |gamma(x)|`. Beside its zeros at negative `x`, the error is small in absolute terms only.
    LnGamma ln_gamma
}

/// The probability that two standard normal draws with correlation `rho` are below `x` and `y`.
///
/// Within 1e-15, and within 1e-12 of itself in the lower tail too. The limits may be infinite. It is
/// NaN if `|rho| > 1`. At `rho = 1` it has a kink along `x = y`, and at `rho = -1` along `x = -y`:
/// there its derivatives are NaN.
#[inline]
pub fn bivariate_norm_cdf<T: Real>(x: T, y: T, rho: T) -> T {
    T::ternary(Ternary::BivariateNormCdf, [x, y, rho])
}
