//! Every row of `primitives.csv`.

use std::collections::BTreeSet;

use adhoc::prelude::*;

use crate::support::{PRIMITIVES, cases, check_engines};

macro_rules! primitives {
    ($($name:ident($($input:ident),*) order $order:literal = $body:expr;)*) => {
        $(
            mod $name {
                use super::*;

                #[differentiate(wrt = [$($input),*], order = $order)]
                fn kernel($($input: f64),*) -> f64 {
                    $body
                }

                #[test]
                fn matches_the_reference() {
                    for case in &cases(PRIMITIVES, stringify!($name)) {
                        check_engines!(case, |_| 1e-12, kernel(; $($input),*));
                    }
                }
            }
        )*

        #[test]
        fn none_is_left_out() {
            let listed = PRIMITIVES.lines().skip(1).filter_map(|line| line.split(',').next());
            assert_eq!(listed.collect::<BTreeSet<_>>(), BTreeSet::from([$(stringify!($name)),*]));
        }
    };
}

primitives! {
    recip(x) order 8 = x.recip();
    sqrt(x) order 8 = x.sqrt();
    cbrt(x) order 8 = x.cbrt();
    exp(x) order 8 = x.exp();
    exp2(x) order 8 = x.exp2();
    exp_m1(x) order 8 = x.exp_m1();
    ln(x) order 8 = x.ln();
    ln_1p(x) order 8 = x.ln_1p();
    log2(x) order 8 = x.log2();
    log10(x) order 8 = x.log10();
    sin(x) order 8 = x.sin();
    cos(x) order 8 = x.cos();
    tan(x) order 8 = x.tan();
    asin(x) order 8 = x.asin();
    acos(x) order 8 = x.acos();
    atan(x) order 8 = x.atan();
    sinh(x) order 8 = x.sinh();
    cosh(x) order 8 = x.cosh();
    tanh(x) order 8 = x.tanh();
    asinh(x) order 8 = x.asinh();
    acosh(x) order 8 = x.acosh();
    atanh(x) order 8 = x.atanh();
    erf(x) order 8 = erf(x);
    erfc(x) order 8 = erfc(x);
    norm_pdf(x) order 8 = norm_pdf(x);
    norm_cdf(x) order 8 = norm_cdf(x);
    norm_inv(x) order 8 = norm_inv(x);
    ln_gamma(x) order 8 = ln_gamma(x);
    gamma(x) order 8 = gamma(x);
    powf(x, y) order 4 = x.powf(y);
    atan2(x, y) order 4 = x.atan2(y);
    hypot(x, y) order 4 = x.hypot(y);
}
