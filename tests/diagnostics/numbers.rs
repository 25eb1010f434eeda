//! Uses of the number types that would lose or confuse a derivative.

use adhoc::prelude::*;
use adhoc::{Lanes, Var, directional};

#[differentiate(wrt = [x])]
fn product(x: f64, y: f64) -> f64 {
    x * y
}

fn branching<T: Scalar>(x: T) -> T {
    if x > 0.0 { x } else { -x }
}

fn one_bool_for_several_rows() {
    branching(Lanes([1.0, -1.0]));
}

fn dropped_by_a_passive_parameter(x: Var) -> Var {
    product::apply(x, x)
}

fn confused_perturbations() {
    directional(|x| x[0] * directional(|y| x[0] + y[0], &[2.0], &[1.0]).1, &[5.0], &[1.0]);
}

fn main() {}
