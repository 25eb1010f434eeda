//! Every row of `scales.csv`: formulas whose intermediates have powers beyond the range of `f64`.

use adhoc::prelude::*;
use adhoc::{Lanes, SimdLevel};

use crate::support::{SCALES, cases, check_engines};

macro_rules! formulas {
    ($($name:ident($($input:ident),*) order $order:literal = $body:expr;)*) => {$(
        mod $name {
            use super::*;

            #[differentiate(wrt = [$($input),*], order = $order)]
            pub(super) fn kernel($($input: f64),*) -> f64 {
                $body
            }

            #[test]
            fn a_kernel_is_right_and_taylor_numbers_are_right_or_not_finite() {
                for case in &cases(SCALES, stringify!($name)) {
                    check_engines!(case, |_| 1e-12, kernel(; $($input),*));
                    $(let $input = case.point[stringify!($input)];)*
                    case.check("eval_on", kernel::eval_on($($input),*).iter(), |_| 1e-12);
                    let lanes = kernel::eval_on($(Lanes([1.0, $input])),*);
                    case.check("lanes", lanes.iter().map(|(name, x)| (name, x.0[1])), |_| 1e-12);

                    let taylor = adhoc::derivatives(|x| {
                        let [$($input),*] = *x else { unreachable!() };
                        $body
                    }, &[$($input),*], $order);
                    let named = lanes.iter().zip(taylor.iter()).map(|((name, _), (_, x))| (name, x));
                    case.in_plain_range(1).check("Taylor", named, |_| 1e-12);
                }
            }
        }
    )*};
}

formulas! {
    log_of_power(x) order 4 = x.powi(4).ln();
    norm(x, y) order 3 = (x * x + y * y).sqrt();
    saturation(x, y) order 3 = x * x * x / (x * x + y);
    log_of_erfcx(x) order 4 = erfcx(x).ln();
}

#[test]
fn a_row_that_is_recomputed_leaves_its_neighbours_alone() {
    for level in SimdLevel::available() {
        let ordinary: Vec<f64> = (1..20).map(|k| 0.37 * f64::from(k)).collect();
        let before = level.scope(|| norm::kernel::batch(&ordinary, 0.9)).unwrap();
        for odd in 0..ordinary.len() {
            let mut column = ordinary.clone();
            column[odd] = 1e140;
            let after = level.scope(|| norm::kernel::batch(&column, 0.9)).unwrap();
            for ((_, before), (_, after)) in before.iter().zip(after.iter()) {
                assert!(
                    (0..column.len())
                        .all(|k| k == odd || before[k].to_bits() == after[k].to_bits())
                );
            }
        }
    }
}
