//! What can go wrong, and the checks of arguments that share its wording.

use adhoc::SolveError;
use adhoc::ensemble::MergeError;

/// Why there is no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range.
    #[error("{name} must be {expected}, not {value}")]
    #[non_exhaustive]
    Invalid {
        /// Which.
        name: String,
        /// Its range, in words.
        expected: String,
        /// What it was.
        value: f64,
    },
    /// Derivatives along each path would miss what a jump or a kink adds.
    #[error(
        "the {0} is not smooth enough for derivatives of order {1}; smooth it, or lower the order"
    )]
    NotSmooth(&'static str, usize),
    /// A price is outside the bounds that no arbitrage sets, so no volatility gives it.
    #[error(
        "no volatility gives the price {price}, which must be at least {lowest} and under {highest}"
    )]
    #[non_exhaustive]
    Arbitrage {
        /// The price.
        price: f64,
        /// That with no volatility.
        lowest: f64,
        /// That with an infinite one.
        highest: f64,
    },
    /// A smile has no volatility at this strike.
    #[error("the smile has no volatility at the strike {0}")]
    NoVolatility(f64),
    /// No three rising strikes have the deltas that quotes are for.
    #[error("no three rising strikes have the quoted deltas at these volatilities and rates")]
    NoPillars,
    /// An expansion has no positions on this underlying.
    #[error("the expansion has no underlying {0:?}")]
    NoUnderlying(String),
    /// No curve fits the quote at this position.
    #[error("no discount factor fits quote {0}: {1}")]
    Quote(usize, SolveError),
    /// A solver gave no answer.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// Parts of a simulation do not make a whole.
    #[error(transparent)]
    Merge(#[from] MergeError),
}

impl Error {
    /// [`Self::Invalid`], for a model or a product of your own.
    pub fn invalid(name: &str, expected: &str, value: f64) -> Self {
        Self::Invalid { name: name.to_owned(), expected: expected.to_owned(), value }
    }
}

pub(crate) fn require(holds: bool, name: &str, expected: &str, value: f64) -> Result<f64, Error> {
    if holds { Ok(value) } else { Err(Error::invalid(name, expected, value)) }
}

pub(crate) fn finite(name: &str, value: f64) -> Result<f64, Error> {
    require(value.is_finite(), name, "a finite number", value)
}

pub(crate) fn positive(name: &str, value: f64) -> Result<f64, Error> {
    require(finite(name, value)? > 0.0, name, "above zero", value)
}

pub(crate) fn not_negative(name: &str, value: f64) -> Result<f64, Error> {
    require(finite(name, value)? >= 0.0, name, "zero or more", value)
}

pub(crate) fn at_least(name: &str, count: usize, least: usize) -> Result<(), Error> {
    require(count >= least, name, &format!("at least {least}"), count as f64).map(drop)
}

pub(crate) fn exactly(name: &str, count: usize, expected: usize) -> Result<(), Error> {
    require(count == expected, name, &expected.to_string(), count as f64).map(drop)
}

/// Each of `values` must be finite, and above the one before.
pub(crate) fn rising(name: &str, values: &[f64]) -> Result<(), Error> {
    values.iter().try_for_each(|&value| finite(name, value).map(drop))?;
    let fall = values.windows(2).find(|pair| pair[1] <= pair[0]);
    fall.map_or(Ok(()), |pair| {
        Err(Error::invalid(name, &format!("above the {} before it", pair[0]), pair[1]))
    })
}
