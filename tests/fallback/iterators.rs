//! Iterator chains of run-time length.

#![allow(clippy::double_ended_iterator_last, reason = "`last` is under test")]

use std::collections::{BTreeMap, VecDeque};

use adhoc::prelude::*;

const TIMES: &[f64] = &[0.2, 0.5, 0.7, 1.1, 1.6, 2.0, 2.3];

struct Schedule(u32);

impl Schedule {
    fn dates(&self) -> impl Iterator<Item = f64> {
        (1..=self.0).map(|month| f64::from(month) / 12.0)
    }
}

#[differentiable]
fn curve(x: f64, y: f64, times: &[f64]) -> Vec<f64> {
    times.iter().map(|t| (x * t).sin() + y * t * t).collect()
}

#[differentiable]
fn halved(x: f64) -> f64 {
    x / 2.0
}

/// Depends on the order of its items.
#[differentiable]
fn mixed(total: f64, item: f64) -> f64 {
    0.7 * total + item + 0.01 * item * item
}

taped! {
    fn sums_and_products(x: f64, y: f64, times: &[f64]) {
        let sum: f64 = times.iter().map(|t| (-x * t).exp()).sum();
        let product = times.iter().map(|&t| 1.0 + 0.1 * y * t).product::<f64>();
        let mut values = curve(x, y, times);
        values.push(1.5);
        let positive: usize = values.iter().map(|&v| if v > 0.52 { 1 } else { 0 }).sum();
        sum * product + values.iter().sum::<f64>() * values.iter().product::<f64>() + y * (positive / 2) as f64
    } [&[]] [&TIMES[..4]]

    fn zipped_and_numbered(x: f64, y: f64, times: &[f64]) {
        let values = curve(x, y, times);
        let forwards: Vec<f64> = values.windows(2).zip(times.windows(2)).map(|(v, t)| (v[1] - v[0]) / (t[1] - t[0])).collect();
        times.iter().zip(forwards).enumerate().fold(x, |total, (i, (t, forward))| total + forward * t * y.powi(i as i32))
    } [&TIMES[..1]] [TIMES]

    fn moved_about(x: f64, y: f64, n: usize) {
        let v = curve(x, y, TIMES);
        v.iter().skip(n).step_by(2).copied().fold(0.0, mixed)
            + v.iter().rev().take(n).copied().fold(1.0, mixed)
            + v.iter().take(n).rev().copied().fold(2.0, mixed)
            + v.iter().skip(1).step_by(n).rev().skip(1).copied().fold(3.0, mixed)
            + v.iter().zip(&TIMES[n..]).rev().map(|(a, b)| a * b).fold(4.0, mixed)
            + (0..n).zip(&v).rev().map(|(k, a)| a * k as f64).fold(5.0, mixed)
            + v.chunks(n).rev().map(|chunk| chunk[chunk.len() - 1]).fold(6.0, mixed)
            + v.windows(n).rev().skip(1).map(|w| w[0] * w[n - 1]).fold(7.0, mixed)
    } [1] [2] [4]

    fn closures_under_adaptors(x: f64, y: f64, n: usize) {
        let v = curve(x, y, TIMES);
        v.iter().map(|a| a * y).skip(n).zip(TIMES).map(|(a, b)| a * b).fold(0.0, mixed)
            + v.iter().map(|a| a * x).take(n).rev().fold(1.0, mixed)
            + v.iter().map(|a| a * a).zip(&v[n..]).rev().map(|(a, b)| a - b).fold(2.0, mixed)
            + v.iter().map(|a| a + x).step_by(n).rev().fold(3.0, mixed)
            + v.iter().map(|a| a * y).skip(n).last().unwrap()
    } [1] [3]

    fn chained(x: f64, y: f64, times: &[f64]) {
        let v = curve(x, y, times);
        std::iter::once(x).chain(v.iter().copied()).chain([y, 2.0]).fold(0.0, mixed)
            + times.iter().chain(&v).rev().skip(1).copied().fold(1.0, mixed)
            + v.iter().zip(std::iter::repeat(x * y)).map(|(a, b)| a * b).fold(2.0, mixed)
    } [&[]] [&TIMES[..3]]

    fn filtered(x: f64, y: f64, times: &[f64]) {
        let mut v = curve(x, y, times);
        v.iter_mut().filter(|a| **a > 0.52).for_each(|a| *a *= y);
        v.iter().filter(|&&a| a < 1.83).rev().copied().fold(0.0, mixed)
            + v.iter().copied().take_while(|&a| a < 1.83).fold(1.0, mixed)
            + v.iter().copied().skip_while(|&a| a < 0.52).fold(2.0, mixed)
            + times.iter().filter(|&&t| t < x + 0.05).map(|t| t * y).fold(3.0, mixed)
            + v.iter().copied().find(|&a| a > 1.83).unwrap_or(x * x)
            + v.iter().copied().filter(|&a| a < 0.52).last().unwrap_or(y * y)
            + x * v.iter().filter(|&&a| a > 0.52).count() as f64
            + y * v.iter().position(|&a| a > 1.83).map_or(0.5, |i| i as f64)
    } [&[]] [TIMES]

    fn with_state(x: f64, y: f64, times: &[f64]) {
        let mut level = 1.0;
        let path: Vec<_> = times.iter().map(|t| { level *= 1.0 + 0.2 * x * t; level }).collect();
        let sums = path.iter().scan(0.0, |sum, p| { *sum += p * y; Some(*sum) }).collect::<Vec<f64>>();
        let mut total = 0.0;
        sums.iter().for_each(|s| total = mixed(total, *s));
        let (low, high) = path.iter().fold((f64::INFINITY, 0.0_f64), |(low, high), &p| (low.min(p), high.max(p)));
        total * level + low * high
    } [&TIMES[..1]] [&TIMES[..5]]

    fn functions_by_name(x: f64, y: f64, times: &[f64]) {
        let v = curve(x, y, times);
        let scaled = |a: f64| a * y;
        v.iter().copied().map(halved).map(f64::cos).map(scaled).fold(f64::NEG_INFINITY, f64::max)
            * v.into_iter().reduce(f64::min).unwrap_or(x)
    } [&TIMES[..1]] [TIMES]

    fn extremes(x: f64, y: f64, times: &[f64]) {
        let v = curve(x, y, times);
        let (at, low) = times.iter().zip(&v).min_by(|a, b| (a.1 - 1.0).abs().total_cmp(&(b.1 - 1.0).abs())).unwrap();
        at * low * v.iter().max_by(|a, b| a.partial_cmp(b).unwrap()).unwrap()
    } [&TIMES[..1]] [TIMES]

    fn bound_to_variables(x: f64, y: f64, times: &[f64]) {
        let factors = times.iter().map(|t| (-x * t).exp());
        let terms = factors.zip(1..).map(|(factor, k)| factor * y.powi(k));
        terms.sum::<f64>()
    } [&TIMES[..3]]

    fn written_through(x: f64, y: f64, times: &[f64]) {
        let mut v = times.to_vec();
        for (value, t) in v.iter_mut().rev().zip(times).skip(1) {
            *value += x * t;
        }
        for (t, value) in times.iter().zip(&mut v) {
            *value *= y * t;
        }
        v.chunks_mut(2).for_each(|pair| pair[0] = pair[0].max(x));
        v.into_iter().fold(0.0, mixed)
    } [&TIMES[..5]]

    fn passive_sources(x: f64, y: f64, months: u32) {
        let fixings: BTreeMap<u32, f64> = (0..months).map(|k| (k, 0.1 * f64::from(k))).collect();
        let mut total: f64 = Schedule(months).dates().map(|t| (-x * t).exp()).sum();
        for (month, fixing) in &fixings {
            total += (fixing * y).powi(*month as i32);
        }
        total * [x, y].iter().zip(Schedule(months).dates()).map(|(a, t)| a * t).sum::<f64>()
    } [1] [3]

    fn a_fold_into_a_vector(x: f64, y: f64, times: &[f64]) {
        let path = times.iter().fold(vec![x], |mut path, t| {
            path.push(path[path.len() - 1] * y + t);
            path
        });
        path.iter().copied().fold(0.0, mixed)
    } [&TIMES[..3]]
}

