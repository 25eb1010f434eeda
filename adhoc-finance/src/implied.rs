//! The volatility that gives a price.

use adhoc::implicit::{Equations, at_root};
use adhoc::prelude::*;
use implied_vol::{DefaultSpecialFn, ImpliedBlackVolatility};

use crate::error::{finite, positive};
use crate::{Error, OptionType, black76};

/// The `vol` at which [`black_scholes()`](crate::black_scholes()) is `price`, with derivatives of
/// any order.
///
/// It is as precise as `price` allows at any strike. Deep in the money that is little, so prefer
/// the option that is out of it. At the intrinsic value it is 0, and its slope is not finite.
///
/// # Errors
///
/// [`Error::Arbitrage`] or [`Error::Invalid`].
pub fn implied_vol<T: Scalar>(
    kind: OptionType,
    price: T,
    spot: T,
    strike: T,
    expiry: T,
    rate: T,
    dividend: T,
) -> Result<T, Error> {
    for (name, value) in [("spot", spot), ("strike", strike), ("expiry", expiry)] {
        positive(name, value.to_f64())?;
    }
    for (name, value) in [("price", price), ("rate", rate), ("dividend", dividend)] {
        finite(name, value.to_f64())?;
    }
    let (forward, growth) = (spot * ((rate - dividend) * expiry).exp(), (rate * expiry).exp());
    let intrinsic = intrinsic(kind, forward, strike);
    let mut time_value = price * growth - intrinsic;
    // A price from the formula itself can round to just under the intrinsic value.
    if intrinsic > 0.0
        && time_value < 0.0
        && -time_value < forward.max(strike) * (8.0 * f64::EPSILON)
    {
        time_value -= time_value.to_f64();
    }
    from_time_value(time_value, forward, strike, expiry).ok_or_else(|| Error::Arbitrage {
        price: price.to_f64(),
        lowest: (intrinsic / growth).to_f64(),
        highest: (if kind == OptionType::Call { forward } else { strike } / growth).to_f64(),
    })
}

/// The same from the undiscounted price of the option that is out of the money.
pub(crate) fn from_time_value<T: Scalar>(
    time_value: T,
    forward: T,
    strike: T,
    expiry: T,
) -> Option<T> {
    if time_value == 0.0 {
        return Some(time_value.sqrt());
    }
    let kind = out_of_the_money(forward, strike);
    let option = ImpliedBlackVolatility::builder()
        .is_call(kind == OptionType::Call)
        .option_price(time_value.to_f64());
    let option =
        option.forward(forward.to_f64()).strike(strike.to_f64()).expiry(expiry.to_f64()).build()?;
    let vol = option
        .calculate::<DefaultSpecialFn>()
        .filter(|vol| vol.is_finite() && time_value < forward.min(strike))?;
    let known = [time_value, forward, strike, expiry];
    // Where the formula has too few digits left to show the root, no slope is to be trusted.
    let with_infinite_slopes = |_| known.iter().map(|&x| (x - x.to_f64()).sqrt()).sum::<T>() + vol;
    Some(at_root(&Priced(kind), &[vol], &known).map_or_else(with_infinite_slopes, |root| root[0]))
}

pub(crate) fn out_of_the_money<T: Scalar>(forward: T, strike: T) -> OptionType {
    if strike < forward { OptionType::Put } else { OptionType::Call }
}

/// What an option is worth above that one, undiscounted. At the money too, its slopes are those
/// of put-call parity.
pub(crate) fn intrinsic<T: Scalar>(kind: OptionType, forward: T, strike: T) -> T {
    if kind == out_of_the_money(forward, strike) {
        T::from(0.0)
    } else {
        (forward - strike) * kind.sign()
    }
}

struct Priced(OptionType);

impl Equations for Priced {
    fn residuals<T: Scalar>(&self, vol: &[T], known: &[T]) -> Vec<T> {
        vec![undiscounted::apply(self.0, known[1], known[2], vol[0], known[3]) - known[0]]
    }
}

#[differentiate(wrt = [forward, strike, vol, expiry])]
pub(crate) fn undiscounted(
    kind: OptionType,
    forward: f64,
    strike: f64,
    vol: f64,
    expiry: f64,
) -> f64 {
    black76(kind, forward, strike, vol, expiry, 0.0)
}
