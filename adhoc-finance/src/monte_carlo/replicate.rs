//! A model, a product and a random source, joined as one ensemble.

use adhoc::ensemble::{Ensemble, Paths};
use adhoc::{Real, Scalar};

use crate::model::Model;
use crate::product::Product;

type Normals<'a> = Box<dyn Fn(u32, u32, &mut [f64]) + Sync + 'a>;

pub(super) struct Replicate<'a, M, P> {
    pub model: &'a M,
    pub product: &'a P,
    pub normals: Normals<'a>,
    pub number: u32,
    pub steps: usize,
    /// The number of the product's own inputs.
    pub terms: usize,
}

impl<M: Model, P: Product> Replicate<'_, M, P> {
    pub fn draws(&self, path: u64) -> Vec<f64> {
        let mut draws = vec![0.0; self.steps * self.model.factors()];
        (self.normals)(self.number, path as u32, &mut draws);
        draws
    }

    /// The mean payoffs of so many replicates, path after path.
    pub fn straight_through<T: Scalar>(
        mut self,
        inputs: &[T],
        replicates: u32,
        paths: u64,
    ) -> Vec<T> {
        let (shared, mut totals) = (self.set_up(inputs), vec![T::from(0.0); self.outputs()]);
        for (number, path) in
            (0..replicates).flat_map(|number| (0..paths).map(move |path| (number, path)))
        {
            self.number = number;
            let normals: Vec<T> = self.draws(path).into_iter().map(T::from).collect();
            totals
                .iter_mut()
                .zip(self.payoffs(&shared, &normals))
                .for_each(|(total, payoff)| *total += payoff);
        }
        totals.into_iter().map(|total| total / (f64::from(replicates) * paths as f64)).collect()
    }

    fn payoffs<T: Real>(&self, shared: &[T], normals: &[T]) -> Vec<T> {
        let dates = self.product.dates();
        let (terms, rest) = shared.split_at(self.terms);
        let (today, (discounts, of_model)) = (rest[0], rest[1..].split_at(dates + 1));
        let path = self.model.path(of_model, normals);
        assert!(
            path.len() == self.steps,
            "a path of {} steps has {} spots",
            self.steps,
            path.len()
        );
        let later = path.chunks(self.steps / dates).map(|period| period[period.len() - 1].exp());
        let spots: Vec<T> = [today].into_iter().chain(later).collect();
        self.product.payoffs(terms, &spots, discounts)
    }
}

impl<M: Model, P: Product> Ensemble for Replicate<'_, M, P> {
    fn outputs(&self) -> usize {
        self.product.outputs()
    }

    fn set_up<T: Real>(&self, inputs: &[T]) -> Vec<T> {
        let (of_model, rest) = inputs.split_at(inputs.len() - self.terms - 1);
        let (expiry, dates) = (rest[0], self.product.dates());
        let discounts = (0..=dates)
            .map(|date| self.model.discount(of_model, expiry * (date as f64 / dates as f64)));
        rest[1..]
            .iter()
            .copied()
            .chain([self.model.spot(of_model)])
            .chain(discounts)
            .chain(self.model.set_up(of_model, expiry, self.steps))
            .collect()
    }

    fn path<T: Real>(&self, shared: &[T], paths: Paths<'_>) -> Vec<T> {
        let count = self.steps * self.model.factors();
        let mut draws = vec![0.0; count * paths.numbers().len()];
        for (&path, draws) in paths.numbers().iter().zip(draws.chunks_exact_mut(count)) {
            (self.normals)(self.number, path as u32, draws);
        }
        let normals: Vec<T> =
            (0..count).map(|k| paths.constant(|lane| draws[lane * count + k])).collect();
        self.payoffs(shared, &normals)
    }
}
