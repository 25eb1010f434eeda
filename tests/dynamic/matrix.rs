//! Every row of the reference files for primitives, operators and pricers, on every engine.

use std::collections::{BTreeSet, HashMap};

use adhoc::prelude::*;
use adhoc::{Lanes, SimdLevel, Tangent, Tape, Taylor};

use crate::support::{
    Case, DIVISORS, EXTREMES, OPERATORS, PRICERS, PRIMITIVES, TERNARY, cases, check_engines,
    pricer_tolerance,
};

trait Formula {
    const NAMES: &[&str];

    fn call<T: Real>(x: &[T]) -> T;
}

/// A case as positions: which arguments vary, and to what order.
struct Setting {
    point: Vec<f64>,
    varied: Vec<usize>,
    order: usize,
}

impl Setting {
    fn new<F: Formula>(case: &Case) -> Self {
        let has_row =
            |k: &usize| case.expected.iter().any(|row| row.0 == format!("d_{}", F::NAMES[*k]));
        Self {
            point: F::NAMES.iter().map(|&name| case.point[name]).collect(),
            varied: (0..F::NAMES.len()).filter(has_row).collect(),
            order: case.expected.iter().map(|row| row.1).max().unwrap(),
        }
    }

    fn start(&self) -> Vec<f64> {
        self.varied.iter().map(|&k| self.point[k]).collect()
    }

    fn call<F: Formula, T: Real>(&self, varied: &[T]) -> T {
        let mut all: Vec<T> = self.point.iter().map(|&x| T::from(x)).collect();
        self.varied.iter().zip(varied).for_each(|(&k, &x)| all[k] = x);
        F::call(&all)
    }

