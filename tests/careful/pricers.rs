//! Turnbull and Wakeman's Asian and Hagan's SABR, as published, through every engine.

use std::collections::BTreeMap;

use adhoc::prelude::*;
use adhoc::{BackPropagator, SimdLevel, gradient, hessian};

use crate::report::{Point, Report, column, compare_batch, of_gradient, of_hessian};
use crate::support::{EXOTICS, MODELS, ROWS, cases};

#[differentiable]
fn asian(put: bool, S: f64, K: f64, sigma: f64, T: f64, r: f64, q: f64) -> f64 {
    let (b, v) = (r - q, sigma * sigma);
    let (first, second) = if b.abs() < 1e-10 {
        (1.0, 2.0 * ((v * T).exp() - 1.0 - v * T) / (v * v * T * T))
    } else {
        let near = 2.0 * ((2.0 * b + v) * T).exp() / ((b + v) * (2.0 * b + v) * T * T);
        let far = 2.0 / (b * T * T) * (1.0 / (2.0 * b + v) - (b * T).exp() / (b + v));
        (((b * T).exp() - 1.0) / (b * T), near + far)
    };
    let w = (second.ln() - 2.0 * first.ln()).sqrt();
    let d1 = (S * first / K).ln() / w + 0.5 * w;
    let (forward, d2) = (S * first, d1 - w);
    let worth = if put {
        K * norm_cdf(-d2) - forward * norm_cdf(-d1)
    } else {
        forward * norm_cdf(d1) - K * norm_cdf(d2)
    };
    (-r * T).exp() * worth
}

