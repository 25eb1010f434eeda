//! The special functions on any [`Real`].

use super::Real;
use crate::rules::Unary;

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