    /// Every derivative up to `order`, as numbers that may carry one more.
    fn taylor<F: Formula, T: Real>(&self, at: &[T], order: usize) -> Vec<(Vec<usize>, T)> {
        let all = adhoc::derivatives(|x: &[Taylor<'_, T>]| self.call::<F, _>(x), at, order);
        all.iter().map(|(inputs, derivative)| (inputs.to_vec(), derivative)).collect()
    }

    fn field<F: Formula>(&self, mut inputs: Vec<usize>) -> String {
        inputs.sort_unstable();
        let names: Vec<&str> = inputs.iter().map(|&k| F::NAMES[self.varied[k]]).collect();
        if names.is_empty() { "value".to_owned() } else { format!("d_{}", names.join("_")) }
    }
}

/// Tangents and the tape give one order. For the rows above it, they differentiate Taylor numbers.
fn check<F: Formula>(case: &Case, tolerance: fn(usize) -> f64) {
    let setting = Setting::new::<F>(case);
    let (start, order) = (setting.start(), setting.order);
    let compare = |engine: &str, rows: Vec<(Vec<usize>, f64)>| {
        let rows: HashMap<String, f64> =
            rows.into_iter().map(|(k, x)| (setting.field::<F>(k), x)).collect();
        case.check(engine, rows.iter().map(|(name, &x)| (name.as_str(), x)), tolerance);
    };
    let one_more = |inputs: &[usize], k: usize| [inputs, &[k]].concat();

    compare("Taylor", setting.taylor::<F, f64>(&start, order));

    for level in SimdLevel::available() {
        let lanes: Vec<Lanes<3>> = start.iter().map(|&x| Lanes([f64::NAN, x, 0.0])).collect();
        let rows = level.scope(|| setting.taylor::<F, _>(&lanes, order));
        compare(&format!("lanes on {level}"), rows.into_iter().map(|(k, x)| (k, x.0[1])).collect());
    }

    let mut rows = vec![(Vec::new(), setting.call::<F, f64>(&start))];
    for k in 0..start.len() {
        let inputs = start.iter().enumerate().map(|(j, &x)| (x, [f64::from(j == k)]));
        Tangent::scope(inputs, |x| {
            let lower = setting.taylor::<F, _>(x, order - 1).into_iter();
            rows.extend(
                lower.map(|(inputs, number)| (one_more(&inputs, k), number.derivatives()[0])),
            );
        });
    }
    compare("tangents", rows.clone());

    rows.truncate(1);
    let tape = Tape::new();
    let x = tape.inputs(&start);
    for (inputs, number) in setting.taylor::<F, _>(&x, order - 1) {
        tape.clear_adjoints();
        tape.seed(number, 1.0);
        tape.sweep();
        rows.extend(x.iter().enumerate().map(|(k, &x)| (one_more(&inputs, k), tape.adjoint(x))));
    }
    compare("the tape", rows.clone());

    let (value, gradient, hessian) = adhoc::hessian(|x| setting.call::<F, _>(x), &start);
    rows.push((Vec::new(), value));
    for (i, (slope, row)) in gradient.into_iter().zip(hessian).enumerate() {
        rows.push((vec![i], slope));
        rows.extend(row.into_iter().enumerate().map(|(j, curvature)| (vec![i, j], curvature)));
    }
    compare("adjoints over tangents", rows);
}

/// Each formula is compiled three ways: as generic code, as a kernel, and inside a loop.
macro_rules! formulas {
    ($files:expr, $all:ident, $tolerance:expr; $($name:ident $inputs:tt $wrt:tt $order:literal = $body:expr;)*) => {
        $(formulas!(@one $files, $tolerance; $name $inputs $wrt $order $body);)*

        #[test]
        fn $all() {
            for file in $files {
                let listed = file.lines().skip(1).filter_map(|line| line.split(',').next());
                assert_eq!(listed.collect::<BTreeSet<_>>(), BTreeSet::from([$(stringify!($name)),*]));
            }
        }
    };
    (@one $files:expr, $tolerance:expr; $name:ident($($input:ident),*) $wrt:tt $order:literal $body:expr) => {
        mod $name {
            use super::*;

            struct Generic;

            impl Formula for Generic {
                const NAMES: &[&str] = &[$(stringify!($input)),*];

                #[allow(non_snake_case)]
                fn call<N: Real>(x: &[N]) -> N {
                    let [$($input),*] = *x else { unreachable!() };
                    $body
                }
            }

            #[differentiate(wrt = $wrt, order = $order, fallback = false)]
            fn kernel($($input: f64),*) -> f64 {
                $body
            }

            #[differentiate(wrt = $wrt, order = $order)]
            #[allow(clippy::too_many_arguments)]
            fn taped(rounds: u32, $($input: f64),*) -> f64 {
                let mut total = 0.0;
                for _ in 0..rounds {
                    total += kernel($($input),*);
                }
                total / f64::from(rounds)
            }

            #[test]
            fn on_every_engine() {
                assert!(taped::explain().contains("on a tape"));
                for case in $files.iter().flat_map(|file| cases(file, stringify!($name))) {
                    check_engines!(&case, $tolerance, kernel(; $($input),*));
                    // Two of the largest numbers would overflow.
                    let rounds = if case.rules.is_empty() { 2 } else { 1 };
                    let case = &case.in_plain_range(2);
                    check_engines!(case, $tolerance, taped(rounds, ; $($input),*));
                    check::<Generic>(case, $tolerance);
                }
            }
        }
    };
}

formulas! {
    [PRIMITIVES, EXTREMES], no_primitive_is_left_out, |_| 1e-12;
    recip(x) [x] 8 = x.recip();
    sqrt(x) [x] 8 = x.sqrt();
    cbrt(x) [x] 8 = x.cbrt();
    exp(x) [x] 8 = x.exp();
    exp2(x) [x] 8 = x.exp2();
    exp_m1(x) [x] 8 = x.exp_m1();
    ln(x) [x] 8 = x.ln();
    ln_1p(x) [x] 8 = x.ln_1p();
    log2(x) [x] 8 = x.log2();
    log10(x) [x] 8 = x.log10();
    sin(x) [x] 8 = x.sin();
    cos(x) [x] 8 = x.cos();
    tan(x) [x] 8 = x.tan();
    asin(x) [x] 8 = x.asin();
    acos(x) [x] 8 = x.acos();
    atan(x) [x] 8 = x.atan();
    sinh(x) [x] 8 = x.sinh();
    cosh(x) [x] 8 = x.cosh();
    tanh(x) [x] 8 = x.tanh();
    asinh(x) [x] 8 = x.asinh();
    acosh(x) [x] 8 = x.acosh();
    atanh(x) [x] 8 = x.atanh();
    erf(x) [x] 8 = adhoc::erf(x);
    erfc(x) [x] 8 = adhoc::erfc(x);
    erfcx(x) [x] 8 = adhoc::erfcx(x);
    norm_pdf(x) [x] 8 = adhoc::norm_pdf(x);
    norm_cdf(x) [x] 8 = adhoc::norm_cdf(x);
    norm_inv(x) [x] 8 = adhoc::norm_inv(x);
    ln_gamma(x) [x] 8 = adhoc::ln_gamma(x);
    gamma(x) [x] 8 = adhoc::gamma(x);
    powf(x, y) [x, y] 4 = x.powf(y);
    atan2(x, y) [x, y] 4 = x.atan2(y);
    hypot(x, y) [x, y] 4 = x.hypot(y);
}

formulas! {
    [TERNARY], no_ternary_is_left_out, |_| 1e-12;
    bivariate_norm_cdf(x, y, rho) [x, y, rho] 4 = adhoc::bivariate_norm_cdf(x, y, rho);
}

formulas! {
    [OPERATORS], no_operator_is_left_out, |_| 1e-12;
    quotient(x, y) [x, y] 3 = x / y;
    product(x, y) [x, y] 3 = x * y;
    logarithm(x, y) [x, y] 3 = x.log(y);
    cube(x) [x] 4 = x.powi(3);
    inverse_square(x) [x] 4 = x.powi(-2);
    high_power(x) [x] 4 = x.powi(41);
}

formulas! {
    [DIVISORS], no_divisor_is_left_out, |_| 1e-12;
    log_logistic(x) [x] 1 = (x.exp() + 1.0).recip().ln() - x * x;
    root_of_logistic(x) [x] 1 = (x.exp() + 1.0).powi(-1).sqrt();
    root_of_share(x, y) [x, y] 1 = (x + y.exp()).recip().sqrt();
    log_softmax(x, y) [x, y] 1 = (x.exp() / (x.exp() + y.exp())).ln();
    log_of_decay(x) [x] 1 = x.exp().powf(x.exp().signum() * -1.5).ln();
}

#[differentiable]
fn black<T: Real>(forward: T, strike: T, vol: T, expiry: T) -> T {
    let w = vol * expiry.sqrt();
    let d1 = (forward / strike).ln() / w + w / 2.0;
    forward * adhoc::norm_cdf(d1) - strike * adhoc::norm_cdf(d1 - w)
}

#[differentiable]
fn call<T: Real>(spot: T, strike: T, vol: T, expiry: T, rate: T, dividend: T) -> T {
    (-rate * expiry).exp() * black(spot * ((rate - dividend) * expiry).exp(), strike, vol, expiry)
}

formulas! {
    [PRICERS], no_pricer_is_left_out, pricer_tolerance;
    black4(S, K, v, T) [S, K, v, T] 7 = black(S, K, v, T);
    black_scholes(S, K, sigma, T, r, q) [S, K, sigma, T, r, q] 3 = call(S, K, sigma, T, r, q);
    down_and_out_call(S, K, H, sigma, T, r, q) [S, sigma, T] 4 = {
        let reflection = (H / S).powf((r - q) * 2.0 / sigma.powi(2) - 1.0);
        call(S, K, sigma, T, r, q) - reflection * call(H * H / S, K, sigma, T, r, q)
    };
    sabr_call(F, K, T, alpha, beta, rho, nu) [F, alpha, rho, nu] 3 = {
        let (x, c) = ((F / K).ln(), -beta + 1.0);
        let local = alpha / (F * K).powf(c / 2.0);
        let z = nu / local * x;
        let ratio = z / ((((z - rho * 2.0) * z + 1.0).sqrt() + z - rho) / (-rho + 1.0)).ln();
        let level = local / ((c * x).powi(2) / 24.0 + (c * x).powi(4) / 1920.0 + 1.0);
        let drift = (c * local).powi(2) / 24.0 + rho * beta * nu * local / 4.0 + (rho * rho * -3.0 + 2.0) * nu * nu / 24.0;
        black(F, K, level * ratio * (drift * T + 1.0), T)
    };
}