#[differentiable]
fn sabr(F: f64, K: f64, T: f64, alpha: f64, beta: f64, rho: f64, nu: f64) -> f64 {
    let (x, c) = ((F / K).ln(), 1.0 - beta);
    let p = (F * K).powf(c / 2.0);
    let drift = (c * alpha / p).powi(2) / 24.0
        + rho * beta * nu * alpha / (4.0 * p)
        + (2.0 - 3.0 * rho * rho) * nu * nu / 24.0;
    let vol = if (F - K).abs() < 1e-12 {
        alpha / F.powf(c) * (1.0 + drift * T)
    } else {
        let z = nu / alpha * p * x;
        let chi = (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln();
        let level = alpha / (p * (1.0 + (c * x).powi(2) / 24.0 + (c * x).powi(4) / 1920.0));
        level * z / chi * (1.0 + drift * T)
    };
    let w = vol * T.sqrt();
    let d1 = x / w + w / 2.0;
    F * norm_cdf(d1) - K * norm_cdf(d1 - w)
}

fn asian_puts() -> Vec<Point> {
    cases(MODELS, "asian_put").iter().map(|case| Point::new(case, 1e-6)).collect()
}

fn sabr_calls() -> Vec<Point> {
    let points = cases(EXOTICS, "sabr_call").into_iter().map(|case| Point::new(&case, 1e-6));
    points.filter(|point| (point.at["K"] - point.at["F"]).abs() < 1.001e-4).collect()
}

/// Compares a call of `apply` under `gradient` and `hessian`, with the named inputs active.
macro_rules! compare_apply {
    ($report:ident, $point:ident, [$($wrt:ident),*], $call:expr) => {
        let (names, at) = ([$(stringify!($wrt)),*], [$($wrt),*]);
        let (_, slopes) = gradient(|x| {
            let [$($wrt),*] = *x else { unreachable!() };
            $call
        }, &at);
        $report.compare("gradient", $point, of_gradient(&names, &slopes));
        let (_, slopes, rows) = hessian(|x| {
            let [$($wrt),*] = *x else { unreachable!() };
            $call
        }, &at);
        $report.compare("hessian", $point, of_gradient(&names, &slopes));
        $report.compare("hessian", $point, of_hessian(&names, &rows));
    };
}

/// A fused kernel. The flag is true, and unknown to the compiler.
macro_rules! fused {
    ($name:ident, $points:ident, $wrt:tt, |$($flag:ident)?; $($input:ident),*| $body:expr) => {
        mod $name {
            use super::*;

            #[differentiate(wrt = $wrt, order = 2)]
            pub(super) fn kernel($($flag: bool,)? $($input: f64),*) -> f64 {
                $body
            }

            #[test]
            fn holds_through_eval_and_batch() {
                let (mut report, points) = (Report::default(), $points());
                $(let $flag = true;)?
                for point in &points {
                    let output = kernel::eval($($flag,)? $(point.at[stringify!($input)]),*);
                    report.compare("eval", point, output.iter());
                }
                $(let $input = column(&points, stringify!($input));)*
                compare_batch!(report, points, kernel::batch($($flag,)? $(&$input),*));
                report.finish();
            }

            #[test]
            fn holds_through_sum() {
                let (mut report, points) = (Report::default(), $points());
                $(let $flag = true;)?
                $(let $input = column(&points, stringify!($input));)*
                for level in SimdLevel::available() {
                    for (row, point) in points.iter().cycle().take(ROWS).enumerate() {
                        let weights: Vec<f64> = (0..ROWS).map(|k| 2.0 * f64::from(k == row)).collect();
                        let sum = level.scope(|| kernel::sum(&weights, $($flag,)? $(&$input),*)).unwrap();
                        let halved = sum.iter().map(|(name, x)| (name, x / 2.0));
                        report.compare(&format!("sum on {level}"), point, halved);
                    }
                }
                report.finish();
            }

            #[test]
            fn holds_through_a_tree() {
                let mut report = Report::default();
                $(let $flag = true;)?
                for point in &$points() {
                    let tree = kernel::tree($($flag,)? $(point.at[stringify!($input)]),*);
                    let mut back = BackPropagator::new();
                    back.add(&tree, 3.0);
                    back.add(&tree, -2.0);
                    report.compare("tree", point, back.output().iter());
                }
                report.finish();
            }

            #[test]
            fn holds_through_apply() {
                let mut report = Report::default();
                $(let $flag = true;)?
                for point in &$points() {
                    $(let $input = point.at[stringify!($input)];)*
                    compare_apply!(report, point, $wrt, kernel::apply($($flag,)? $($input),*));
                }
                report.finish();
            }
        }
    };
}

macro_rules! fused_kernels {
    ($points:ident: $($name:ident $wrt:tt)*; $formula:tt) => {
        $(fused_kernels!($name, $points, $wrt, $formula);)*
    };
    ($name:ident, $points:ident, $wrt:tt, {$($formula:tt)*}) => {
        fused!($name, $points, $wrt, $($formula)*);
    };
}

fused_kernels! {
    asian_puts:
    asian_in_sigma [sigma]
    asian_in_r [r]
    asian_in_all [S, K, sigma, T, r, q];
    { |put; S, K, sigma, T, r, q| asian(put, S, K, sigma, T, r, q) }
}

fused_kernels! {
    sabr_calls:
    sabr_in_forward [F]
    sabr_in_all [F, alpha, rho, nu];
    { |; F, K, T, alpha, beta, rho, nu| sabr(F, K, T, alpha, beta, rho, nu) }
}

#[test]
fn each_pricer_is_tried_by_both_methods() {
    for (explanation, method) in [
        (asian_in_sigma::kernel::explain(), "forward"),
        (asian_in_r::kernel::explain(), "forward"),
        (asian_in_all::kernel::explain(), "back-propagation"),
        (sabr_in_forward::kernel::explain(), "forward"),
        (sabr_in_all::kernel::explain(), "back-propagation"),
    ] {
        let line = explanation.lines().find(|line| line.trim().starts_with("method")).unwrap();
        assert!(line.contains(method), "{explanation}");
    }
}

/// The sum of `point` and all that match it but for `name`, and their values of that input.
/// So `point` counts twice, and a loop over the values has at least two rounds.
fn strip(points: &[Point], point: &Point, name: &str) -> (Point, Vec<f64>) {
    let is_alike = |other: &&Point| point.at.iter().all(|(k, x)| k == name || other.at[k] == *x);
    let (mut sum, mut values) = (point.clone(), vec![point.at[name]]);
    for other in points.iter().filter(is_alike) {
        values.push(other.at[name]);
        for (field, (want, allowed)) in &mut sum.wanted {
            *want += other.wanted[field].0;
            *allowed += other.wanted[field].1;
        }
    }
    sum.label = format!("{}, summed over {name} in {values:?}", point.label);
    (sum, values)
}

/// The derivatives for a parallel shift of a slice.
fn shifted(numbers: impl Iterator<Item = (String, f64)>) -> BTreeMap<String, f64> {
    let mut sums = BTreeMap::new();
    for (name, x) in numbers {
        *sums.entry(name.split('[').next().unwrap().to_owned()).or_default() += x;
    }
    sums
}

macro_rules! with_the_same_arguments {
    ($points:ident, $wrt:tt, |$($input:ident),*| $body:expr) => {
        #[differentiate(wrt = $wrt, order = 2)]
        #[allow(clippy::too_many_arguments, reason = "SABR has seven inputs of its own")]
        fn mean($($input: f64,)* rounds: u32) -> f64 {
            let mut total = 0.0;
            for _ in 0..rounds {
                total += $body;
            }
            total / rounds as f64
        }
        let (mut report, points) = (Report::default(), $points());
        for point in &points {
            $(let $input = point.at[stringify!($input)];)*
            report.compare("eval", point, mean::eval($($input,)* 3).iter());
            compare_apply!(report, point, $wrt, mean::apply($($input,)* 3));
        }
        $(let $input = column(&points, stringify!($input));)*
        compare_batch!(report, points, mean::batch($(&$input,)* 3_u32));
        report.finish();
    };
}

macro_rules! over_a_passive_slice {
    ($points:ident, $wrt:tt, |$($input:ident),*; $each:ident| $body:expr) => {
        #[differentiate(wrt = $wrt, order = 2)]
        fn total($($input: f64,)* list: &[f64]) -> f64 {
            let mut total = 0.0;
            for &$each in list {
                total += $body;
            }
            total
        }
        let (mut report, points) = (Report::default(), $points());
        for point in &points {
            let (point, list) = &strip(&points, point, stringify!($each));
            $(let $input = point.at[stringify!($input)];)*
            report.compare("eval", point, total::eval($($input,)* list).iter());
            compare_batch!(report, [point], total::batch($(&[$input; ROWS],)* &list[..]));
            compare_apply!(report, point, $wrt, total::apply($($input,)* list));
        }
        report.finish();
    };
}

/// The slice has the name of the input that it holds, so that its fields have those of the reference.
macro_rules! over_an_active_slice {
    ($points:ident, [$($wrt:ident),*], |$list:ident; $($input:ident),*| $body:expr) => {
        #[differentiate(wrt = [$($wrt),*], order = 2)]
        fn mean($list: &[f64], $($input: f64),*) -> f64 {
            let mut total = 0.0;
            for &$list in $list {
                total += $body;
            }
            total / $list.len() as f64
        }
        let mut report = Report::default();
        for point in &$points() {
            let $list = point.at[stringify!($list)];
            $(let $input = point.at[stringify!($input)];)*
            report.compare("eval", point, shifted(mean::eval(&[$list; 3], $($input),*).iter()));
            for level in SimdLevel::available() {
                let columns = level.scope(|| mean::batch(&[$list; 3][..], $(&[$input; ROWS]),*)).unwrap();
                for row in 0..ROWS {
                    let numbers = shifted(columns.iter().map(|(name, column)| (name, column[row])));
                    report.compare(&format!("batch on {level}"), point, numbers);
                }
            }
            compare_apply!(report, point, [$($wrt),*], mean::apply(&[$list; 3], $($input),*));
        }
        report.finish();
    };
}

#[test]
fn the_asian_holds_in_a_loop() {
    with_the_same_arguments! {
        asian_puts, [S, sigma, T, r, q],
        |S, K, sigma, T, r, q| asian(true, S, K, sigma, T, r, q)
    }
}

#[test]
fn the_asian_holds_over_a_slice_of_dividend_yields() {
    over_a_passive_slice! {
        asian_puts, [S, sigma, T, r],
        |S, K, sigma, T, r; q| asian(true, S, K, sigma, T, r, q)
    }
}

#[test]
fn the_asian_holds_in_a_slice_of_rates() {
    over_an_active_slice! {
        asian_puts, [r, q],
        |r; S, K, sigma, T, q| asian(true, S, K, sigma, T, r, q)
    }
}

#[test]
fn the_asian_holds_in_a_slice_of_volatilities() {
    over_an_active_slice! {
        asian_puts, [sigma, T, r],
        |sigma; S, K, T, r, q| asian(true, S, K, sigma, T, r, q)
    }
}

#[test]
fn sabr_holds_in_a_loop() {
    with_the_same_arguments! {
        sabr_calls, [F, alpha, rho, nu],
        |F, K, T, alpha, beta, rho, nu| sabr(F, K, T, alpha, beta, rho, nu)
    }
}

#[test]
fn sabr_holds_over_a_slice_of_strikes() {
    over_a_passive_slice! {
        sabr_calls, [F, alpha, rho, nu],
        |F, T, alpha, beta, rho, nu; K| sabr(F, K, T, alpha, beta, rho, nu)
    }
}

#[test]
fn sabr_holds_in_a_slice_of_forwards() {
    over_an_active_slice! {
        sabr_calls, [F, alpha, rho, nu],
        |F; K, T, alpha, beta, rho, nu| sabr(F, K, T, alpha, beta, rho, nu)
    }
}
