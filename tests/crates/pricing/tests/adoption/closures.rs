//! Closures with passive code in them that have to be `Send`, or to outlive the call that made them.

use adhoc::prelude::*;
use rayon::prelude::*;

fn unseen(k: usize) -> f64 {
    1.0 / (k + 2) as f64
}

#[differentiable]
fn boxed(scale: f64, k: usize) -> Box<dyn Fn(f64) -> f64 + Send> {
    Box::new(move |x| (scale * x * unseen(k)).sin())
}

#[differentiable]
fn opaque(scale: f64) -> impl Fn(usize) -> f64 + Send + Sync + 'static {
    move |k| (scale * unseen(k)).exp()
}

#[differentiable]
fn total(count: usize, term: impl Fn(usize) -> f64 + Send + Sync) -> f64 {
    (0..count).into_par_iter().map(|k| term(k) * unseen(k)).sum()
}

#[differentiate(wrt = [x])]
fn inner(x: f64, k: usize) -> f64 {
    boxed(x, k)(x)
}

fn with_a_kernel(k: usize) -> f64 {
    inner::eval(0.5, k).d_x
}

cases! {
    fn in_a_box(x: f64, y: f64, k: usize) {
        boxed(y, k)(x) + boxed(x, k + 1)(x)
    } [3]

    fn returned(x: f64, y: f64, n: usize) {
        let growth = opaque(x * y);
        (0..n).map(|k| growth(k) * growth(k + 1)).sum()
    } [5]

    fn sent_to_threads(x: f64, y: f64, n: usize) {
        total(n, |k| x * (y * unseen(k + 1)).cos())
    } [4]

    fn zipped_on_threads(x: f64, y: f64, times: &[f64]) {
        times.par_iter().zip(times.par_iter()).map(|(a, b)| x * (y * a * unseen(*b as usize)).cos()).sum::<f64>()
    } [&[0.5, 2.0, 3.5]]

    fn round_another_kernel(x: f64, y: f64, k: usize) {
        let scaled: Box<dyn Fn(f64) -> f64 + Sync> = Box::new(|z| z * with_a_kernel(k) + z * z * unseen(k));
        scaled(x) * scaled(y)
    } [2]
}
