//! From quotes by delta to three strikes.

use adhoc::implicit::{Equations, root};
use adhoc::prelude::*;

use super::{Market, Quotes};
use crate::error::positive;
use crate::implied::undiscounted;
use crate::{Error, OptionType};

const QUOTED_DELTA: f64 = 0.25;

/// How quotes name their strikes. By default, by spot delta and the delta-neutral straddle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Convention {
    /// Which delta is 25.
    pub delta: Delta,
    /// Which strike is at the money.
    pub atm: Atm,
}

impl Convention {
    /// One with these choices.
    pub fn new(delta: Delta, atm: Atm) -> Self {
        Self { delta, atm }
    }
}

/// A kind of delta.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delta {
    /// The hedge in the spot.
    #[default]
    Spot,
    /// The hedge in the forward.
    Forward,
    /// The first, less a premium that is paid in the foreign currency.
    SpotPremiumAdjusted,
    /// The second, likewise.
    ForwardPremiumAdjusted,
}

/// A strike that counts as at the money.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Atm {
    /// That at which a straddle has no delta of the quoted kind.
    #[default]
    DeltaNeutral,
    /// The forward.
    Forward,
}

/// A point that a smile goes through.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pillar<T = f64> {
    /// Its strike.
    pub strike: T,
    /// Its volatility.
    pub vol: T,
}

/// The put's, that at the money, and the call's.
pub(super) fn pillars<T: Scalar>(
    market: Market<T>,
    quotes: Quotes<T>,
    convention: Convention,
) -> Result<[Pillar<T>; 3], Error> {
    let (wings, skew) = (quotes.atm + quotes.bf25, quotes.rr25 * 0.5);
    let vols = [wings - skew, quotes.atm, wings + skew];
    for (name, vol) in
        [("atm", vols[1]), ("atm + bf25 - rr25 / 2", vols[0]), ("atm + bf25 + rr25 / 2", vols[2])]
    {
        positive(name, vol.to_f64())?;
    }
    let is_adjusted =
        matches!(convention.delta, Delta::SpotPremiumAdjusted | Delta::ForwardPremiumAdjusted);
    let forward_delta = match convention.delta {
        Delta::Spot | Delta::SpotPremiumAdjusted => {
            (market.dividend * market.expiry).exp() * QUOTED_DELTA
        }
        _ => T::from(QUOTED_DELTA),
    };
    let [put, atm, call] = vols.map(|vol| vol * market.expiry.sqrt());
    let wing = |kind: OptionType, deviation: T| {
        let plain = deviation * (deviation * 0.5 - norm_inv(forward_delta) * kind.sign());
        if is_adjusted {
            Adjusted(kind).moneyness(plain.to_f64(), deviation, forward_delta)
        } else {
            Some(plain)
        }
    };
    let middle = match convention.atm {
        Atm::DeltaNeutral => atm * atm * if is_adjusted { -0.5 } else { 0.5 },
        Atm::Forward => T::from(0.0),
    };
    match (wing(OptionType::Put, put), wing(OptionType::Call, call)) {
        (Some(low), Some(high)) if low < middle && middle < high => {
            let (forward, moneyness) = (market.forward(), [low, middle, high]);
            Ok([0, 1, 2].map(|k| Pillar { strike: forward * moneyness[k].exp(), vol: vols[k] }))
        }
        _ => Err(Error::NoPillars),
    }
}

/// The size of a premium-adjusted forward delta in `ln(K / F)`, given the deviation, less a target.
struct Adjusted(OptionType);

impl Adjusted {
    /// A call has two such strikes, or none. The market means the higher, which is the first one
    /// below the strike of the plain delta; so is a put's only one.
    fn moneyness<T: Scalar>(&self, plain: f64, deviation: T, delta: T) -> Option<T> {
        const STEPS_A_DEVIATION: f64 = 16.0;
        const STEPS: u8 = 128;
        let known = [deviation.to_f64(), delta.to_f64()];
        let is_past = |&x: &f64| self.residuals(&[x], &known)[0] * self.0.sign() > 0.0;
        let low = (1..=STEPS)
            .map(|k| plain - f64::from(k) * known[0] / STEPS_A_DEVIATION)
            .find(is_past)?;
        root(self, [low, plain], &[deviation, delta]).ok()
    }
}

impl Equations for Adjusted {
    fn residuals<T: Scalar>(&self, moneyness: &[T], known: &[T]) -> Vec<T> {
        let option =
            undiscounted::eval_on(self.0, T::from(1.0), moneyness[0].exp(), known[0], T::from(1.0));
        vec![(option.d_forward - option.value) * self.0.sign() - known[1]]
    }
}
