//! Items that cannot be differentiated.

use adhoc::prelude::*;

struct Pricer;

impl Pricer {
    #[differentiate(wrt = [x])]
    fn method(&self, x: f64) -> f64 {
        x
    }
}

#[differentiate(wrt = [x])]
struct NotAFunction;

#[differentiate(wrt = [x])]
async fn asynchronous(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x])]
unsafe fn unchecked(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [x])]
fn no_result(x: f64) {
    println!("{x}");
}

#[differentiate(wrt = [x])]
fn named_length(x: f64) -> [f64; 1 + 1] {
    [x, x]
}

#[differentiate(wrt = [x])]
fn undetermined<const N: i32>(x: f64) -> f64 {
    x.powi(N)
}

#[differentiate(wrt = [x])]
fn conditional(x: f64) -> f64 {
    #[cfg(test)]
    let x = 2.0 * x;
    x
}

fn main() {
    assert_eq!(Pricer.method(1.0), 1.0);
}
