//! The methods that `f64` has only with `std`: from there, or else from `libm`.

macro_rules! methods {
    ($($name:ident($($argument:ident: $ty:ty),*) $function:ident,)*) => {
        /// Where another trait has the same names, call these by path: without `std`, `f64::sqrt`
        /// would be that trait's.
        #[cfg_attr(not(feature = "runtime"), allow(dead_code, reason = "no rule has `mul_add`"))]
        pub trait Float {
            $(fn $name(self, $($argument: $ty),*) -> f64;)*
        }

        impl Float for f64 {
            $(
                #[inline(always)]
                fn $name(self, $($argument: $ty),*) -> f64 {
                    #[cfg(feature = "std")]
                    return self.$name($($argument),*);
                    #[cfg(not(feature = "std"))]
                    libm::$function(self, $(f64::from($argument)),*)
                }
            )*
        }
    };
}

methods! {
    sqrt() sqrt, cbrt() cbrt, exp() exp, exp2() exp2, exp_m1() expm1, ln() log, ln_1p() log1p,
    log2() log2, log10() log10, sin() sin, cos() cos, tan() tan, sinh() sinh, cosh() cosh,
    tanh() tanh, asin() asin, acos() acos, atan() atan, asinh() asinh, acosh() acosh,
    atanh() atanh, floor() floor, ceil() ceil, round() round, trunc() trunc,
    powf(exponent: f64) pow, powi(exponent: i32) pow, hypot(other: f64) hypot,
    atan2(other: f64) atan2, mul_add(a: f64, b: f64) fma,
}
