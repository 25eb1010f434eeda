//! Smiles fitted to a strip of market volatilities.

use adhoc::Scalar;
use adhoc::implicit::{Equations, least_squares};

use super::{Convention, Market, Quotes, Smile};
use crate::error::{at_least, exactly, positive, require};
use crate::{Error, OptionType, black76, sabr_vol};

impl<T: Scalar> Smile<T> {
    /// The smile whose volatilities at `strikes` are nearest to `vols`, in least squares.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`], also for under three strikes; [`Error::Solve`] if there is no best fit.
    pub fn calibrate(
        market: Market<T>,
        strikes: &[f64],
        vols: &[T],
        convention: Convention,
    ) -> Result<Self, Error> {
        // A flat smile has a volatility at every strike.
        let flat = nearest_the_money(market, strikes, vols)?;
        let known = [&market.to_array(), vols].concat();
        let fitted = least_squares(&QuotesFit { strikes, convention }, &[flat, 0.0, 0.0], &known)?;
        Self::new(market, quotes(&fitted), convention)
    }
}

/// Hagan's SABR smile of one expiry.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sabr<T = f64> {
    /// Its market.
    pub market: Market<T>,
    /// The level of volatility.
    pub alpha: T,
    /// The exponent of the forward.
    pub beta: T,
    /// The correlation of the forward with its volatility.
    pub rho: T,
    /// The volatility of volatility.
    pub nu: T,
}

impl<T: Scalar> Sabr<T> {
    /// As [`Smile::calibrate`]. `beta` is given, since a smile hardly tells it from `rho`.
    ///
    /// # Errors
    ///
    /// The same.
    pub fn calibrate(
        market: Market<T>,
        strikes: &[f64],
        vols: &[T],
        beta: T,
    ) -> Result<Self, Error> {
        let level = nearest_the_money(market, strikes, vols)?;
        require((0.0..=1.0).contains(&beta.to_f64()), "beta", "from 0 to 1", beta.to_f64())?;
        let alpha = level * market.forward().to_f64().powf(1.0 - beta.to_f64());
        let guess = [alpha.ln(), 0.0, (0.5 / market.expiry.to_f64().sqrt()).ln()];
        let known = [&market.to_array()[..], &[beta], vols].concat();
        Ok(Self::unbounded(&least_squares(&SabrFit(strikes), &guess, &known)?, &known))
    }

    /// The implied volatility.
    pub fn vol(&self, strike: T) -> T {
        sabr_vol::apply(
            self.market.forward(),
            strike,
            self.market.expiry,
            self.alpha,
            self.beta,
            self.rho,
            self.nu,
        )
    }

    /// The price of a European option.
    pub fn price(&self, kind: OptionType, strike: T) -> T {
        black76::apply(
            kind,
            self.market.forward(),
            strike,
            self.vol(strike),
            self.market.expiry,
            self.market.rate,
        )
    }

    /// From unknowns that may take any value.
    fn unbounded(unknowns: &[T], known: &[T]) -> Self {
        Self {
            market: Market::from_slice(known),
            alpha: unknowns[0].exp(),
            beta: known[4],
            rho: unknowns[1].tanh(),
            nu: unknowns[2].exp(),
        }
    }
}

/// Checks a strip, and gives the volatility at its strike that is nearest the forward.
fn nearest_the_money<T: Scalar>(
    market: Market<T>,
    strikes: &[f64],
    vols: &[T],
) -> Result<f64, Error> {
    market.check()?;
    at_least("the number of strikes", strikes.len(), 3)?;
    exactly("the number of volatilities", vols.len(), strikes.len())?;
    let mut nearest = (f64::INFINITY, 0.0);
    for (&strike, vol) in strikes.iter().zip(vols) {
        let distance = (positive("each strike", strike)? / market.forward().to_f64()).ln().abs();
        let vol = positive("each volatility", vol.to_f64())?;
        nearest = if distance < nearest.0 { (distance, vol) } else { nearest };
    }
    Ok(nearest.1)
}

fn quotes<T: Scalar>(unknowns: &[T]) -> Quotes<T> {
    Quotes { atm: unknowns[0], rr25: unknowns[1], bf25: unknowns[2] }
}

/// Its parameters are a market, then the volatilities.
struct QuotesFit<'a> {
    strikes: &'a [f64],
    convention: Convention,
}

impl Equations for QuotesFit<'_> {
    // The solver steps back from a NaN.
    fn residuals<T: Scalar>(&self, unknowns: &[T], known: &[T]) -> Vec<T> {
        let smile = Smile::new(Market::from_slice(known), quotes(unknowns), self.convention).ok();
        let vol = |strike: f64| {
            smile.and_then(|smile| smile.vol(strike.into()).ok()).unwrap_or(f64::NAN.into())
        };
        self.strikes
            .iter()
            .zip(&known[4..])
            .map(|(&strike, &quoted)| vol(strike) - quoted)
            .collect()
    }
}

/// Its parameters are a market, beta, then the volatilities.
struct SabrFit<'a>(&'a [f64]);

impl Equations for SabrFit<'_> {
    fn residuals<T: Scalar>(&self, unknowns: &[T], known: &[T]) -> Vec<T> {
        let sabr = Sabr::unbounded(unknowns, known);
        self.0
            .iter()
            .zip(&known[5..])
            .map(|(&strike, &quoted)| sabr.vol(strike.into()) - quoted)
            .collect()
    }
}
