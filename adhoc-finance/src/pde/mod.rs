//! A European option under a local volatility, by finite differences.

mod lattice;

mod rows;

use std::sync::Arc;

use adhoc::evolution::Evolution;
use adhoc::linear::solve_tridiagonal;
use adhoc::pointwise;
use adhoc::prelude::*;

use crate::Error;
use crate::error::{at_least, exactly, finite, positive, require};
use crate::model::{Diffusion, Inputs, Model, Volatility};
use crate::product::{European, Product, all_inputs};
use lattice::{Times, cubic_weights};
use rows::{Interpolated, Rows};

/// Rannacher's start: Crank-Nicolson alone would leave the payoff's kink ringing in the gamma.
const IMPLICIT_STEPS: usize = 2;

/// How far the grid goes beyond the spot and its forward, in standard deviations there.
const DEVIATIONS: f64 = 8.0;

/// So that a grid has some width with no volatility.
const LEAST_REACH: f64 = 0.01;

/// The pricing equation on an even grid in `ln S`, as an [`Evolution`] from expiry back to today.
///
/// The strike lies half-way between two points, and the grid moves with it. So the price is smooth
/// in every input, and a payoff needs no smoothing. The volatility is read at fixed times, and if it
/// has kinks at fixed levels, so that second derivatives have what its kinks add.
#[derive(Clone, Debug)]
pub struct CrankNicolson<V> {
    model: Arc<Diffusion<V>>,
    option: European,
    inputs: Inputs,
    points: usize,
    steps: usize,
    spacing: f64,
}

impl<V: Volatility> CrankNicolson<V> {
    /// A grid of so many `points` in the spot and `steps` in time, sized for these inputs.
    ///
    /// # Errors
    ///
    /// If an input is out of range, or there are under 8 points or no steps.
    pub fn new(
        model: Diffusion<V>,
        option: European,
        points: usize,
        steps: usize,
    ) -> Result<Self, Error> {
        at_least("the number of points", points, 8)?;
        at_least("the number of steps", steps, 1)?;
        let (inputs, _) = all_inputs(model.inputs()?, &option)?;
        let values: Vec<f64> = inputs.iter().map(|input| input.1).collect();
        let (of_model, expiry, strike) = split(&values);
        positive("strike", strike)?;
        let (market, dt) = (model.market(of_model), expiry / steps as f64);
        let variance_at = |level: f64| {
            let slice =
                |step: usize| model.volatility.slice(market.volatility, dt * (step as f64 + 0.5));
            let vols = (0..steps)
                .map(|step| model.volatility.at(market.volatility, &slice(step), level.ln()));
            vols.map(|vol| vol * vol * dt).sum::<f64>()
        };
        let variance =
            finite("the variance", variance_at(market.spot) + variance_at(strike))? / 2.0;
        let distance =
            (market.spot / strike).ln().abs() + (market.carry * expiry).abs() + variance / 2.0;
        let spacing =
            (distance + DEVIATIONS * variance.sqrt() + LEAST_REACH) / (points / 2 - 2) as f64;
        Ok(Self { model: Arc::new(model), option, inputs, points, steps, spacing })
    }

    /// Those of the model, then `expiry` and `strike`. The evolution takes their values, or others
    /// near them.
    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// `ln(S / K)` at a point.
    fn moneyness(&self, point: usize) -> f64 {
        (point as f64 + 0.5 - (self.points / 2) as f64) * self.spacing
    }

    /// Values of `ln S` on the grid of the first strike, four round each inner point of this
    /// strike's, and the weights that interpolate between those.
    fn fixed_levels<T: Scalar>(&self, strike: T) -> (Vec<T>, [T; 4]) {
        let origin = self.inputs[self.inputs.len() - 1].1.ln();
        let shift = (strike.ln() - origin) / self.spacing;
        let whole = shift.to_f64().floor();
        let level = |point: usize| origin + whole * self.spacing + self.moneyness(point);
        ((0..=self.points).map(|point| level(point).into()).collect(), cubic_weights(shift - whole))
    }
}

