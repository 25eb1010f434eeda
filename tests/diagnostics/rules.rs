//! Mistakes with derivatives that the user supplies.

use adhoc::prelude::*;

fn slope(x: f64) -> [f64; 1] {
    [x.cos()]
}

#[differentiable(derivatives = slope)]
fn sine(x: f64) -> f64 {
    x.sin()
}

#[differentiable(finite_differences, order = 2, wrt = [x])]
fn closed(x: f64, y: f64) -> f64 {
    x.sin() * y
}

#[differentiate(wrt = [x], order = 2)]
fn beyond_a_rule(x: f64) -> f64 {
    sine(x)
}

#[differentiate(wrt = [x], order = 3)]
fn beyond_differences(x: f64) -> f64 {
    closed(x, 1.0)
}

#[differentiate(wrt = [x])]
fn beyond_its_wrt(x: f64) -> f64 {
    closed(1.0, x)
}

#[differentiable(derivatives = slope, order = 2)]
fn too_few_derivatives(x: f64) -> f64 {
    x.sin()
}

#[differentiate(wrt = [x])]
fn uses_too_few(x: f64) -> f64 {
    too_few_derivatives(x)
}

#[differentiable(finite_differences, order = 3)]
fn third_differences(x: f64) -> f64 {
    x
}

#[differentiable(derivatives = slope, finite_differences)]
fn both_methods(x: f64) -> f64 {
    x
}

#[differentiable(wrt = [x])]
fn no_method(x: f64) -> f64 {
    x
}

#[differentiable(finite_differences)]
fn two_results(x: f64) -> (f64, f64) {
    (x, x)
}

#[differentiable(finite_differences, wrt = [x])]
fn in_an_array(x: [f64; 2]) -> f64 {
    x[0]
}

#[differentiable(finite_differences)]
fn no_float(n: u32) -> f64 {
    f64::from(n)
}

fn main() {}
