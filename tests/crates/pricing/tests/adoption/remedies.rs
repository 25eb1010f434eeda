//! What the messages advise for code that no kernel can see into.

use adhoc::implicit::find_root;
use adhoc::prelude::*;
use ndarray::Array1;

mod vendor {
    pub fn factor(y: f64) -> f64 {
        (-y).exp()
    }

    pub fn integrate(f: impl Fn(f64) -> f64, end: f64) -> f64 {
        (0..100).map(|k| f(end * (f64::from(k) + 0.5) / 100.0) * end / 100.0).sum()
    }
}

#[differentiable(derivatives = factor_slopes, order = 2)]
fn factor(y: f64) -> f64 {
    vendor::factor(y)
}

fn factor_slopes(y: f64) -> [f64; 2] {
    [-vendor::factor(y), vendor::factor(y)]
}

#[differentiable(finite_differences, order = 2)]
fn annuity(hazard: f64) -> f64 {
    vendor::integrate(|t| (-hazard * t).exp(), 1.0)
}

#[differentiable]
fn one_step(x: f64, pays: &dyn Fn(f64) -> f64) -> f64 {
    0.5 * (pays(1.1 * x) + pays(0.9 * x))
}

#[differentiable]
fn norm_cdf(x: f64) -> f64 {
    1.0 / (1.0 + (-1.702 * x).exp())
}

cases! {
    fn a_rule_for_a_pricer_or_a_special_function(x: f64, y: f64) {
        x * factor(x * y)
    }

    fn differences_for_an_integrator(x: f64, y: f64) {
        x * annuity(y)
    }

    fn find_root_for_a_solver(x: f64, y: f64) {
        x * find_root(|rate| (-rate).exp() - y, [-5.0, 5.0]).unwrap()
    }

    fn the_closure_in_the_caller(x: f64, y: f64) {
        one_step(x, &|spot| (spot * y).sin())
    }

    fn zeros_for_a_constructor(x: f64, y: f64) {
        let mut nodes = Array1::zeros(5);
        for k in 0..5 {
            nodes[k] = 3.0 * x * k as f64 / 4.0;
        }
        nodes[2] * y
    }

    fn an_attribute_on_a_function_of_a_known_name(x: f64, y: f64) {
        norm_cdf(x * y)
    }
}
