//! The functions of one argument, on every engine.

use crate::engines::Function::{self, *};
use crate::engines::evaluate;
use crate::oracle;
use crate::sampling::{anything, around, by_binade, landmarks, uniform};
use crate::ulp::assert_within;

const INF: f64 = f64::INFINITY;
const ALL: [Function; 9] = [Exp, Ln, Gaussian, Erf, Erfc, Erfcx, NormPdf, NormCdf, NormInv];

#[track_caller]
fn check(function: Function, source: &str, bound: f64, xs: &[f64], expected: &[f64]) {
    for (engine, actual) in evaluate(function, xs) {
        let cases = (0..xs.len()).map(|i| (xs[i], actual[i], expected[i]));
        assert_within(&format!("{function:?}, {engine}, {source}"), bound, cases);
    }
}

/// Checks `ranges`, and also the landmarks and arbitrary bit patterns.
#[track_caller]
fn sweep(function: Function, bound: f64, oracle: fn(f64) -> f64, ranges: &[Vec<f64>]) {
    let xs = [ranges.concat(), landmarks(), anything(1)].concat();
    let expected: Vec<f64> = xs.iter().copied().map(oracle).collect();
    check(function, "sweep", bound, &xs, &expected);
}

/// The centre, the shoulders, the tails as far as `limit`, and tiny arguments.
fn bell_ranges(limit: f64) -> [Vec<f64>; 4] {
    [uniform(-1.5, 1.5), uniform(-7.0, 7.0), uniform(-limit, limit), around(0.0)]
}

#[test]
fn exp() {
    let ranges =
        [uniform(-750.0, 715.0), uniform(-2.0, 2.0), uniform(-1500.0, 1500.0), around(0.0)];
    sweep(Exp, 2.0, pxfm::f_exp, &ranges);
}

#[test]
fn ln() {
    let ranges = [uniform(0.3, 3.0), uniform(0.0, 100.0), around(1.0), by_binade(0.0, 1e-307)];
    sweep(Ln, 2.0, pxfm::f_log, &ranges);
}

#[test]
fn gaussian() {
    sweep(Gaussian, 8.0, oracle::gaussian, &bell_ranges(28.0));
}

#[test]
fn erf() {
    sweep(Erf, 8.0, pxfm::f_erf, &bell_ranges(28.0));
}

#[test]
fn erfc() {
    sweep(Erfc, 8.0, pxfm::f_erfc, &bell_ranges(28.0));
}

#[test]
fn erfcx() {
    let ranges = [bell_ranges(28.0).concat(), uniform(0.0, 200.0), by_binade(1.0, f64::MAX)];
    sweep(Erfcx, 8.0, oracle::erfcx, &ranges);
}

#[test]
fn norm_pdf() {
    sweep(NormPdf, 8.0, oracle::norm_pdf, &bell_ranges(40.0));
}

#[test]
fn norm_cdf() {
    sweep(NormCdf, 8.0, oracle::norm_cdf, &bell_ranges(40.0));
}

#[test]
fn norm_inv() {
    let ranges =
        [uniform(0.0, 1.0), uniform(0.0, 0.05), by_binade(0.0, 1.0), around(0.5), around(1.0)];
    sweep(NormInv, 8.0, oracle::norm_inv, &ranges);
}

#[test]
fn reference_values() {
    let table = include_str!("../../../tests/reference/normal.csv");
    let names =
        [(NormCdf, "norm_cdf"), (NormPdf, "norm_pdf"), (Erfc, "erfc"), (NormInv, "norm_inv")];
    for (function, name) in names {
        let (xs, expected): (Vec<f64>, Vec<f64>) = table
            .lines()
            .filter_map(|line| line.strip_prefix(name)?.strip_prefix(",x=")?.split_once(",,"))
            .map(|(x, value)| (x.parse::<f64>().unwrap(), value.parse::<f64>().unwrap()))
            .unzip();
        check(function, "normal.csv", 8.0, &xs, &expected);
    }
}

#[test]
fn exact_values() {
    let exact = |function, xs: &[f64], ys: &[f64]| check(function, "exact", 0.0, xs, ys);
    let ends = [-INF, f64::MIN, -0.0, 0.0, f64::MAX, INF];
    let peak = 0.3989422804014327;
    exact(Exp, &ends, &[0.0, 0.0, 1.0, 1.0, INF, INF]);
    exact(Gaussian, &ends, &[0.0, 0.0, 1.0, 1.0, 0.0, 0.0]);
    exact(Erf, &ends, &[-1.0, -1.0, -0.0, 0.0, 1.0, 1.0]);
    exact(Erfc, &ends, &[2.0, 2.0, 1.0, 1.0, 0.0, 0.0]);
    exact(Erfcx, &[-INF, f64::MIN, -0.0, 0.0, INF], &[INF, INF, 1.0, 1.0, 0.0]);
    exact(NormPdf, &ends, &[0.0, 0.0, peak, peak, 0.0, 0.0]);
    exact(NormCdf, &ends, &[0.0, 0.0, 0.5, 0.5, 1.0, 1.0]);
    exact(Exp, &[-5e-324, 5e-324, -745.1, -745.2], &[1.0, 1.0, 5e-324, 0.0]);
    exact(Ln, &[-0.0, 0.0, 1.0, INF], &[-INF, -INF, 0.0, INF]);
    exact(NormInv, &[-0.0, 0.0, 0.5, 1.0], &[-INF, -INF, 0.0, INF]);
}

#[test]
fn norm_cdf_is_a_probability() {
    let xs = [bell_ranges(40.0).concat(), landmarks(), anything(2)].concat();
    for (engine, ps) in evaluate(NormCdf, &xs) {
        for (x, p) in xs.iter().zip(ps) {
            assert!(x.is_nan() || (0.0..=1.0).contains(&p), "{engine} at {x:e}: {p:e}");
        }
    }
}

#[test]
fn lanes_are_independent() {
    let ordinary = uniform(0.0, 1.0).into_iter().take(2000);
    let mixed = ordinary.zip(landmarks().into_iter().cycle());
    // Three to a group, so that each kind of value visits every lane.
    let xs: Vec<f64> = mixed.flat_map(|(x, landmark)| [x, landmark, 20.0 * x - 10.0]).collect();
    let repeated: Vec<f64> = xs.iter().flat_map(|&x| [x; 8]).collect();
    for function in ALL {
        let pairs = evaluate(function, &xs).into_iter().zip(evaluate(function, &repeated));
        for ((engine, together), (_, alone)) in pairs {
            let cases = (0..xs.len()).map(|i| (xs[i], together[i], alone[8 * i]));
            assert_within(&format!("{function:?}, {engine}, alone"), 0.0, cases);
        }
    }
}
