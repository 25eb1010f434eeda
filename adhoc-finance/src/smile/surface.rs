//! Smiles at several expiries, and volatilities between them.

use adhoc::Scalar;

use super::{Market, Smile};
use crate::error::{at_least, positive, require, rising};
use crate::{Error, OptionType, black_scholes};

/// A volatility for any expiry and strike.
///
/// Total variance is linear in time along a constant `ln(K / F) / sqrt(T)`, which is close to a
/// constant delta; so is each rate times time. Before the first smile and after the last, the
/// volatility along it and the rates are constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface<T = f64>(Vec<Smile<T>>);

impl<T: Scalar> Surface<T> {
    /// # Errors
    ///
    /// Unless there are some `smiles`, all on one spot, and their expiries rise.
    pub fn new(smiles: Vec<Smile<T>>) -> Result<Self, Error> {
        at_least("the number of smiles", smiles.len(), 1)?;
        rising(
            "each expiry",
            &smiles.iter().map(|smile| smile.market().expiry.to_f64()).collect::<Vec<f64>>(),
        )?;
        let first = smiles[0].market().spot.to_f64();
        for spot in smiles.iter().map(|smile| smile.market().spot.to_f64()) {
            require(spot == first, "each spot", &format!("the first one, {first}"), spot)?;
        }
        Ok(Self(smiles))
    }

    /// By expiry.
    pub fn smiles(&self) -> &[Smile<T>] {
        &self.0
    }

    /// The implied volatility.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`]; [`Error::NoVolatility`] if a smile beside `expiry` has none there.
    pub fn vol(&self, strike: T, expiry: T) -> Result<T, Error> {
        positive("strike", strike.to_f64())?;
        let moneyness = (strike / self.market(expiry)?.forward()).ln() / expiry.sqrt();
        let variance = self.blend(expiry, |smile| {
            let own = smile.market();
            let vol = smile.vol(own.forward() * (moneyness * own.expiry.sqrt()).exp());
            vol.map(|vol| vol * vol).map_err(|_| Error::NoVolatility(strike.to_f64()))
        });
        Ok(variance?.sqrt())
    }

    /// The price of a European option at that volatility.
    ///
    /// # Errors
    ///
    /// As [`Self::vol`].
    pub fn price(&self, kind: OptionType, strike: T, expiry: T) -> Result<T, Error> {
        let Market { spot, rate, dividend, .. } = self.market(expiry)?;
        Ok(black_scholes::apply(
            kind,
            spot,
            strike,
            self.vol(strike, expiry)?,
            expiry,
            rate,
            dividend,
        ))
    }

    fn market(&self, expiry: T) -> Result<Market<T>, Error> {
        positive("expiry", expiry.to_f64())?;
        let rate = self.blend(expiry, |smile| Ok(smile.market().rate))?;
        let dividend = self.blend(expiry, |smile| Ok(smile.market().dividend))?;
        Ok(Market { spot: self.0[0].market().spot, expiry, rate, dividend })
    }

    /// A rate per year at `expiry`, whose total is linear between smiles.
    fn blend(&self, expiry: T, rate: impl Fn(&Smile<T>) -> Result<T, Error>) -> Result<T, Error> {
        let after = self.0.partition_point(|smile| smile.market().expiry <= expiry);
        let [early, late] = match (after.checked_sub(1), self.0.get(after)) {
            (Some(before), Some(late)) => [&self.0[before], late],
            _ => return rate(&self.0[after.saturating_sub(1)]),
        };
        let [start, end] = [early, late].map(|smile| smile.market().expiry);
        let share = (expiry - start) / (end - start);
        Ok((rate(early)? * start * (-share + 1.0) + rate(late)? * end * share) / expiry)
    }
}
