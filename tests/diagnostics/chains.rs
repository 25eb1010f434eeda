//! Joins that would lose derivatives.

use adhoc::prelude::*;
use adhoc::{BackPropagator, Join};

#[differentiate(wrt = [x])]
fn first(x: f64) -> f64 {
    x * x
}

#[differentiate(wrt = [x], order = 2)]
fn second(x: f64) -> f64 {
    x * x
}

#[differentiate(select = [d(x).pow::<2>()])]
fn selected(x: f64) -> f64 {
    x * x
}

fn main() {
    let (low, high) = (BackPropagator::<first::Kernel>::new(), BackPropagator::<second::Kernel>::new());
    BackPropagator::new().chain(&second::tree(1.0), &low, [Join::result(0)]);
    BackPropagator::new().chain(&selected::tree(1.0), &high, [Join::result(0)]);
    BackPropagator::new().chain(&first::tree(1.0), &high, [Join::result(0), Join::fixed()]);
}
