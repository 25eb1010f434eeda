//! The vector `powf`.

use adhoc_core::special::vector as maths;
use fearless_simd::Simd;

use crate::engines::vector::{Lanewise, evaluate};
use crate::sampling::{anything, around, by_binade, landmarks, uniform};
use crate::ulp::assert_within;

#[derive(Clone, Copy)]
struct Powf;

impl Lanewise for Powf {
    #[inline(always)]
    fn apply<S: Simd>(self, x: S::f64s, y: S::f64s) -> S::f64s {
        maths::powf(x, y)
    }
}

#[track_caller]
fn check(source: &str, bound: f64, oracle: fn(f64, f64) -> f64, pairs: &[(f64, f64)]) {
    let (xs, ys): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    let expected: Vec<f64> = pairs.iter().map(|&(x, y)| oracle(x, y)).collect();
    for (engine, actual) in evaluate(Powf, &xs, &ys) {
        let cases = (0..pairs.len()).map(|i| (pairs[i], actual[i], expected[i]));
        assert_within(&format!("Powf, {engine}, {source}"), bound, cases);
    }
}

fn landmark_pairs() -> Vec<(f64, f64)> {
    let with_each = |x| landmarks().into_iter().map(move |y| (x, y));
    landmarks().into_iter().flat_map(with_each).collect()
}

#[test]
fn whole_range() {
    let mut pairs: Vec<_> = uniform(0.0, 10.0).into_iter().zip(uniform(-5.0, 5.0)).collect();
    // Exponents that spread the result from underflow to overflow.
    for bases in [uniform(0.5, 2.0), around(1.0), by_binade(0.0, f64::MAX)] {
        let logs = bases.into_iter().zip(uniform(-750.0, 715.0));
        pairs.extend(logs.map(|(x, log)| (x, log / x.ln())));
    }
    let integers = uniform(-300.0, 300.0).into_iter().map(f64::round);
    pairs.extend(uniform(-10.0, 0.0).into_iter().zip(integers));
    pairs.extend(anything(3).into_iter().zip(anything(4)));
    check("sweep", 8.0, pxfm::f_pow, &pairs);
}

#[test]
fn special_cases_are_those_of_std() {
    let is_special = |x: f64| x == 0.0 || x.abs() == 1.0 || !x.is_finite();
    let (special, ordinary): (Vec<_>, Vec<_>) = landmark_pairs()
        .into_iter()
        .partition(|&(x, y)| is_special(x) || (is_special(y) && y != -1.0));
    check("special cases", 0.0, f64::powf, &special);
    check("landmarks", 8.0, f64::powf, &ordinary);
}

#[test]
fn first_power_is_exact() {
    let pairs: Vec<_> = anything(5).into_iter().map(|x| (x, 1.0)).collect();
    check("first power", 0.0, |x, _| x, &pairs);
}

#[test]
fn lanes_are_independent() {
    let (xs, ys): (Vec<f64>, Vec<f64>) = landmark_pairs().into_iter().unzip();
    let repeat = |values: &[f64]| values.iter().flat_map(|&v| [v; 8]).collect::<Vec<f64>>();
    let alone = evaluate(Powf, &repeat(&xs), &repeat(&ys));
    for ((engine, together), (_, alone)) in evaluate(Powf, &xs, &ys).into_iter().zip(alone) {
        let cases = (0..xs.len()).map(|i| ((xs[i], ys[i]), together[i], alone[8 * i]));
        assert_within(&format!("Powf, {engine}, alone"), 0.0, cases);
    }
}
