//! Where a Vanna-Volga smile admits arbitrage.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use adhoc::{Scalar, Taylor};

use super::Smile;
use crate::Error;
use crate::error::{positive, require};

/// The strikes that a search tries.
const SAMPLES: u16 = 1000;

/// A stretch of strikes at which the method fails.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// How.
    pub kind: FaultKind,
    /// Where, within the range that was searched.
    pub strikes: RangeInclusive<f64>,
}

/// A way in which the method fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// A butterfly would have a negative price.
    NegativeDensity,
    /// [`Smile::vol`] is an error.
    NoVolatility,
}

impl<T: Scalar> Smile<T> {
    /// The density of the spot at expiry, which is the undiscounted price's second derivative in
    /// the strike. NaN at a negative one.
    pub fn density(&self, strike: f64) -> f64 {
        let pricer = self.pricer.map(T::to_f64);
        let price = adhoc::derivatives(
            |strike| pricer.map(Taylor::constant).time_value(strike[0]),
            &[strike],
            2,
        );
        price.get(&[0, 0]).expect("it is of order 2")
    }

    /// The faults among these strikes. One under a thousandth of their range, in logarithms, can
    /// be missed.
    ///
    /// # Errors
    ///
    /// Unless the range is positive and rises.
    pub fn faults(&self, strikes: RangeInclusive<f64>) -> Result<Vec<Fault>, Error> {
        let (low, high) = (
            positive("the lowest strike", *strikes.start())?,
            positive("the highest strike", *strikes.end())?,
        );
        require(low <= high, "the highest strike", &format!("at least {low}"), high)?;
        let sample = |k: u16| {
            if k == SAMPLES {
                high
            } else {
                (low.ln() + (high.ln() - low.ln()) * f64::from(k) / f64::from(SAMPLES)).exp()
            }
        };
        let mut faults: Vec<Fault> = Vec::new();
        for kind in [FaultKind::NegativeDensity, FaultKind::NoVolatility] {
            let fails = |strike: f64| match kind {
                FaultKind::NegativeDensity => self.density(strike) < 0.0,
                FaultKind::NoVolatility => self.vol(strike.into()).is_err(),
            };
            let mut start = fails(low).then_some(low);
            for k in 1..=SAMPLES {
                match (start, fails(sample(k))) {
                    (None, true) => start = Some(edge(sample(k), sample(k - 1), fails)),
                    (Some(first), false) => {
                        faults.push(Fault {
                            kind,
                            strikes: first..=edge(sample(k - 1), sample(k), fails),
                        });
                        start = None;
                    }
                    _ => {}
                }
            }
            faults.extend(start.map(|first| Fault { kind, strikes: first..=high }));
        }
        Ok(faults)
    }
}

/// The last strike that fails, on the way from one that does to one that does not.
fn edge(failing: f64, sound: f64, fails: impl Fn(f64) -> bool) -> f64 {
    let halve = |(failing, sound): (f64, f64), _: u8| {
        let middle = failing.midpoint(sound);
        if fails(middle) { (middle, sound) } else { (failing, middle) }
    };
    (0..40).fold((failing, sound), halve).0
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            FaultKind::NegativeDensity => "a negative density",
            FaultKind::NoVolatility => "no volatility",
        };
        let decimals = (5.0 - self.strikes.end().log10().floor()).max(0.0) as usize;
        write!(
            f,
            "{what} at strikes from {:.decimals$} to {:.decimals$}",
            self.strikes.start(),
            self.strikes.end()
        )
    }
}
