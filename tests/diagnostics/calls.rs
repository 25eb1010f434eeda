//! Calls that a kernel cannot see into.

use adhoc::prelude::*;

struct Curve;

impl Curve {
    fn discount(&self, t: f64) -> f64 {
        (-t).exp()
    }

    fn flat(t: f64) -> f64 {
        t
    }
}

struct Price(f64);

fn plain(x: f64) -> f64 {
    x
}

fn erf(x: f64) -> f64 {
    x.tanh()
}

#[differentiable]
fn calls_plain(x: f64) -> f64 {
    plain(x)
}

#[differentiate(wrt = [x])]
fn no_attribute(x: f64) -> f64 {
    plain(x)
}

#[differentiate(wrt = [x])]
fn in_a_helper(x: f64) -> f64 {
    calls_plain(x)
}

#[differentiate(wrt = [x])]
fn method(x: f64, curve: &Curve) -> f64 {
    curve.discount(x)
}

#[differentiate(wrt = [x])]
fn associated(x: f64) -> f64 {
    Curve::flat(x)
}

#[differentiate(wrt = [x])]
fn constructor(x: f64) -> f64 {
    Price(x).0
}

#[differentiate(wrt = [x])]
fn own_erf(x: f64) -> f64 {
    erf(x)
}

#[differentiate(wrt = [x])]
fn no_rule(x: f64) -> f64 {
    x.next_up()
}

#[differentiate(wrt = [x])]
fn recursive(x: f64, n: u32) -> f64 {
    if n == 0 { x } else { recursive(x * x, n - 1) }
}

#[differentiate(wrt = [x])]
fn behind_a_glob(x: f64) -> f64 {
    use std::hint::*;
    calls_plain(x) * black_box(2.0)
}

#[differentiate(wrt = [x])]
fn endless(x: f64) -> f64 {
    deeper(x)
}

#[differentiable]
fn apply(f: &dyn Fn(f64) -> f64, x: f64) -> f64 {
    f(x)
}

#[differentiable]
fn deeper(x: f64) -> f64 {
    apply(&|z| deeper(z), x)
}

fn main() {}
