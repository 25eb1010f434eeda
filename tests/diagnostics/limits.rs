//! Kernels beyond what the compiler takes on.

use adhoc::prelude::*;

#[differentiate(wrt = [a, b, c], order = 20, fallback = false)]
fn too_large(a: f64, b: f64, c: f64) -> f64 {
    (0..20).fold(a, |z, _| (z * b).sin() / (z + c).cosh())
}

#[differentiate(wrt = [x])]
fn too_deep(x: f64) -> f64 {
    let f = |z: f64| z;
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    let f = |z| f(z); let f = |z| f(z); let f = |z| f(z); let f = |z| f(z);
    f(x)
}

fn main() {}
