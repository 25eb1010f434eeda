//! Formulas whose densities cancel, and some that only nearly do, against Taylor numbers, which know
//! of no identity.

use adhoc::SimdLevel;
use adhoc::prelude::*;

/// Signs matter to a normal form, so the points have all that the formulas allow.
const POINTS: [[f64; 4]; 4] =
    [[1.1, 0.9, 0.4, 1.3], [0.7, 1.6, 0.9, 0.6], [-1.1, -0.9, 0.5, 0.8], [1.2, 1.0, -0.6, 0.9]];

#[track_caller]
fn assert_agrees(
    engine: &str,
    actual: impl Iterator<Item = (&'static str, f64)>,
    expected: &[f64],
) {
    let size = expected.iter().fold(0.0, |size: f64, number| size.max(number.abs()));
    for ((name, actual), expected) in actual.zip(expected) {
        assert!(
            (actual - expected).abs() <= 1e-13 * size,
            "{engine}, {name}: {actual}, not {expected}"
        );
    }
}

macro_rules! formulas {
    (|$s:ident, $k:ident, $v:ident, $t:ident| $($name:ident cancels $cancels:literal = $body:expr;)*) => {$(
        #[test]
        fn $name() {
            #[differentiate(wrt = [$s, $k, $v, $t], order = 3)]
            fn kernel($s: f64, $k: f64, $v: f64, $t: f64) -> f64 {
                $body
            }

            assert_eq!(kernel::explain().contains("terms cancel"), $cancels);
            for point @ [$s, $k, $v, $t] in POINTS {
                let taylor = adhoc::derivatives(|x| {
                    let [$s, $k, $v, $t] = *x else { unreachable!() };
                    $body
                }, &point, 3);
                let expected: Vec<f64> = taylor.iter().map(|(_, number)| number).collect();
                let output = kernel::eval($s, $k, $v, $t);
                assert_eq!(output.value, kernel($s, $k, $v, $t));
                assert_agrees("eval", output.iter(), &expected);
                let row = kernel::batch($s, $k, $v, $t).unwrap();
                assert_agrees("batch", row.iter().map(|(name, column)| (name, column[0])), &expected);
            }
        }
    )*};
}

formulas! {
    |s, k, v, t|
    drift_in_the_numerator cancels true = {
        let w = v * t.sqrt();
        let d1 = ((s / k).ln() + (v * v * 0.5 + 0.03) * t) / w;
        s * norm_cdf(d1) - k * (t * -0.03).exp() * norm_cdf(d1 - w)
    };
    drift_in_the_forward cancels true = {
        let (forward, w) = (s * (t * 0.03).exp(), (v * v * t + 0.1).sqrt());
        let d2 = (forward / k).ln() / w - w * 0.5;
        k * (t * -0.03).exp() * norm_cdf(-d2) - s * norm_cdf(-d2 - w)
    };
    error_functions cancels true = {
        let (log, w) = ((s / k).ln(), (v * v * t).sqrt());
        let (d1, d2) = ((log + v * v * t * 0.5) / w, (log - v * v * t * 0.5) / w);
        s * erfc(-d1 / 2.0_f64.sqrt()) * 0.5 - k * (erf(d2 * std::f64::consts::FRAC_1_SQRT_2) + 1.0) * 0.5
    };
    normal_model cancels true = {
        let w = v * t.sqrt();
        (s - k) * norm_cdf((s - k) / w) + w * norm_pdf((s - k) / w)
    };
    a_slightly_different_width cancels false = {
        let w = v * t.sqrt();
        let d1 = (s / k).ln() / w + w * 0.5;
        s * norm_cdf(d1) - k * norm_cdf(d1 - w * (1.0 + 1e-10))
    };
    a_discount_that_the_drift_lacks cancels false = {
        let w = v * t.sqrt();
        let d1 = (s / k).ln() / w + w * 0.5;
        s * norm_cdf(d1) - k * (t * -1e-9).exp() * norm_cdf(d1 - w)
    };
    a_ratio_that_has_lost_its_sign cancels false = {
        let d1 = (v * v).ln() * 0.5 / t + t * 0.5;
        (v * norm_cdf(d1) - norm_cdf(d1 - t)) * (s + k)
    };
    terms_in_different_branches cancels false = {
        let w = v * t.sqrt();
        let d1 = (s / k).ln() / w + w * 0.5;
        (s * norm_cdf(d1)).max(t * 0.55) - k * norm_cdf(d1 - w)
    };
}

#[test]
fn a_quotient_in_the_branch_not_taken_stands_for_no_power() {
    #[differentiate(wrt = [x, y], order = 2)]
    fn f(x: f64, y: f64) -> f64 {
        let (square, quotient) = (x * x, x * y * x / x);
        (if x == 0.0 { y } else { quotient }) + square * y + (square * square).sin()
    }
    let numbers: Vec<f64> = f::eval(0.0, 3.0).iter().map(|(_, number)| number).collect();
    assert_eq!(numbers, [3.0, 0.0, 1.0, 6.0, 0.0, 0.0]);
}

#[differentiate(wrt = [s, k, v, t], order = 4)]
fn call(s: f64, k: f64, v: f64, t: f64) -> f64 {
    let w = v * t.sqrt();
    let d1 = (s / k).ln() / w + w * 0.5;
    s * norm_cdf(d1) - k * norm_cdf(d1 - w)
}

#[test]
fn a_high_order_has_its_limits_at_expiry_beside_ordinary_rows() {
    let expiries = [1.0, 0.0, 0.5, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0];
    for level in SimdLevel::available() {
        let columns = level.scope(|| call::batch(3.0, 2.0, 0.2, &expiries)).unwrap();
        let alone = level.scope(|| call::batch(3.0, 2.0, 0.2, 1.0)).unwrap();
        let expired = call::eval(3.0, 2.0, 0.2, 0.0);
        for (((name, column), (_, alone)), (_, expired)) in
            columns.iter().zip(alone.iter()).zip(expired.iter())
        {
            let limit = match name {
                "value" | "d_s" => 1.0,
                "d_k" => -1.0,
                _ => 0.0,
            };
            assert_eq!(
                [expired, column[1], column[9], column[0]],
                [limit, limit, limit, alone[0]],
                "{name}"
            );
        }
    }
}
