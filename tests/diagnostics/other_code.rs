//! Code that is not the user's to annotate. `tests/crates/pricing` follows the advice of each message.

use adhoc::prelude::*;

mod vendor {
    pub struct Array1(pub Vec<f64>);

    impl Array1 {
        pub fn linspace(start: f64, end: f64) -> Self {
            Self(vec![start, end])
        }
    }

    pub fn factor(y: f64) -> f64 {
        (-y).exp()
    }

    pub fn solve(f: impl Fn(f64) -> f64) -> f64 {
        f(0.0)
    }
}

#[differentiate(wrt = [x])]
fn supplied_closure(x: f64, pays: &dyn Fn(f64) -> f64) -> f64 {
    pays(1.1 * x)
}

#[differentiate(wrt = [y])]
fn pricer(y: f64) -> f64 {
    100.0 * vendor::factor(y)
}

#[differentiate(wrt = [target])]
fn solver(target: f64) -> f64 {
    vendor::solve(|y| (-y).exp() - target)
}

#[differentiate(wrt = [x])]
fn constructor(x: f64) -> f64 {
    vendor::Array1::linspace(0.0, x).0[1]
}

#[differentiate(wrt = [x])]
fn stored_by_an_assertion(x: f64) -> f64 {
    let mut cache = std::collections::HashMap::new();
    assert!(cache.insert(1, x * x).is_none());
    cache[&1]
}

struct Mean(f64);

impl std::iter::Sum<f64> for Mean {
    fn sum<I: Iterator<Item = f64>>(items: I) -> Self {
        Self(items.fold(0.0, |sum, item| sum + item / 2.0))
    }
}

#[differentiate(wrt = [x])]
fn own_sum(x: f64) -> f64 {
    [x, x * x].into_iter().sum::<Mean>().0
}

thread_local! {
    static KEPT: std::cell::Cell<f64> = const { std::cell::Cell::new(0.0) };
}

fn keep(x: f64) {
    KEPT.set(x);
}

fn scaled(factor: f64) -> f64 {
    factor * KEPT.get()
}

#[differentiate(wrt = [x])]
fn through_a_static(x: f64) -> f64 {
    keep(x);
    scaled(2.0) * x
}

#[differentiate(wrt = [x])]
fn out_of_a_static(x: f64) -> f64 {
    keep(x);
    KEPT.get() * x
}

#[differentiate(wrt = [x])]
fn into_a_static(x: f64) -> f64 {
    KEPT.with(|kept| kept.set(x));
    scaled(2.0) * x
}

#[adhoc::differentiable]
trait Surface {
    fn at(&self, strike: f64) -> f64;
}

#[differentiate(wrt = [surface])]
fn of_any_type<S: Surface>(surface: &S) -> f64 {
    surface.at(1.0)
}

fn main() {}
