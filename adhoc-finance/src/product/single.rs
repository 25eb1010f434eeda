//! Products with one price.

use adhoc::{Real, smooth};

use super::{Payoff, Product};
use crate::error::positive;
use crate::model::Inputs;
use crate::{Barrier, Error};

/// A payoff on the spot at expiry. Its input is `strike`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct European {
    pub(crate) payoff: Payoff,
    expiry: f64,
}

impl European {
    /// One that expires in so many years.
    pub fn new(payoff: Payoff, expiry: f64) -> Self {
        Self { payoff, expiry }
    }

    /// The same payoff on the arithmetic mean of the spot at so many `dates`.
    pub fn averaged(self, dates: usize) -> Asian {
        Asian { option: self, dates }
    }

    /// The same option with a barrier at `level`, watched today and at so many `dates`.
    pub fn with_barrier(self, barrier: Barrier, level: f64, dates: usize) -> DiscreteBarrier {
        DiscreteBarrier { option: self, barrier, level, dates }
    }
}

/// What [`European::averaged`] makes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Asian {
    option: European,
    dates: usize,
}

/// What [`European::with_barrier`] makes. Its inputs are `strike` and `level`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiscreteBarrier {
    option: European,
    barrier: Barrier,
    level: f64,
    dates: usize,
}

impl Product for European {
    fn expiry(&self) -> f64 {
        self.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        self.payoff.inputs()
    }

    fn order(&self) -> usize {
        self.payoff.order()
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        vec![self.payoff.at(spots[1], inputs[0]) * discounts[1]]
    }
}

impl Product for Asian {
    fn expiry(&self) -> f64 {
        self.option.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        self.option.inputs()
    }

    fn dates(&self) -> usize {
        self.dates
    }

    fn order(&self) -> usize {
        self.option.order()
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        let mean = spots[1..].iter().sum::<T>() / self.dates as f64;
        vec![self.option.payoff.at(mean, inputs[0]) * discounts[self.dates]]
    }
}

impl Product for DiscreteBarrier {
    fn expiry(&self) -> f64 {
        self.option.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        Ok([self.option.inputs()?, vec![("level".into(), positive("level", self.level)?)]].concat())
    }

    fn dates(&self) -> usize {
        self.dates
    }

    fn order(&self) -> usize {
        if self.option.payoff.width > 0.0 { 2 } else { 0 }
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        let (payoff, last) = (self.option.payoff, self.dates);
        let distance = |&spot: &T| (spot - inputs[1]) * self.barrier.safe_side();
        // Today's spot is known, so smoothing it would only bend the Greeks near the barrier.
        let untouched = smooth::step(distance(&spots[0]), 0.0)
            * smooth::survival(spots[1..].iter().map(distance), payoff.width);
        let alive = if self.barrier.knocks_in() { -untouched + 1.0 } else { untouched };
        vec![alive * payoff.at(spots[last], inputs[0]) * discounts[last]]
    }
}
