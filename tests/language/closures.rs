//! Local closures, and closures passed to helpers.

use adhoc::prelude::*;

#[differentiable]
fn simpson(f: impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    (f(a) + 4.0 * f(0.5 * (a + b)) + f(b)) * (b - a) / 6.0
}

fn at_two(f: fn(f64) -> f64) -> f64 {
    f(2.0)
}

cases! {
    fn capturing(x: f64, y: f64) {
        let scale = x * y;
        let bump = |z: f64| scale * z + x;
        let scale = 100.0;
        let twice = move |z| bump(bump(z));
        let constant = || y * y;
        twice(y) + constant() + scale
    }

    fn changing_what_it_captures(x: f64, y: f64) {
        let mut total = y;
        let mut add = |z: f64| {
            if z < 0.0 {
                return;
            }
            total += z * total;
        };
        add(x);
        add(y - 1.0);
        total
    }

    fn with_passive_values(x: f64, y: f64, rates: &[f64]) {
        let grow = |z: f64, k: usize| z * rates[k].exp();
        if x > y { grow(grow(x * y, 0), 1) } else { grow(x * x, 2) * grow(y, 0) }
    } [&[0.1, 0.2, 0.3]]

    fn passed_to_a_helper(x: f64, y: f64, rates: &[f64]) {
        let named = |z: f64| (z * y).sin() * rates[0];
        simpson(named, 0.0, x) + simpson(|u| simpson(|v| u * v * v * rates[1], 0.0, y), x, 3.0)
    } [&[0.1, 0.2]]

    fn passed_to_passive_code(x: f64, y: f64, t: f64) {
        let square = |z: f64| z * z;
        let mut calls = 0.0;
        [1, 2].iter().filter(|_| true).for_each(|_| calls += t);
        square(x) * at_two(square) * y + calls * x
    } [0.5]
}
