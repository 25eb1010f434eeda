//! The Vanna-Volga method, of Castagna and Mercurio (2007).

use adhoc::linear;
use adhoc::prelude::*;

use super::pillars::pillars;
use super::{Convention, Market, Pillar, Quotes};
use crate::error::positive;
use crate::implied::{from_time_value, intrinsic, out_of_the_money, undiscounted};
use crate::{Error, OptionType, black76};

/// Below this share of the forward, the terms of a price have lost digits to underflow.
const LEAST_PRICE: f64 = 1e-280;

/// The smile of one expiry.
///
/// An option is worth its price at the at-the-money volatility, plus what the market charges above
/// that for the three pillar options that match its vega, vanna and volga.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Smile<T = f64> {
    market: Market<T>,
    quotes: Quotes<T>,
    pillars: [Pillar<T>; 3],
    pub(super) pricer: Pricer<T>,
}

/// All that an undiscounted price needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pricer<T> {
    forward: T,
    vol: T,
    expiry: T,
    /// What the market charges for a unit of vega, of vanna and of volga.
    charges: [T; 3],
}

#[differentiate(select = [vega = d(vol), vanna = d(forward) * d(vol), volga = d(vol).pow::<2>()], wrt = [strike, expiry])]
fn hedged(kind: OptionType, forward: f64, strike: f64, vol: f64, expiry: f64) -> f64 {
    black76(kind, forward, strike, vol, expiry, 0.0)
}

impl<T: Scalar> Pricer<T> {
    /// The flat price of the option that is out of the money, and its vega, vanna and volga.
    fn flat(&self, strike: T) -> (T, [T; 3]) {
        let kind = out_of_the_money(self.forward, strike);
        let option = hedged::eval_on(kind, self.forward, strike, self.vol, self.expiry);
        (option.value, [option.vega, option.vanna, option.volga])
    }

    /// The smile's price of that option.
    pub fn time_value(&self, strike: T) -> T {
        let (price, greeks) = self.flat(strike);
        greeks
            .into_iter()
            .zip(self.charges)
            .fold(price, |price, (greek, charge)| price + greek * charge)
    }

    pub fn map<U>(self, f: impl Fn(T) -> U) -> Pricer<U> {
        Pricer {
            forward: f(self.forward),
            vol: f(self.vol),
            expiry: f(self.expiry),
            charges: self.charges.map(f),
        }
    }
}

impl<T: Scalar> Smile<T> {
    /// The smile through these quotes.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] or [`Error::NoPillars`].
    pub fn new(
        market: Market<T>,
        quotes: Quotes<T>,
        convention: Convention,
    ) -> Result<Self, Error> {
        market.check()?;
        let (pillars, forward, expiry) =
            (pillars(market, quotes, convention)?, market.forward(), market.expiry);
        let mut pricer = Pricer { forward, vol: quotes.atm, expiry, charges: [T::from(0.0); 3] };
        let flat = pillars.map(|pillar| pricer.flat(pillar.strike));
        let quoted = pillars.map(|Pillar { strike, vol }| {
            undiscounted::apply(out_of_the_money(forward, strike), forward, strike, vol, expiry)
        });
        let charges = linear::solve(
            flat.map(|flat| flat.1).as_flattened(),
            &[0, 1, 2].map(|k| quoted[k] - flat[k].0),
        )?;
        pricer.charges.copy_from_slice(&charges);
        Ok(Self { market, quotes, pillars, pricer })
    }

    /// Its market.
    pub fn market(&self) -> Market<T> {
        self.market
    }

    /// Its quotes.
    pub fn quotes(&self) -> Quotes<T> {
        self.quotes
    }

    /// The 25-delta put's, that at the money, and the 25-delta call's.
    pub fn pillars(&self) -> [Pillar<T>; 3] {
        self.pillars
    }

    /// How much of each pillar option has the vega, vanna and volga of one at `strike`.
    ///
    /// # Errors
    ///
    /// Unless `strike` is positive.
    pub fn weights(&self, strike: T) -> Result<[T; 3], Error> {
        positive("strike", strike.to_f64())?;
        let greeks = self.pillars.map(|pillar| self.pricer.flat(pillar.strike).1);
        let by_greek: [T; 9] = std::array::from_fn(|k| greeks[k % 3][k / 3]);
        let weights = linear::solve(&by_greek, &self.pricer.flat(strike).1)?;
        Ok([weights[0], weights[1], weights[2]])
    }

    /// The price of a European option.
    ///
    /// # Errors
    ///
    /// [`Error::NoVolatility`] where the method's price is outside the bounds of no arbitrage.
    pub fn price(&self, kind: OptionType, strike: T) -> Result<T, Error> {
        Ok((self.time_value(strike)? + intrinsic(kind, self.pricer.forward, strike))
            * self.market.discount())
    }

    /// The implied volatility of that price.
    ///
    /// # Errors
    ///
    /// The same, and also some 35 standard deviations out, where the price underflows.
    pub fn vol(&self, strike: T) -> Result<T, Error> {
        let (time_value, forward) = (self.time_value(strike)?, self.pricer.forward);
        let vol = (time_value > forward * LEAST_PRICE)
            .then(|| from_time_value(time_value, forward, strike, self.market.expiry));
        vol.flatten().ok_or(Error::NoVolatility(strike.to_f64()))
    }

    /// Its first-order approximation: the parabola through the pillars in the log of the strike.
    ///
    /// # Errors
    ///
    /// [`Error::NoVolatility`] where that is not positive.
    pub fn first_order_vol(&self, strike: T) -> Result<T, Error> {
        positive_vol(self.parabola(strike, |pillar| pillar.vol)?, strike)
    }

    /// Its second-order approximation, which holds further into the wings.
    ///
    /// # Errors
    ///
    /// [`Error::NoVolatility`] where that is not real and positive.
    pub fn second_order_vol(&self, strike: T) -> Result<T, Error> {
        let Pricer { forward, vol, expiry, .. } = self.pricer;
        let d1_d2 = |strike: T| {
            (forward / strike).ln().powi(2) / (vol * vol * expiry) - vol * vol * expiry * 0.25
        };
        let gain = self.parabola(strike, |pillar| {
            (pillar.vol - vol) * (vol * 2.0 + d1_d2(pillar.strike) * (pillar.vol - vol))
        })?;
        // The root of d1 d2 x² + 2 vol x = gain, in the form that holds where d1 d2 is zero.
        positive_vol(vol + gain / (vol + (vol * vol + d1_d2(strike) * gain).sqrt()), strike)
    }

    fn time_value(&self, strike: T) -> Result<T, Error> {
        positive("strike", strike.to_f64())?;
        let value = self.pricer.time_value(strike);
        if value >= 0.0 && value < self.pricer.forward.min(strike) {
            Ok(value)
        } else {
            Err(Error::NoVolatility(strike.to_f64()))
        }
    }

    fn parabola(&self, strike: T, height: impl Fn(Pillar<T>) -> T) -> Result<T, Error> {
        positive("strike", strike.to_f64())?;
        let term = |k: usize| {
            let (own, others) =
                (self.pillars[k], [1, 2].map(|step| self.pillars[(k + step) % 3].strike));
            others.into_iter().fold(height(own), |term, other| {
                term * (other / strike).ln() / (other / own.strike).ln()
            })
        };
        Ok((0..3).map(term).sum())
    }
}

fn positive_vol<T: Scalar>(vol: T, strike: T) -> Result<T, Error> {
    if vol > 0.0 { Ok(vol) } else { Err(Error::NoVolatility(strike.to_f64())) }
}
