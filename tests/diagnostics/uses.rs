//! Mistakes in the use of a kernel.

use adhoc::prelude::*;

#[derive(Clone)]
struct Curve;

#[differentiate(wrt = [a, b])]
fn growth(a: f64, b: f64, _curve: &Curve) -> f64 {
    let total = a + b;
    let _unused = a * b;
    total.exp()
}

#[differentiate(wrt = [x])]
fn generic(x: f64, scale: impl Into<f64>) -> f64 {
    x * scale.into()
}

fn main() {
    let _ = <growth::node::_unused as adhoc::graph::Node>::INDEX;
    let _ = generic::eval(1.0, "two");
    let _ = growth::eval(1.0, 2.0, &Curve).get(d(growth::input::a) * d(growth::input::b));
    let _ = growth::tree(1.0, 2.0, &Curve).get(growth::node::total);
    let _ = growth::batch(vec![1.0], 2.0, &Curve);
    let _ = growth::eval(1.0, 2.0, &3.0);
}
