//! The functions that an annotated function can call, each with a macro of its name that tells the
//! attributes which it is.
//!
//! An import brings both, so `use adhoc::norm_cdf as N` still names a primitive.

pub use adhoc_core::real::functions::{
    bivariate_norm_cdf, erf, erfc, erfcx, gamma, ln_gamma, norm_cdf, norm_inv, norm_pdf,
};

/// `$d` is a dollar sign for the inner macro.
macro_rules! replies {
    ($d:tt $($name:ident $reply:ident $path:literal)*) => {$(
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $reply {
            (_ => { ::$d root:ident::__private::resume! { $d($d question:tt)* } }) => {
                ::$d root::__private::resume! { $d($d question)* $path }
            };
        }
        #[doc(hidden)]
        pub use $reply as $name;
    )*};
}

replies! { $
    erf __adhoc_erf "erf"
    erfc __adhoc_erfc "erfc"
    gamma __adhoc_gamma "gamma"
    ln_gamma __adhoc_ln_gamma "ln_gamma"
    norm_cdf __adhoc_norm_cdf "norm_cdf"
    norm_inv __adhoc_norm_inv "norm_inv"
    norm_pdf __adhoc_norm_pdf "norm_pdf"
    erfcx __adhoc_erfcx "erfcx"
    bivariate_norm_cdf __adhoc_bivariate_norm_cdf "bivariate_norm_cdf"
}

/// Solvers that iterate on plain numbers, and get their derivatives from the implicit function theorem.
pub mod implicit {
    pub use adhoc_core::implicit::{Equations, at_root, find_root, least_squares, root, solve};

    replies! { $ find_root __adhoc_find_root "implicit::find_root" }
}

/// Linear algebra whose adjoints come from its mathematics. Matrices are slices, row by row.
pub mod linear {
    pub use adhoc_core::linear::{cholesky, product, solve, solve_tridiagonal};

    replies! { $
        cholesky __adhoc_cholesky "linear::cholesky"
        product __adhoc_product "linear::product"
        solve __adhoc_solve "linear::solve"
        solve_tridiagonal __adhoc_solve_tridiagonal "linear::solve_tridiagonal"
    }
}

/// Smooth stand-ins for jumps and kinks, whose derivatives a simulation would otherwise miss.
///
/// Each differs from the sharp function only within half of `width` of the edge, and moves an
/// expected value by O(`width`²). A width of zero gives the sharp function.
pub mod smooth {
    pub use adhoc_core::smooth::{max, ramp, step, survival};

    replies! { $
        max __adhoc_max "smooth::max"
        ramp __adhoc_ramp "smooth::ramp"
        step __adhoc_step "smooth::step"
        survival __adhoc_survival "smooth::survival"
    }
}
