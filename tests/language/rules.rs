//! Functions whose derivatives the user supplies.

use adhoc::prelude::*;

/// Stands for code that the macro cannot see.
mod vendor {
    pub fn wave(x: f64, y: f64, harmonics: &[f64]) -> f64 {
        harmonics.iter().map(|k| (k * x).sin() * y * y).sum()
    }
}

#[differentiable(derivatives = wave_derivatives, order = 2)]
fn wave(x: f64, y: f64, harmonics: &[f64]) -> f64 {
    vendor::wave(x, y, harmonics)
}

fn wave_derivatives(x: f64, y: f64, harmonics: &[f64]) -> [f64; 5] {
    let sum = |term: fn(f64, f64) -> f64| harmonics.iter().map(|&k| term(k, x)).sum::<f64>();
    let [value, slope, curvature] = [
        sum(|k, x| (k * x).sin()),
        sum(|k, x| k * (k * x).cos()),
        sum(|k, x| -k * k * (k * x).sin()),
    ];
    [slope * y * y, 2.0 * value * y, curvature * y * y, 2.0 * slope * y, 2.0 * value]
}

#[differentiable(finite_differences, order = 2)]
fn closed(x: f64, y: f64) -> f64 {
    vendor::wave(x, y, &[1.0, 2.0])
}

#[differentiable(finite_differences, order = 2, wrt = [y], step = 1e-2)]
fn closed_in_one(x: f64, y: f64) -> f64 {
    vendor::wave(x, y, &[1.0])
}

cases! {
    fn own_rule(x: f64, y: f64) {
        wave(x * y, y.ln(), &[1.0, 0.5]) * x + wave(x, x, &[2.0]) + y * wave(0.5, 2.0, &[1.0])
    }

    fn own_rule_in_a_branch(x: f64, y: f64) {
        if x > 0.0 { wave(x.sqrt(), 1.5, &[1.0]).powi(2) * y } else { y }
    }

    fn differences(x: f64, y: f64, t: f64) {
        closed(x, y * x) + closed_in_one(t, x + y)
    } [0.7]
}

#[differentiate(wrt = [x, y], order = 2)]
fn both(x: f64, y: f64) -> (f64, f64) {
    (closed(x, y), wave(x, y, &[1.0, 2.0]))
}

#[test]
fn differences_have_eight_digits_on_a_smooth_function() {
    let (approximate, exact) = both::eval(0.7, 1.3);
    for ((_, approximate), (_, exact)) in approximate.iter().zip(exact.iter()) {
        crate::support::assert_close(approximate, exact, 1e-8);
    }
}

#[differentiate(wrt = [y], order = 5, select = [d(x).pow::<2>() * d(y).pow::<3>()])]
fn high_order_elsewhere(x: f64, y: f64) -> f64 {
    wave(x, 1.0, &[1.0]) * y.exp()
}

#[test]
fn a_rule_need_only_reach_the_order_asked_of_it() {
    let output = high_order_elsewhere::eval(0.5, 0.0);
    crate::support::assert_close(output.d_x_x_y_y_y, -0.5_f64.sin(), 1e-15);
}
