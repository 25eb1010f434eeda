//! Where the volatility is read: at levels and times that stay put when the strike or the expiry moves.
//!
//! Read at the grid's own points, a kink would slip between them, and no second derivative would
//! have its share. Differences between fixed samples do. At the inputs that the grid was made for,
//! the two sets of points are the same.

use std::collections::BTreeMap;

use adhoc::prelude::*;

/// The middles of the steps in time, for the expiry that the grid was made for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Times {
    pub expiry: f64,
    pub steps: usize,
}

impl Times {
    /// The slices whose variances, with these weights, make the mean over a step, counted from today.
    /// It is one slice wherever they are linear in time.
    pub fn slices<T: Scalar>(
        self,
        step: usize,
        expiry: T,
        slice: impl Fn(T) -> Vec<T>,
    ) -> Vec<(T, Vec<T>)> {
        let is_near = expiry >= 0.5 * self.expiry && expiry <= 2.0 * self.expiry;
        let fixed = if is_near { self.expiry } else { expiry.to_f64() };
        if !fixed.is_normal() {
            return vec![(1.0.into(), slice(expiry / self.steps as f64 * (step as f64 + 0.5)))];
        }
        let middle = |cell: usize| fixed / self.steps as f64 * (cell as f64 + 0.5);
        let weights = self.weights(step, expiry / fixed).into_iter();
        let slices: Vec<(T, Vec<T>)> =
            weights.map(|(cell, weight)| (weight, slice(middle(cell).into()))).collect();
        let numbers = 0..slices[0].1.len();
        let is_straight = |near: &[(T, Vec<T>)]| {
            numbers.clone().all(|k| {
                let [a, b, c] = [0, 1, 2].map(|cell| near[cell].1[k].to_f64());
                (a - 2.0 * b + c).abs() <= 16.0 * f64::EPSILON * (a.abs() + c.abs())
            })
        };
        if slices.len() < 3 || !slices.windows(3).all(is_straight) {
            return slices;
        }
        let mean = |k: usize| slices.iter().map(|(weight, slice)| *weight * slice[k]).sum();
        vec![(1.0.into(), numbers.clone().map(mean).collect())]
    }

    /// The weight of each of some neighbouring samples in the mean over a step, when all times are
    /// `stretch` times as long.
    ///
    /// Round each sample the variance is a line whose mean is that sample, so the steps always
    /// share it out exactly. The slope is towards the next sample, unless that lies beyond the expiry.
    fn weights<T: Scalar>(self, step: usize, stretch: T) -> BTreeMap<usize, T> {
        let ends = [step, step + 1].map(|end| stretch * end as f64);
        let [first, last] = ends.map(|end| (end.to_f64().ceil() as usize).saturating_sub(1));
        let mut weights = BTreeMap::new();
        for cell in first..=last {
            let start = if cell == first { ends[0] - cell as f64 } else { 0.0.into() };
            let end = if cell == last { ends[1] - cell as f64 } else { 1.0.into() };
            let neighbour = if cell + 1 < self.steps.max(2) { cell + 1 } else { cell - 1 };
            let share = (end - start) / stretch;
            let lean = share * (start + end - 1.0) * (0.5 * (neighbour as f64 - cell as f64));
            for (sample, weight) in [(cell, share - lean), (neighbour, lean)] {
                *weights.entry(sample).or_insert(T::from(0.0)) += weight;
            }
        }
        // A third shows whether they are on a line.
        if weights.len() == 2 && self.steps > 2 {
            let lowest = weights.keys().copied().min().unwrap_or(0);
            weights.insert(lowest.checked_sub(1).unwrap_or(2), 0.0.into());
        }
        weights
    }
}

/// The weights of the values at -1, 0, 1 and 2 in their cubic at `x`.
pub(super) fn cubic_weights<T: Real>(x: T) -> [T; 4] {
    let nodes = [-1.0, 0.0, 1.0, 2.0];
    nodes.map(|own| {
        let others = nodes.into_iter().filter(|&other| other != own);
        others.map(|other| (x - other) / (own - other)).product()
    })
}