struct Table;

impl Table {
    fn fold(self, first: f64, f: impl Fn(f64, f64) -> f64) -> f64 {
        2.0 * f(first, 1.0)
    }
}

#[differentiate(wrt = [x])]
fn lookalike(x: f64) -> f64 {
    Table.fold(0.0, |total, item| total + item * x)
}

#[test]
#[should_panic(expected = "cannot be followed through a method of `fallback::iterators::Table`")]
fn a_method_that_is_only_named_like_an_iterators_is_refused() {
    let _ = lookalike::eval(1.0);
}

#[differentiate(wrt = [x])]
fn queued(x: f64, n: u32) -> f64 {
    let queue: VecDeque<f64> = (0..n).map(|_| x).collect();
    queue[0]
}

#[test]
#[should_panic(expected = "collect them into a `Vec`")]
fn so_is_a_collection_that_is_no_list() {
    let _ = queued::eval(1.0, 1);
}

#[differentiate(wrt = [x])]
fn after_a_filter(x: f64, times: &[f64]) -> f64 {
    times.iter().copied().filter(|&t| t > 1.0).chain([x]).sum()
}

#[test]
fn a_chain_may_start_with_a_filter() {
    let risk = after_a_filter::eval(1.0, TIMES);
    assert_eq!((risk.value, risk.d_x), (after_a_filter(1.0, TIMES), 1.0));
}
