//! Many prices on the same paths, and their total.

use adhoc::Real;

use super::{Payoff, Product};
use crate::Error;
use crate::error::{at_least, require};
use crate::model::Inputs;

/// European options on the same paths, each with its own price. Their strikes are not inputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Strip {
    expiry: f64,
    dates: usize,
    options: Vec<(usize, Payoff)>,
}

impl Strip {
    /// Each of `options` expires at the date of that number, from 1 to `dates`.
    pub fn new(
        expiry: f64,
        dates: usize,
        options: impl IntoIterator<Item = (usize, Payoff)>,
    ) -> Self {
        Self { expiry, dates, options: options.into_iter().collect() }
    }
}

/// The sum of another product's prices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Total<P>(pub P);

impl Product for Strip {
    fn expiry(&self) -> f64 {
        self.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        at_least("the number of options", self.options.len(), 1)?;
        for &(date, payoff) in &self.options {
            let range = format!("from 1 to {}", self.dates);
            require((1..=self.dates).contains(&date), "each option's date", &range, date as f64)?;
            payoff.inputs()?;
        }
        Ok(Vec::new())
    }

    fn dates(&self) -> usize {
        self.dates
    }

    fn outputs(&self) -> usize {
        self.options.len()
    }

    fn order(&self) -> usize {
        self.options.iter().map(|(_, payoff)| payoff.order()).min().unwrap_or(2)
    }

    fn payoffs<T: Real>(&self, _: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        let paid = |&(date, payoff): &(usize, Payoff)| {
            payoff.at(spots[date], payoff.strike.into()) * discounts[date]
        };
        self.options.iter().map(paid).collect()
    }
}

impl<P: Product> Product for Total<P> {
    fn expiry(&self) -> f64 {
        self.0.expiry()
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        self.0.inputs()
    }

    fn dates(&self) -> usize {
        self.0.dates()
    }

    fn order(&self) -> usize {
        self.0.order()
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        vec![self.0.payoffs(inputs, spots, discounts).into_iter().sum()]
    }
}
