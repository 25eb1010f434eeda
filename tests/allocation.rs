//! What must not touch the heap, and how much of it a loop may hold.

#[path = "support/heap.rs"]
mod heap;

use std::hint::black_box;

use adhoc::prelude::*;
use adhoc::{BackPropagator, Join};
use heap::{ALLOCATIONS, HELD};

fn allocations<T>(run: impl FnOnce() -> T) -> usize {
    let before = ALLOCATIONS.get();
    black_box(run());
    ALLOCATIONS.get() - before
}

#[differentiable]
fn with_passive_code(x: f64, table: &[f64]) -> f64 {
    (0..2).map(|k| x * table[k]).sum()
}

#[differentiate(wrt = [x, y], order = 4)]
fn mixed(x: f64, y: f64, table: &[f64]) -> f64 {
    norm_inv(norm_cdf(x) * 0.5).powf(2.0) * y.powf(x)
        + gamma(y) * x.atan2(y)
        + with_passive_code(x, table)
}

#[test]
fn the_counter_counts() {
    assert_eq!(allocations(|| Box::new(1)), 1);
}

#[test]
fn eval_allocates_nothing() {
    assert_eq!(allocations(|| mixed::eval(0.3, 1.7, &[1.0, 2.0])), 0);
}

#[test]
fn nor_do_sum_and_batch_into() {
    let (xs, table) = (vec![0.3; 3000], [1.0, 2.0]);
    let mut columns = mixed::batch(&xs, 1.7, &table).unwrap();
    assert_eq!(allocations(|| mixed::batch_into(&mut columns, &xs, 1.7, &table)), 0);
    assert_eq!(allocations(|| mixed::sum(&xs, &xs, 1.7, &table)), 0);
}

#[test]
fn nor_do_trees() {
    let chain = || {
        let tree = mixed::tree(0.3, 1.7, &[1.0, 2.0]);
        let (mut later, mut back) = (BackPropagator::new(), BackPropagator::new());
        later.add(&tree, 1.0);
        back.chain(&tree, &later, [Join::result(0), Join::input(mixed::input::y)]);
        back.output()
    };
    assert_eq!(allocations(chain), 0);
}

/// The most bytes that `run` holds at once.
fn peak<T>(run: impl FnOnce() -> T) -> isize {
    HELD.set((0, 0));
    black_box(run());
    HELD.get().1
}

#[differentiate(wrt = [spot, vol, rate], order = 2)]
fn american(spot: f64, vol: f64, rate: f64, steps: usize) -> f64 {
    let dt = 1.0 / steps as f64;
    let (up, growth) = ((vol * dt.sqrt()).exp(), (rate * dt).exp());
    let chance = (growth - 1.0 / up) / (up - 1.0 / up);
    let mut spots: Vec<f64> =
        (0..=steps).map(|j| spot * up.powi(2 * j as i32 - steps as i32)).collect();
    let mut values: Vec<f64> = spots.iter().map(|spot| (100.0 - spot).max(0.0)).collect();
    for i in (0..steps).rev() {
        for j in 0..=i {
            spots[j] *= up;
            let held = (chance * values[j + 1] + (1.0 - chance) * values[j]) / growth;
            values[j] = held.max(100.0 - spots[j]);
        }
    }
    values[0]
}

#[test]
fn a_tree_holds_its_lists_once_for_each_output() {
    // Unoptimised, 5,000 steps would take minutes.
    let longest = if cfg!(debug_assertions) { 400 } else { 5000 };
    for steps in [longest / 10, longest] {
        let (plain, own) = (
            peak(|| american(100.0, 0.25, 0.05, steps)),
            peak(|| american::eval(100.0, 0.25, 0.05, steps)),
        );
        // A debug build runs the function too.
        assert!(own > plain && own <= 11 * plain + 4096, "{own} bytes, against {plain}");
    }
}

#[differentiate(wrt = [spot, vol], order = 2)]
fn averaged(spot: f64, vol: f64, steps: usize) -> f64 {
    let (mut path, mut total) = (spot, 0.0);
    for step in 0..steps {
        path *= (vol * (step as f64).sin() / 50.0).exp();
        total += path;
    }
    total / steps as f64
}

#[test]
fn a_loop_with_no_list_allocates_nothing() {
    assert_eq!(allocations(|| averaged::eval(100.0, 0.2, 10_000)), 0);
}
