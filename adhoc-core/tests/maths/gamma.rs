//! The gamma function, its logarithm and their derivatives.

use adhoc_core::special::{gamma, ln_gamma, polygamma};

use crate::sampling::{anything, around, by_binade, landmarks, uniform};
use crate::ulp::assert_within;

/// At most 1e-14 in relative terms.
const POLYGAMMA_BOUND: f64 = 45.0;

/// What `libm::tgamma` gives: its reflection formula costs about 10 ulp beside a pole.
const GAMMA_BOUND: f64 = 16.0;

/// `pxfm::f_lgamma` is NaN from about 1.3e300 on.
const ORACLE_LIMIT: f64 = 1e300;

#[track_caller]
fn sweep(label: &str, bound: f64, f: fn(f64) -> f64, oracle: fn(f64) -> f64, ranges: &[Vec<f64>]) {
    assert_within(label, bound, ranges.iter().flatten().map(|&x| (x, f(x), oracle(x))));
}

#[test]
fn gamma_over_the_whole_range() {
    let ranges =
        [uniform(-190.0, 175.0), uniform(-12.0, 12.0), around(-3.0), landmarks(), anything(6)];
    sweep("gamma", GAMMA_BOUND, gamma, pxfm::f_tgamma, &ranges);
}

#[test]
fn ln_gamma_of_positive_numbers() {
    let ranges = [uniform(0.0, 12.0), around(1.0), around(2.0), by_binade(0.0, ORACLE_LIMIT)];
    sweep("ln_gamma", 8.0, ln_gamma, pxfm::f_lgamma, &ranges);
}

/// `libm::lgamma` subtracts two logarithms here, so beside a zero, such as -2.457, its error is
/// small only in absolute terms. Adding 4 to the magnitude measures that.
#[test]
fn ln_gamma_of_negative_numbers() {
    let ranges = [uniform(-20.0, 0.0), uniform(-1e4, 0.0)];
    let cases = ranges.iter().flatten().map(|&x| {
        let offset = 4.0_f64.copysign(pxfm::f_lgamma(x));
        (x, ln_gamma(x) + offset, pxfm::f_lgamma(x) + offset)
    });
    assert_within("ln_gamma, negative", GAMMA_BOUND, cases);
}

#[test]
fn digamma_also_beside_its_positive_zero() {
    let ranges = [uniform(0.0, 20.0), around(1.4616321449683622), by_binade(1e-300, 1e300)];
    sweep("digamma", POLYGAMMA_BOUND, |x| polygamma(0, x), pxfm::f_digamma, &ranges);
}

#[test]
fn trigamma() {
    let ranges = [uniform(-30.0, 30.0), by_binade(1e-100, 1e100)];
    sweep("trigamma", POLYGAMMA_BOUND, |x| polygamma(1, x), pxfm::f_trigamma, &ranges);
}

#[test]
fn polygamma_reference_values() {
    let cases = include_str!("polygamma.csv").lines().skip(1).map(|line| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let (n, x) = (cells[0] as u32, cells[1]);
        ((n, x), polygamma(n, x), cells[2])
    });
    assert_within("polygamma", POLYGAMMA_BOUND, cases);
}

#[test]
fn polygamma_special_values() {
    for n in 0..=32 {
        for pole in [0.0, -0.0, -1.0, -2.0, -1e300] {
            assert!(!polygamma(n, pole).is_finite(), "order {n} at {pole}");
        }
        assert!(polygamma(n, f64::NAN).is_nan());
        assert!(polygamma(n, f64::NEG_INFINITY).is_nan());
        assert_eq!(polygamma(n, f64::INFINITY), if n == 0 { f64::INFINITY } else { 0.0 });
    }
    assert!(polygamma(33, 1.0).is_nan());
}
