//! The special functions, each with a macro of its name that tells the attributes which it is.
//!
//! An import brings both, so `use adhoc::norm_cdf as N` still names a primitive.

pub use adhoc_core::real::functions::{
    bivariate_norm_cdf, erf, erfc, erfcx, gamma, ln_gamma, norm_cdf, norm_inv, norm_pdf,
};

/// `$d` is a dollar sign for the inner macro. An id must only differ from every other function's.
macro_rules! replies {
    ($d:tt $($name:ident $reply:ident $id:tt)*) => {$(
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $reply {
            (_ => { ::$d root:ident::__private::resume! { $d($d state:tt)* } }) => {
                ::$d root::__private::resume! { $d($d state)* $id {} {$name} [] }
            };
        }
        #[doc(hidden)]
        pub use $reply as $name;
    )*};
}

replies! { $
    erf __adhoc_erf 11
    erfc __adhoc_erfc 12
    gamma __adhoc_gamma 13
    ln_gamma __adhoc_ln_gamma 14
    norm_cdf __adhoc_norm_cdf 15
    norm_inv __adhoc_norm_inv 16
    norm_pdf __adhoc_norm_pdf 17
    erfcx __adhoc_erfcx 18
    bivariate_norm_cdf __adhoc_bivariate_norm_cdf 19
}