/// The inputs of the model, the expiry and the strike.
fn split<T: Copy>(inputs: &[T]) -> (&[T], T, T) {
    let (of_model, &[expiry, strike]) = inputs.split_last_chunk().expect("the inputs were counted");
    (of_model, expiry, strike)
}

impl<V: Volatility + 'static> Evolution for CrankNicolson<V> {
    type Error = Error;

    fn steps(&self) -> usize {
        self.steps
    }

    fn start<T: Scalar>(&self, inputs: &[T]) -> Result<Vec<T>, Error> {
        exactly("the number of inputs", inputs.len(), self.inputs.len())?;
        let (_, _, strike) = split(inputs);
        Ok((0..self.points)
            .map(|point| self.option.payoff.at(strike * self.moneyness(point).exp(), strike))
            .collect())
    }

    // Solves (1 - θ dt L) change = dt L values. Solving for the change, not for the new values,
    // keeps the cancellation in the matrix's adjoint small.
    fn step<T: Scalar>(&self, number: usize, inputs: &[T], values: &[T]) -> Result<Vec<T>, Error> {
        let (of_model, expiry, strike) = split(inputs);
        let (market, dt) = (self.model.market(of_model), expiry / self.steps as f64);
        let times = Times { expiry: self.option.expiry(), steps: self.steps };
        let slices = times.slices(self.steps - 1 - number, expiry, |time| {
            self.model.volatility.slice(market.volatility, time)
        });
        // Far out, the option is worth its payoff on the forward.
        let (left, last) = (dt * (number + 1) as f64, self.points - 1);
        let edges = [0, last].map(|point| {
            let forward = strike * (market.carry * left + self.moneyness(point)).exp();
            (-market.rate * left).exp() * self.option.payoff.at(forward, strike)
        });
        let rows = Rows {
            model: self.model.clone(),
            inputs: market.volatility.len(),
            spacing: self.spacing,
            implicitness: if number < IMPLICIT_STEPS { 1.0 } else { 0.5 },
        };
        let rates = [market.carry, market.rate, dt];
        let [below, own, above] = [0, 1, 2].map(|first| &values[first..][..last - 1]);
        let [lower, diagonal, upper, mut right] = if let [(_, slice)] = &slices[..]
            && self.model.order() >= 2
        {
            let shared = [&rates[..], &[strike.ln()], market.volatility, slice].concat();
            let moneyness: Vec<T> = (1..last).map(|point| self.moneyness(point).into()).collect();
            pointwise(rows, &shared, [&moneyness, below, own, above])
        } else {
            let (levels, weights) = self.fixed_levels(strike);
            let mut shared = market.volatility.to_vec();
            slices
                .iter()
                .for_each(|(weight, slice)| shared.extend([weight].into_iter().chain(slice)));
            let [variances] = pointwise(rows.variances(slices.len()), &shared, [&levels]);
            let [a, b, c, d] = [0, 1, 2, 3].map(|first| &variances[first..][..last - 1]);
            let shared = [&rates[..], &weights].concat();
            pointwise(Interpolated(rows), &shared, [a, b, c, d, below, own, above])
        };
        right[0] -= lower[0] * (edges[0] - values[0]);
        right[last - 2] -= upper[last - 2] * (edges[1] - values[last]);
        let changes = solve_tridiagonal(&lower[1..], &diagonal, &upper[..last - 2], &right)?;
        let mut next = Vec::with_capacity(self.points);
        next.push(edges[0]);
        next.extend(values[1..].iter().zip(&changes).map(|(&value, &change)| value + change));
        next.push(edges[1]);
        Ok(next)
    }

    // The cubic through the four nearest points.
    fn finish<T: Scalar>(&self, inputs: &[T], values: &[T]) -> Result<T, Error> {
        let (of_model, _, strike) = split(inputs);
        let spot = self.model.market(of_model).spot;
        let position = ((spot / strike).ln() - self.moneyness(0)) / self.spacing;
        let is_inside = position >= 1.0 && position < (self.points - 2) as f64;
        require(is_inside, "spot", "within the grid that was made", spot.to_f64())?;
        let below = position.to_f64() as usize;
        let weights = cubic_weights(position - below as f64);
        Ok(values[below - 1..].iter().zip(weights).map(|(&value, weight)| value * weight).sum())
    }
}
