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
fn vector(x: f64) -> f64 {
    vec![x, x][1]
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

#[differentiate(wrt = [curve])]
fn sorted(curve: &[f64]) -> f64 {
    let mut all = curve.to_vec();
    all.sort_by(f64::total_cmp);
    all[0]
}

#[differentiate(wrt = [curve])]
fn changed_in_a_macro(curve: &[f64]) -> f64 {
    let mut all = curve.to_vec();
    assert!(all.remove(0) > 0.0);
    all[0]
}

#[differentiate(wrt = [curve])]
fn kept_by_a_search(curve: &[f64]) -> f64 {
    let mut last = 0.0;
    let _ = curve.iter().any(|&rate| {
        last = rate;
        rate > 1.0
    });
    last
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

#[differentiable]
fn total(terms: impl Iterator<Item = f64>) -> f64 {
    terms.sum()
}

#[differentiate(wrt = [curve])]
fn closure_run_elsewhere(curve: &[f64]) -> f64 {
    total(curve.iter().map(|rate| rate * rate))
}

#[differentiate(wrt = [curve])]
fn items_unseen(curve: &[f64]) -> f64 {
    total(curve.iter().copied())
}

#[differentiate(wrt = [x])]
fn index_with_effects(x: f64, next: &dyn Fn() -> usize) -> f64 {
    let mut rows = vec![vec![x]; 2];
    rows[next()].push(x);
    rows[0][1]
}

#[differentiate(wrt = [x])]
fn loop_over_an_option(x: f64) -> f64 {
    let mut total = 0.0;
    #[allow(for_loops_over_fallibles)]
    for value in Some(x) {
        total += value;
    }
    total
}

struct Tree {
    level: f64,
    children: Vec<Tree>,
}

#[differentiate(wrt = [x])]
fn nested_without_end(x: f64, n: usize) -> f64 {
    let mut tree = Tree { level: x, children: Vec::new() };
    for _ in 0..n {
        tree = Tree { level: x, children: vec![tree] };
    }
    tree.level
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
