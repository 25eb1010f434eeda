//! A local volatility on a grid.

use adhoc::prelude::*;

use super::{Inputs, Volatility};
use crate::Error;
use crate::error::{at_least, exactly, not_negative, positive, rising};

/// Local volatilities at some times and spots: linear between them, in time and in the logarithm
/// of the spot, and flat beyond them.
///
/// Its inputs are `vol[i][j]`, for time `i` and spot `j`. It has kinks, so a simulation gives only
/// its first derivatives.
#[derive(Clone, Debug, PartialEq)]
pub struct Dupire {
    times: Vec<f64>,
    log_spots: Vec<f64>,
    vols: Vec<f64>,
}

impl Dupire {
    /// `vols` has a row for each of `times`, and in that a number for each of `spots`.
    ///
    /// # Errors
    ///
    /// If it has another shape, or an axis is empty or does not rise.
    pub fn new(times: &[f64], spots: &[f64], vols: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        at_least("the number of times", times.len(), 1)?;
        at_least("the number of spots", spots.len(), 1)?;
        rising("each time", times)?;
        rising("each spot", spots)?;
        positive("each spot", spots[0])?;
        exactly("the number of rows of volatilities", vols.len(), times.len())?;
        vols.iter().try_for_each(|row| {
            exactly("the length of each row", row.as_ref().len(), spots.len())
        })?;
        Ok(Self {
            times: times.to_vec(),
            log_spots: spots.iter().map(|spot| spot.ln()).collect(),
            vols: vols.iter().flat_map(AsRef::as_ref).copied().collect(),
        })
    }
}

impl Volatility for Dupire {
    fn inputs(&self) -> Result<Inputs, Error> {
        let width = self.log_spots.len();
        let named = |(k, &vol): (usize, &f64)| {
            let name = format!("vol[{}][{}]", k / width, k % width);
            not_negative(&name, vol).map(|vol| (name, vol))
        };
        self.vols.iter().enumerate().map(named).collect()
    }

    fn order(&self) -> usize {
        1
    }

    fn slice<T: Real>(&self, inputs: &[T], time: T) -> Vec<T> {
        let width = self.log_spots.len();
        (0..width)
            .map(|spot| interpolated(&self.times, &|row| inputs[row * width + spot], time))
            .collect()
    }

    fn at<T: Real>(&self, _: &[T], slice: &[T], log_spot: T) -> T {
        interpolated(&self.log_spots, &|spot| slice[spot], log_spot)
    }
}

fn interpolated<T: Real>(knots: &[f64], value: &impl Fn(usize) -> T, x: T) -> T {
    let in_cell = |cell: usize| match cell {
        0 => value(0),
        _ if cell == knots.len() => value(cell - 1),
        _ => line::apply(x, value(cell - 1), value(cell), knots[cell - 1], knots[cell]),
    };
    search(knots, 0, &in_cell, x)
}

/// A binary search that goes down both sides only where lanes part. Cell `k` ends at knot `k`.
fn search<T: Real>(knots: &[f64], first: usize, in_cell: &impl Fn(usize) -> T, x: T) -> T {
    let middle = knots.len() / 2;
    let Some(&knot) = knots.get(middle) else { return in_cell(first) };
    let below = || search(&knots[..middle], first, in_cell, x);
    let above = || search(&knots[middle + 1..], first + middle + 1, in_cell, x);
    match x.is_below(T::from(knot)) {
        mask if T::all(mask) => below(),
        mask if T::all(!mask) => above(),
        mask => T::select(mask, below(), above()),
    }
}

#[differentiate(wrt = [x, left, right])]
fn line(x: f64, left: f64, right: f64, start: f64, end: f64) -> f64 {
    left + (right - left) * ((x - start) / (end - start))
}
