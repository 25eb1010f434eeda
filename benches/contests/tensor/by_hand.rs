//! The tensor without automatic differentiation: closed forms, and bumping.

use super::add_checked;
use crate::contests::Contest;
use crate::contests::book::Row;
use crate::contests::plain::{cdf, density, plain_price};

/// The value, the gradient, and the upper triangle of the Hessian row by row.
type Tensor = (f64, [f64; 4], [f64; 10]);

pub fn add(contest: &mut Contest) {
    let first = |&(value, gradient): &(f64, [f64; 4]), inputs: &[usize]| {
        read(&(value, gradient, [f64::NAN; 10]), inputs)
    };
    let lower = |(value, gradient, _): Tensor| (value, gradient);
    add_checked(contest, ("by hand", 1, 1e-11), move |row| lower(closed_forms(row)), first);
    add_checked(contest, ("by hand", 2, 1e-11), closed_forms, read);
    add_checked(contest, ("bumping", 1, 1e-4), bumped_once, first);
    add_checked(contest, ("bumping", 2, 1e-4), bumped_twice, read);
}

fn read((value, gradient, hessian): &Tensor, inputs: &[usize]) -> f64 {
    match *inputs {
        [i] => gradient[i],
        [i, j] => hessian[position(i, j)],
        _ => *value,
    }
}

fn position(i: usize, j: usize) -> usize {
    [0, 3, 5, 6][i] + j
}

/// Inlined, so that order 1 pays for no second derivative.
#[inline(always)]
fn closed_forms([s, k, v, t]: Row) -> Tensor {
    let root = t.sqrt();
    let (w, ratio) = (v * root, s / k);
    let d1 = ratio.ln() / w + w / 2.0;
    let d2 = d1 - w;
    let (n1, n2, bell) = (cdf(d1), cdf(d2), density(d1));
    let (vega, to_time, over_v) = (s * bell * root, v / (2.0 * t), 1.0 / v);
    let (gamma, vanna, strike_vanna) =
        (bell / (s * w), -bell * d2 * over_v, bell * ratio * d1 * over_v);
    let volga = vega * d1 * d2 * over_v;
    let hessian = [
        gamma,
        -gamma * ratio,
        vanna,
        vanna * to_time,
        gamma * ratio * ratio,
        strike_vanna,
        strike_vanna * to_time,
        volga,
        (volga + vega * over_v) * to_time,
        (volga - vega * over_v) * to_time * to_time,
    ];
    (s * n1 - k * n2, [n1, -n2, vega, vega * to_time], hessian)
}

fn bumped(mut row: Row, inputs: &[usize], share: f64) -> f64 {
    inputs.iter().for_each(|&input| row[input] *= 1.0 + share);
    plain_price(row[0], row[1], row[2], row[3])
}

/// One-sided, from five prices.
fn bumped_once(row: Row) -> (f64, [f64; 4]) {
    const SHARE: f64 = 1e-7;
    let value = bumped(row, &[], 0.0);
    (value, [0, 1, 2, 3].map(|i| (bumped(row, &[i], SHARE) - value) / (SHARE * row[i])))
}

/// Central, from 21 prices.
fn bumped_twice(row: Row) -> Tensor {
    const SHARE: f64 = 1e-4;
    let (value, steps) = (bumped(row, &[], 0.0), row.map(|x| SHARE * x));
    let sides = |inputs: &[usize]| [SHARE, -SHARE].map(|share| bumped(row, inputs, share) - value);
    let (single, mut hessian) = ([0, 1, 2, 3].map(|i| sides(&[i])), [0.0; 10]);
    let bend = |[up, down]: [f64; 2]| up + down;
    for i in 0..4 {
        hessian[position(i, i)] = bend(single[i]) / (steps[i] * steps[i]);
        for j in i + 1..4 {
            let cross = bend(sides(&[i, j])) - bend(single[i]) - bend(single[j]);
            hessian[position(i, j)] = cross / (2.0 * steps[i] * steps[j]);
        }
    }
    (value, [0, 1, 2, 3].map(|i| (single[i][0] - single[i][1]) / (2.0 * steps[i])), hessian)
}
