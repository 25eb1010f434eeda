//! Calls, puts and digitals, sharp or smoothed.

use adhoc::{Real, smooth};

use crate::error::{finite, not_negative};
use crate::model::Inputs;
use crate::{Error, OptionType};

/// What an option pays for a level of its underlying.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Payoff {
    kind: OptionType,
    pub(super) strike: f64,
    is_digital: bool,
    pub(super) width: f64,
}

impl Payoff {
    /// The amount by which it is in the money.
    pub fn vanilla(kind: OptionType, strike: f64) -> Self {
        Self { kind, strike, is_digital: false, width: 0.0 }
    }

    /// 1 if it is in the money.
    pub fn digital(kind: OptionType, strike: f64) -> Self {
        Self { is_digital: true, ..Self::vanilla(kind, strike) }
    }

    /// Spreads its kink or jump, and that of any barrier, over this range of the spot. The price
    /// moves by O(`width`²); a narrower one makes the Greeks noisier.
    #[must_use]
    pub fn smoothed(self, width: f64) -> Self {
        Self { width, ..self }
    }

    pub(crate) fn at<T: Real>(&self, level: T, strike: T) -> T {
        let moneyness = (level - strike) * self.kind.sign();
        if self.is_digital {
            smooth::step(moneyness, self.width)
        } else {
            smooth::ramp(moneyness, self.width)
        }
    }

    pub(super) fn inputs(&self) -> Result<Inputs, Error> {
        not_negative("the width of smoothing", self.width)?;
        Ok(vec![("strike".into(), finite("strike", self.strike)?)])
    }

    pub(super) fn order(&self) -> usize {
        if self.width > 0.0 { 2 } else { usize::from(!self.is_digital) }
    }
}
