//! A guard that is not the limit of a smooth formula keeps its own derivatives.

use adhoc::prelude::*;

use crate::closed_forms::{compare, growth_derivative};
use crate::report::{Point, Report, compare_batch, of_taylor};
use crate::support::ROWS;

#[differentiate(wrt = [S, sigma, t], order = 2)]
fn call(S: f64, sigma: f64, t: f64, K: f64, r: f64) -> f64 {
    if t == 0.0 {
        return (S - K).max(0.0);
    }
    let strike = K * (-r * t).exp();
    if sigma.abs() < 1e-10 {
        return (S - strike).max(0.0);
    }
    let w = sigma * t.sqrt();
    let d1 = (S / strike).ln() / w + w / 2.0;
    S * norm_cdf(d1) - strike * norm_cdf(d1 - w)
}

/// Holds `call` to these derivatives, and to zero in all others.
fn check_call(spot: f64, sigma: f64, t: f64, wanted: &[(&str, f64)]) {
    let mut point = Point::closed_form(format!("S={spot} sigma={sigma} t={t}"), wanted, 1e-12);
    for (field, _) in call::eval(spot, sigma, t, 100.0, 0.05).iter().skip(1) {
        point.wanted.entry(field.to_owned()).or_insert((0.0, 0.0));
    }
    let mut report = Report::default();
    compare!(report, point, call(spot, sigma, t, 100.0, 0.05));
    let all =
        adhoc::derivatives(|x| call::apply(x[0], x[1], x[2], 100.0, 0.05), &[spot, sigma, t], 2);
    report.compare("apply", &point, of_taylor(&["S", "sigma", "t"], &all));
    report.finish();
}

#[test]
fn expiry_has_the_greeks_of_the_payoff() {
    check_call(110.0, 0.2, 0.0, &[("d_S", 1.0)]);
    check_call(100.0, 0.2, 0.0, &[("d_S", 1.0)]);
    check_call(90.0, 0.2, 0.0, &[]);
}

#[test]
fn zero_volatility_has_the_greeks_of_the_forward() {
    let theta = 0.05 * 100.0 * (-0.05_f64 * 2.0).exp();
    for sigma in [0.0, 1e-12] {
        check_call(110.0, sigma, 2.0, &[("d_S", 1.0), ("d_t", theta), ("d_t_t", -0.05 * theta)]);
        check_call(80.0, sigma, 2.0, &[]);
    }
}

/// Each function is `scale` times its body, and is held to three derivatives at each of its points.
macro_rules! shapes {
    ($($test:ident(|$x:ident| $body:expr, $xs:expr, $wanted:expr);)*) => {$(
        #[test]
        fn $test() {
            #[differentiate(wrt = [$x, scale], order = 3)]
            fn kernel($x: f64, scale: f64) -> f64 {
                let shape = $body;
                scale * shape
            }
            let (mut report, wanted): (_, fn(f64) -> [f64; 3]) = (Report::default(), $wanted);
            for x in $xs {
                let [first, second, third] = wanted(x);
                let wanted = [
                    ("d_x", 2.0 * first),
                    ("d_x_x", 2.0 * second),
                    ("d_x_x_x", 2.0 * third),
                    ("d_scale", kernel(x, 1.0)),
                    ("d_x_scale", first),
                    ("d_x_x_scale", second),
                ];
                let point = Point::closed_form(format!("x={x:e}"), &wanted, 1e-5);
                compare!(report, point, kernel(x, 2.0));
                let all = adhoc::derivatives(|x| kernel::apply(x[0], x[1]), &[x, 2.0], 3);
                report.compare("apply", &point, of_taylor(&["x", "scale"], &all));
            }
            report.finish();
        }
    )*};
}

const INSIDE: [f64; 4] = [0.0, 1e-12, -1e-10, 9e-9];

fn flat(_: f64) -> [f64; 3] {
    [0.0; 3]
}

#[differentiable]
fn kink(x: f64) -> f64 {
    if x.abs() < 1e-8 { 1.0 } else { (1.0 - (-x.abs()).exp()) / x.abs() }
}

#[differentiable]
fn pole(x: f64) -> f64 {
    if x.abs() < 1e-8 { 0.0 } else { 1.0 / x }
}

#[differentiable]
fn dead_band(x: f64) -> f64 {
    if x.abs() < 0.005 { 0.0 } else { x.exp() - 1.0 }
}

shapes! {
    a_kink_is_flat_in_its_guard(|x| kink(x), INSIDE, flat);
    a_kink_has_the_slope_of_each_side_beside_its_guard(
        |x| kink(x),
        [1e-6, -1e-6, 1e-4, -1e-3, 0.1],
        |x| [1, 2, 3].map(|n| (-x.signum()).powi(n as i32) * growth_derivative(-x.abs(), n))
    );
    a_jump_that_meets_its_guard_on_one_side_is_flat(
        |x| if x.abs() < 1e-8 { 1.0 } else { x.exp_m1() / x.abs() },
        INSIDE,
        flat
    );
    a_guard_that_misses_the_limit_keeps_its_slope(
        |x| if x.abs() < 1e-8 { 1.001 + 3.0 * x } else { x.exp_m1() / x },
        INSIDE,
        |_| [3.0, 0.0, 0.0]
    );
    a_pole_is_flat_in_its_guard(|x| pole(x), INSIDE, flat);
    a_pole_is_steep_beside_its_guard(
        |x| pole(x),
        [1e-8, -2e-8, 1e-6, -1e-3],
        |x| [-x.powi(-2), 2.0 * x.powi(-3), -6.0 * x.powi(-4)]
    );
    a_dead_band_is_flat(|x| dead_band(x), [0.0, 1e-12, -1e-8, 1e-4, -0.0049], flat);
    a_dead_band_ends_at_its_edge(|x| dead_band(x), [0.005, -0.005, 0.01], |x| [x.exp(); 3]);
}
