//! The types and functions of other crates.

use adhoc::prelude::*;
use errorfunctions::RealErrorFunctions;
use implied_vol::{DefaultSpecialFn, SpecialFn};
use ndarray::{Array1, Array2};
use num_complex::{Complex, Complex64};
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand_distr::Distribution;
use rayon::prelude::*;
use statrs::distribution::{Continuous, ContinuousCDF, Normal};
use statrs::function::erf;

const SHOCKS: &[f64] = &[0.3, -1.2, 0.7, 0.05, -0.4];

#[differentiable]
fn grid(x: f64, n: usize) -> Array1<f64> {
    let mut nodes = Array1::<f64>::zeros(n);
    nodes[0] = x;
    for i in 1..n {
        nodes[i] = nodes[i - 1] * x;
    }
    nodes
}

cases! {
    fn complex_arithmetic(x: f64, y: f64) {
        let z = Complex64::new(x, y) * Complex::i() + 2.0;
        let mut w = (1.0 - z) / (z * y + Complex64::from_polar(y, x));
        w *= z.conj();
        w += x;
        (-w).re + w.im * z.norm() + z.norm_sqr() + z.arg()
    }

    fn complex_functions(x: f64, y: f64, other: Complex64) {
        let z = Complex64 { re: y, im: 0.3 * x } + other;
        (z.exp() + z.ln() * z.sqrt() + z.powi(3) + z.powf(x) + z.powc(other) + z.inv()).re
    } [Complex64::new(0.2, 0.1)]

    fn complex_sum(x: f64, y: f64, n: usize) {
        let terms = (0..n).map(|k| (Complex64::i() * x * k as f64 - y).exp());
        terms.sum::<Complex64>().im
    } [12]

    fn drawn(x: f64, y: f64, n: usize) {
        let mut generator = StdRng::seed_from_u64(7);
        let step = rand_distr::Normal::new(0.1 * x, y.sqrt()).unwrap();
        (0..n).map(|_| (0.3 * step.sample(&mut generator)).exp()).sum()
    } [1] [20]

    fn vector(x: f64, y: f64, n: usize) {
        y * grid(x, n)[n - 1]
    } [4]

    fn matrix(x: f64, y: f64, n: usize) {
        let mut values = Array2::<f64>::zeros((n, n));
        for i in 0..n {
            for j in 0..n {
                values[[i, j]] = if i == 0 { x * j as f64 } else { values[(i - 1, j)].sin() * y };
            }
        }
        values[[n - 1, 1]]
    } [3]

    fn complex_array(x: f64, y: f64, n: usize) {
        let mut waves = Array1::<Complex64>::zeros(n);
        for k in 1..n {
            waves[k] = Complex64::new(x, y * k as f64).exp() + waves[k - 1];
        }
        (Complex64::new(0.0, x).exp() * waves[n - 1]).re
    } [3]

    fn passive_array(x: f64, y: f64, table: &Array1<f64>) {
        (0..table.len()).map(|k| (x * table[k]).cos() * y).sum()
    } [&Array1::linspace(0.0, 1.0, 5)]

    fn parallel(x: f64, y: f64, shocks: &[f64]) {
        let first: f64 = (0..shocks.len()).into_par_iter().map(|i| (x * shocks[i]).exp()).sum();
        first * shocks.par_iter().map(|z| (y * z).cos()).sum::<f64>()
    } [SHOCKS]

    fn parallel_with_passive_code(x: f64, y: f64, n: u64) {
        let path = |seed| rand_distr::StandardNormal.sample(&mut StdRng::seed_from_u64(seed));
        (0..n).into_par_iter().map(|seed| { let z: f64 = path(seed); (x + y * z).sin() }).sum()
    } [10]
}

#[differentiate(wrt = [x], order = 2)]
#[allow(unstable_name_collisions)]
fn special(x: f64, fixed: &Normal) -> [f64; 10] {
    let (standard, wide) = (Normal::standard(), Normal::new(x, 2.0).unwrap());
    [
        standard.cdf(x),
        Normal::new(0.0, 1.0).unwrap().pdf(x),
        standard.inverse_cdf(x),
        wide.cdf(1.0) + fixed.cdf(x),
        erf::erf(x),
        statrs::function::erf::erfc(x),
        x.erf(),
        RealErrorFunctions::erfc(x),
        x.erfcx(),
        DefaultSpecialFn::norm_cdf(x),
    ]
}

#[differentiate(wrt = [x], order = 2)]
fn own(x: f64) -> [f64; 10] {
    let (cdf, erf, erfc) = (norm_cdf(x), adhoc::erf(x), adhoc::erfc(x));
    let wide = norm_cdf((1.0 - x) / 2.0) + norm_cdf((x - 0.1) / 0.5);
    [cdf, norm_pdf(x), adhoc::norm_inv(x), wide, erf, erfc, erf, erfc, (x * x).exp() * erfc, cdf]
}

#[test]
fn special_functions_are_the_primitives() {
    let fixed = Normal::new(0.1, 0.5).unwrap();
    for (actual, expected) in special::eval(0.3, &fixed).into_iter().zip(own::eval(0.3)) {
        actual.iter().zip(expected.iter()).for_each(|(a, b)| crate::assert_near(a.1, b.1));
    }
}

fn years_to(days: u32) -> f64 {
    f64::from(days) / 365.0
}

/// A floating-strike lookback call that is struck today, as Haug gives it.
#[differentiate(wrt = [r], order = 2)]
fn lookback(r: f64, q: f64, vol: f64, days: u32) -> f64 {
    let (normal, t, b) = (Normal::standard(), years_to(days), r - q);
    let w = vol * t.sqrt();
    let a = b * t / w + 0.5 * w;
    let vanilla = (-q * t).exp() * normal.cdf(a) - (-r * t).exp() * normal.cdf(a - w);
    let extra = if b == 0.0 {
        w * (normal.pdf(a) - a * normal.cdf(-a))
    } else {
        vol * vol / (2.0 * b) * (normal.cdf(a - w) - (b * t).exp() * normal.cdf(-a))
    };
    vanilla + (-r * t).exp() * extra
}

#[test]
fn a_guard_beside_statrs_and_passive_code_has_the_slope_of_its_formula() {
    let (at, price) = (lookback::eval(0.03, 0.03, 0.25, 200), |r| lookback(r, 0.03, 0.25, 200));
    let (up, down) = (price(0.032), price(0.028));
    assert!((at.d_r * 0.004 / (up - down) - 1.0).abs() < 1e-4, "{at}");
    assert!((at.d_r_r * 4e-6 / (up + down - 2.0 * at.value) - 1.0).abs() < 1e-2, "{at}");
}
