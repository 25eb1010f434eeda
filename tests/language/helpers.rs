//! Calls between annotated functions.

use adhoc::erfc as tail;
use adhoc::prelude::*;

use crate::support::operations;
use desk::black::{moneyness as log_ratio, pair};

mod desk {
    pub mod black {
        use adhoc::prelude::*;

        const SHIFT: f64 = 2.0;

        fn day_count(days: f64) -> f64 {
            days / 360.0
        }

        #[differentiable]
        fn shifted(x: f64) -> f64 {
            x + SHIFT
        }

        #[differentiable]
        pub fn moneyness(forward: f64, strike: f64) -> f64 {
            (shifted(forward) / self::shifted(strike)).ln()
        }

        #[differentiable]
        pub fn pair(x: f64, y: f64, days: f64) -> (f64, f64) {
            if x < 0.0 {
                return (y, day_count(days));
            }
            (norm_cdf(moneyness(x, y)) * day_count(days), super::floor::floor(x * y))
        }
    }

    pub mod floor {
        #[adhoc::differentiable]
        pub(crate) fn floor(x: f64) -> f64 {
            x.max(0.6) * x
        }
    }
}

mod own_primitives {
    use adhoc::prelude::*;

    /// The logistic approximation, under the library's name.
    #[differentiable]
    fn norm_cdf(x: f64) -> f64 {
        1.0 / (1.0 + (-1.702 * x).exp())
    }

    cases! {
        fn own_norm_cdf(x: f64, y: f64) { norm_cdf(x * y) + norm_pdf(y) }
    }
}

#[differentiate(wrt = [a], module = inner_greeks)]
fn inner(a: f64, b: f64, weights: &[f64]) -> f64 {
    a * b.sin() * weights[0]
}

#[differentiable]
fn dot<const N: usize>(a: &[f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[differentiable]
fn compounded(rate: f64, periods: usize) -> f64 {
    let mut growth = 1.0;
    for _ in 0..periods {
        growth *= 1.0 + rate;
    }
    growth
}

#[differentiable]
fn found(rate: f64, mut periods: usize) -> f64 {
    let is_positive = rate > 0.0;
    if is_positive { skip(&mut periods) * rate } else { rate }
}

#[differentiable]
fn skip(periods: &mut usize) -> f64 {
    while *periods > 0 {
        if *periods == 3 {
            return 2.0;
        }
        *periods -= 1;
    }
    1.0
}

#[differentiable]
fn N(x: f64) -> f64 {
    norm_cdf(x)
}

cases! {
    fn nested_and_renamed(x: f64, y: f64, days: f64) {
        let (a, b) = pair(x, y, days);
        let pair = pair(y, 1.0, 90.0);
        a * b + log_ratio(y, x) * pair.0 + desk::floor::floor(y) + N(x) * tail(y)
    } [180.0]

    #[allow(clippy::ptr_arg)]
    fn calling_a_kernel_in_its_passive_parameter(x: f64, y: f64, weights: &Vec<f64>) {
        inner(x, x * y, weights) + inner(2.0, y, &weights[1..])
    } [&vec![2.0, 3.0]]

    fn generic_helper(x: f64, y: f64) {
        dot(&[x, y, 1.0], [y, y, x]) * dot::<1>(&[x], [2.0])
    }

    fn loop_bound_from_the_caller(x: f64, y: f64, t: f64, n: usize) {
        compounded(x * y, 3) * compounded(t, n)
    } [0.1, 5]

    fn a_helper_that_only_the_host_can_run(x: f64, y: f64, t: f64, n: usize) {
        found(x, n) * y * found(t, n)
    } [0.1, 5] [0.1, 2]

    fn imported_in_the_body(x: f64, y: f64) {
        use crate::helpers::desk::black::moneyness;
        use adhoc::norm_pdf as density;
        density(moneyness(x, y))
    }
}

#[test]
fn helpers_add_no_operations() {
    #[differentiable]
    fn d1(forward: f64, K: f64, w: f64) -> f64 {
        (forward / K).ln() / w + 0.5 * w
    }

    #[differentiable]
    fn discount(r: f64, T: f64) -> f64 {
        (-r * T).exp()
    }

    #[differentiable]
    fn black(forward: f64, K: f64, w: f64) -> f64 {
        let x = d1(forward, K, w);
        forward * norm_cdf(x) - K * norm_cdf(x - w)
    }

    #[differentiate(wrt = [S, sigma], order = 3)]
    fn split(S: f64, K: f64, sigma: f64, T: f64, r: f64) -> f64 {
        discount(r, T) * black(S / discount(r, T), K, sigma * T.sqrt())
    }

    #[differentiate(wrt = [S, sigma], order = 3)]
    fn flat(S: f64, K: f64, sigma: f64, T: f64, r: f64) -> f64 {
        let forward = S / (-r * T).exp();
        let w = sigma * T.sqrt();
        let x = (forward / K).ln() / w + 0.5 * w;
        (-r * T).exp() * (forward * norm_cdf(x) - K * norm_cdf(x - w))
    }

    assert_eq!(operations(&split::explain()), operations(&flat::explain()));
    assert!(split::explain().contains("passive code     none"));
    let (split, flat) =
        (split::eval(100.0, 95.0, 0.2, 0.5, 0.03), flat::eval(100.0, 95.0, 0.2, 0.5, 0.03));
    assert!(split.iter().eq(flat.iter()));
}

mod shadowed {
    #[allow(unused_imports)]
    use super::desk::black::*;

    fn moneyness(forward: f64, strike: f64) -> f64 {
        forward - strike
    }

    #[adhoc::differentiate(wrt = [x])]
    fn caller(x: f64) -> f64 {
        moneyness(x, 1.0)
    }

    #[test]
    #[should_panic(expected = "`moneyness` has no `#[differentiable]`")]
    fn a_plain_function_is_not_taken_for_the_helper_that_it_hides() {
        let _ = caller::eval(2.0);
    }
}

#[derive(Clone, Copy)]
struct Percent(f64);

impl std::ops::Mul<Percent> for f64 {
    type Output = f64;

    fn mul(self, rate: Percent) -> f64 {
        self * rate.0 / 100.0
    }
}

#[differentiable]
fn interest(notional: f64, rate: Percent) -> f64 {
    notional * rate
}

#[differentiate(wrt = [x])]
fn coupon(x: f64) -> f64 {
    interest(x, Percent(5.0))
}

#[test]
#[should_panic(expected = "Percent` cannot be combined with a differentiated value")]
fn another_types_operator_in_a_helper_gives_no_number() {
    let _ = coupon::eval(1.0);
}
