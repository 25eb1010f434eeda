//! The equations of a step between the edges.

use std::sync::Arc;

use adhoc::Pointwise;
use adhoc::prelude::*;

use crate::model::{Diffusion, Volatility};

/// Rows that read the volatility at their `ln(S / K)`. They share the carry, the rate, the step in
/// time, `ln K`, the volatility's inputs and its slice.
pub(super) struct Rows<V> {
    pub model: Arc<Diffusion<V>>,
    /// How many the volatility has.
    pub inputs: usize,
    pub spacing: f64,
    pub implicitness: f64,
}

/// Rows that interpolate four variances. They share the same first three, then the weights.
pub(super) struct Interpolated<V>(pub Rows<V>);

/// The mean variance at `ln S`. Points share the volatility's inputs, then each slice after its weight.
pub(super) struct Variances<V> {
    model: Arc<Diffusion<V>>,
    inputs: usize,
    slices: usize,
}

impl<V> Rows<V> {
    pub fn variances(&self, slices: usize) -> Variances<V> {
        Variances { model: self.model.clone(), inputs: self.inputs, slices }
    }
}

impl<V: Volatility + 'static> Pointwise<4, 4> for Rows<V> {
    #[inline]
    fn at<T: Real>(&self, shared: &[T], [moneyness, near @ ..]: &[T; 4]) -> [T; 4] {
        let ([market @ .., log_strike], rest) =
            shared.split_first_chunk::<4>().expect("the step shares these");
        let (inputs, slice) = rest.split_at(self.inputs);
        let vol = self.model.volatility.at(inputs, slice, *log_strike + *moneyness);
        row_of_vol::apply(near, vol, market, 1.0 / self.spacing, self.implicitness)
    }
}

impl<V: 'static> Pointwise<7, 4> for Interpolated<V> {
    #[inline]
    fn at<T: Real>(&self, shared: &[T], point @ [_, _, _, _, near @ ..]: &[T; 7]) -> [T; 4] {
        let (market, weights) = shared.split_first_chunk::<3>().expect("the step shares these");
        let variance: T = weights.iter().zip(point).map(|(&weight, &own)| weight * own).sum();
        // A cubic can dip below zero.
        let variance = T::select(variance.is_below(0.0.into()), 0.0.into(), variance);
        row::apply(near, variance, market, 1.0 / self.0.spacing, self.0.implicitness)
    }
}

impl<V: Volatility + 'static> Pointwise<1, 1> for Variances<V> {
    #[inline]
    fn at<T: Real>(&self, shared: &[T], [log_spot]: &[T; 1]) -> [T; 1] {
        let (inputs, slices) = shared.split_at(self.inputs);
        let term = |weighted: &[T]| {
            let vol = self.model.volatility.at(inputs, &weighted[1..], *log_spot);
            weighted[0] * vol * vol
        };
        [slices.chunks_exact(slices.len() / self.slices).map(term).sum()]
    }
}

#[differentiate(wrt = [near, vol, market])]
fn row_of_vol(
    near: &[f64; 3],
    vol: f64,
    market: &[f64; 3],
    density: f64,
    implicitness: f64,
) -> [f64; 4] {
    row(near, vol * vol, market, density, implicitness)
}

/// One equation of a step: its three coefficients and its right side.
#[differentiate(wrt = [near, variance, market])]
fn row(
    near: &[f64; 3],
    variance: f64,
    market: &[f64; 3],
    density: f64,
    implicitness: f64,
) -> [f64; 4] {
    let [carry, rate, dt] = *market;
    let half_variance = 0.5 * variance;
    let diffusion = dt * half_variance * (density * density);
    let convection = dt * (carry - half_variance) * (0.5 * density);
    let (below, above) = (near[0] - near[1], near[2] - near[1]);
    [
        implicitness * (convection - diffusion),
        1.0 + implicitness * (2.0 * diffusion + rate * dt),
        -implicitness * (convection + diffusion),
        diffusion * (above + below) + convection * (above - below) - rate * dt * near[1],
    ]
}
