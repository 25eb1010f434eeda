//! An asset with a constant rate and a local volatility.

use adhoc::prelude::*;

use super::{Inputs, Model};
use crate::Error;
use crate::error::{finite, not_negative, positive};

/// A volatility that depends on time and on the spot.
pub trait Volatility: Sync {
    /// As [`Model::inputs`].
    ///
    /// # Errors
    ///
    /// If one is out of range.
    fn inputs(&self) -> Result<Inputs, Error>;
    /// As [`Model::order`]: 1 if it has kinks in the spot, and 2 if it has none.
    fn order(&self) -> usize;
    /// What depends on time alone. It must be as long at any time. Any kink or jump in time
    /// belongs here, where the PDE looks for it.
    fn slice<T: Real>(&self, inputs: &[T], time: T) -> Vec<T>;
    /// The volatility at the time of `slice`.
    fn at<T: Real>(&self, inputs: &[T], slice: &[T], log_spot: T) -> T;
}

/// `dS / S = (rate - dividend) dt + volatility dW`.
///
/// Its inputs are `spot`, `rate`, `dividend` if it was given one, and those of the volatility. A
/// path takes Euler steps in `ln S`, with the volatility at the middle of each step in time.
#[derive(Clone, Debug, PartialEq)]
pub struct Diffusion<V> {
    spot: f64,
    rate: f64,
    dividend: Option<f64>,
    pub(crate) volatility: V,
    volatility_inputs: usize,
}

/// The inputs of a [`Diffusion`], by name.
pub(crate) struct Market<'a, T> {
    pub spot: T,
    pub rate: T,
    /// The rate less the dividend.
    pub carry: T,
    pub volatility: &'a [T],
}

impl<V: Volatility> Diffusion<V> {
    /// One with no dividend.
    pub fn new(spot: f64, rate: f64, volatility: V) -> Self {
        let volatility_inputs = volatility.inputs().map_or(0, |inputs| inputs.len());
        Self { spot, rate, dividend: None, volatility, volatility_inputs }
    }

    /// Adds a continuous dividend yield, or a foreign rate.
    #[must_use]
    pub fn dividend(self, dividend: f64) -> Self {
        Self { dividend: Some(dividend), ..self }
    }

    pub(crate) fn market<'a, T: Real>(&self, inputs: &'a [T]) -> Market<'a, T> {
        let (own, volatility) = inputs.split_at(2 + self.dividend.iter().len());
        let carry = own.get(2).map_or(own[1], |&dividend| own[1] - dividend);
        Market { spot: own[0], rate: own[1], carry, volatility }
    }
}

impl<V: Volatility> Model for Diffusion<V> {
    fn inputs(&self) -> Result<Inputs, Error> {
        let mut inputs = vec![
            ("spot".into(), positive("spot", self.spot)?),
            ("rate".into(), finite("rate", self.rate)?),
        ];
        if let Some(dividend) = self.dividend {
            inputs.push(("dividend".into(), finite("dividend", dividend)?));
        }
        Ok([inputs, self.volatility.inputs()?].concat())
    }

    fn order(&self) -> usize {
        self.volatility.order()
    }

    fn spot<T: Real>(&self, inputs: &[T]) -> T {
        self.market(inputs).spot
    }

    fn discount<T: Real>(&self, inputs: &[T], time: T) -> T {
        (-self.market(inputs).rate * time).exp()
    }

    fn set_up<T: Real>(&self, inputs: &[T], expiry: T, steps: usize) -> Vec<T> {
        let (market, dt) = (self.market(inputs), expiry / steps as f64);
        let mut shared = vec![market.spot.ln(), dt.sqrt(), market.carry * dt];
        shared.extend(market.volatility);
        shared.extend(
            (0..steps).flat_map(|step| {
                self.volatility.slice(market.volatility, dt * (step as f64 + 0.5))
            }),
        );
        shared
    }

    fn path<T: Real>(&self, shared: &[T], normals: &[T]) -> Vec<T> {
        let (&[start, root_dt, drift], rest) =
            shared.split_first_chunk().expect("the set-up has these");
        let (inputs, slices) = rest.split_at(self.volatility_inputs);
        let width = slices.len() / normals.len();
        let mut log_spot = start;
        let advance = |(step, &normal): (usize, &T)| {
            let vol = self.volatility.at(inputs, &slices[step * width..][..width], log_spot);
            log_spot = euler::apply(log_spot, vol, root_dt, drift, normal);
            log_spot
        };
        normals.iter().enumerate().map(advance).collect()
    }
}

// `normal` is an input so that each lane can have its own.
#[differentiate(wrt = [log_spot, vol, root_dt, drift, normal])]
fn euler(log_spot: f64, vol: f64, root_dt: f64, drift: f64, normal: f64) -> f64 {
    let deviation = vol * root_dt;
    log_spot + drift + deviation * (normal - 0.5 * deviation)
}

/// The one volatility of Black and Scholes. Its input is `vol`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flat(pub f64);

impl Volatility for Flat {
    fn inputs(&self) -> Result<Inputs, Error> {
        Ok(vec![("vol".into(), not_negative("vol", self.0)?)])
    }

    fn order(&self) -> usize {
        2
    }

    fn slice<T: Real>(&self, _: &[T], _: T) -> Vec<T> {
        Vec::new()
    }

    fn at<T: Real>(&self, inputs: &[T], _: &[T], _: T) -> T {
        inputs[0]
    }
}
