//! Options that pay all or nothing, in the Black-Scholes model.

use adhoc::prelude::*;

use crate::OptionType;
use crate::black::{chances, discount, forward};

/// Pays 1 at expiry if the option is then in the money.
///
/// With no time or no volatility it is the discounted payoff at the forward, with the derivatives of
/// that. If the forward is then exactly the strike, every output is NaN.
#[differentiate(wrt = [spot, strike, vol, expiry, rate, dividend], order = 2)]
pub fn cash_or_nothing(
    kind: OptionType,
    spot: f64,
    strike: f64,
    vol: f64,
    expiry: f64,
    rate: f64,
    dividend: f64,
) -> f64 {
    let (_, cash) =
        chances(kind.sign(), forward(spot, expiry, rate, dividend), strike, vol, expiry);
    discount(rate, expiry) * cash
}

/// Pays one unit of the asset at expiry if the option is then in the money.
///
/// With no time or no volatility it is the discounted payoff at the forward, with the derivatives of
/// that. If the forward is then exactly the strike, every output is NaN.
#[differentiate(wrt = [spot, strike, vol, expiry, rate, dividend], order = 2)]
pub fn asset_or_nothing(
    kind: OptionType,
    spot: f64,
    strike: f64,
    vol: f64,
    expiry: f64,
    rate: f64,
    dividend: f64,
) -> f64 {
    let (asset, _) =
        chances(kind.sign(), forward(spot, expiry, rate, dividend), strike, vol, expiry);
    spot * discount(dividend, expiry) * asset
}
