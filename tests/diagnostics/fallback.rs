//! What `fallback = false` forbids, and what the tape cannot follow either.

use adhoc::prelude::*;

#[differentiate(wrt = [x], fallback = false)]
fn run_time_bound(mut x: f64, n: usize) -> f64 {
    for _ in 0..n {
        x *= x;
    }
    x
}

#[differentiable]
fn halved(mut x: f64) -> f64 {
    while x > 1.0 {
        x /= 2.0;
    }
    x
}

#[differentiate(wrt = [x], fallback = false)]
fn loop_in_a_helper(x: f64) -> f64 {
    halved(x)
}

#[differentiate(wrt = [x], fallback = false)]
fn too_long(mut x: f64) -> f64 {
    for _ in 0..256 {
        for _ in 0..256 {
            x = 1.0 + 2.0 * (3.0 + x);
        }
    }
    x
}

#[differentiate(wrt = [curve], fallback = false)]
fn slice(curve: &[f64]) -> f64 {
    curve[0]
}

#[differentiate(wrt = [curve[0]])]
fn element_of_a_slice(curve: &[f64]) -> f64 {
    curve[0]
}

#[differentiate(wrt = [x], keep = [y])]
fn kept(x: f64) -> f64 {
    let y = halved(x);
    y * y
}

fn plain(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [curve])]
fn passive_only_in_the_first_round(curve: &[f64]) -> f64 {
    let mut total = 0.0;
    for rate in curve {
        total = plain(total) + rate;
    }
    total
}

struct Book {
    values: Vec<f64>,
}

impl Book {
    fn values(&mut self) -> &mut Vec<f64> {
        &mut self.values
    }
}

#[differentiate(wrt = [x])]
fn stored_through_a_pointer(x: f64, book: &mut Book) -> f64 {
    #[allow(unused_mut)]
    let mut values = book.values();
    values[0] = x;
    book.values[0]
}

#[differentiate(wrt = [x])]
fn stored_in_a_passive_struct(x: f64, mut book: Book) -> f64 {
    book.values[0] = x;
    book.values[0]
}

#[differentiate(wrt = [x])]
fn pushed_on_a_passive_struct(x: f64, mut book: Book) -> f64 {
    book.values.push(x);
    book.values[0]
}

#[differentiate(wrt = [x])]
fn carried_borrow(x: f64, n: usize) -> f64 {
    let (mut a, mut b) = (x, x);
    let (mut now, mut next) = (&mut a, &mut b);
    for _ in 0..n {
        *next = *now * x;
        (now, next) = (next, now);
    }
    *now
}

#[differentiable(finite_differences)]
fn closed(x: f64) -> f64 {
    x
}

#[differentiate(wrt = [curve], order = 2)]
fn above_a_rule(curve: &[f64]) -> f64 {
    closed(curve[0])
}

fn main() {
    // A stand-in keeps these from adding errors.
    let _ = (sorted::eval(&[1.0]).d_curve[0], vector::eval(1.0).d_x);
}
