//! The iterators and the methods of lists that choose, nest or order their items.

use std::iter::{successors, zip};

use adhoc::prelude::*;

const TIMES: &[f64] = &[0.5, 1.25, 2.0, 3.5];

#[differentiable]
fn total(terms: impl Iterator<Item = f64>) -> f64 {
    terms.sum()
}

cases! {
    fn filter_map(x: f64, y: f64, times: &[f64]) {
        times.iter().filter_map(|&t| if t > x { Some((y * t).sin()) } else { None }).sum()
    } [TIMES]

    fn flat_map(x: f64, y: f64, times: &[f64]) {
        let pairs = times.iter().flat_map(|t| [x * t, y / t]).fold(0.0, |sum, v| sum * 0.5 + v * v);
        pairs + (0..times.len()).flat_map(|i| (0..i).map(move |j| x * y * j as f64)).sum::<f64>()
    } [TIMES]

    fn unzip(x: f64, y: f64, times: &[f64]) {
        let (a, b): (Vec<f64>, Vec<f64>) = times.iter().map(|t| (x * t, (y * t).cos())).unzip();
        zip(&a, b.iter().rev()).map(|(a, b)| a * b).sum()
    } [TIMES]

    fn in_succession(x: f64, y: f64, n: usize) {
        let halves: f64 = successors(Some(y), |v| (*v > 0.11).then(|| v * 0.5)).sum();
        halves + successors(Some(x), |v| Some((0.3 * v * y).sin())).take(n).sum::<f64>()
    } [0] [5]

    fn sorted(x: f64, y: f64, times: &[f64]) {
        let mut values: Vec<f64> = times.iter().map(|t| (x * t).sin() * y).collect();
        values.sort_by(|a, b| b.partial_cmp(a).unwrap());
        let largest = values[0];
        values.sort_by(f64::total_cmp);
        largest * values[1]
    } [TIMES]

    fn passed_on(x: f64, y: f64, times: &[f64]) {
        total(times.iter().map(|t| (x * t).exp() * y)) * total([x, y].iter().copied())
    } [TIMES]

    fn searched(x: f64, y: f64, times: &[f64]) {
        let mut last = 0.0;
        let _ = times.iter().any(|&t| { last = t * x * y; t > y });
        last + [0, 1].into_iter().map(|k| x * times[k]).rev().fold(y, |a, b| a * b)
    } [TIMES]

    fn indexed_by_passive_code(x: f64, y: f64, next: &dyn Fn() -> usize) {
        let mut rows = vec![vec![x]; 2];
        rows[next()].push(x * y);
        rows[1][1] + Some(y).into_iter().sum::<f64>()
    } [&|| 1]
}
