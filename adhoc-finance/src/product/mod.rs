//! What is paid on a path.

mod payoff;

mod single;

mod strip;

use adhoc::Real;

pub use payoff::Payoff;
pub use single::{Asian, DiscreteBarrier, European};
pub use strip::{Strip, Total};

use crate::Error;
use crate::error::positive;
use crate::model::Inputs;

/// Payments that depend on the spot at equally spaced dates, of which the last is the expiry. It
/// knows no model.
pub trait Product: Sync {
    /// In years. It is an input too, and moves every date in proportion.
    fn expiry(&self) -> f64;

    /// Its other inputs, in the order in which `payoffs` gets them.
    ///
    /// # Errors
    ///
    /// If any of its terms is out of range.
    fn inputs(&self) -> Result<Inputs, Error>;

    /// The number of dates after today.
    fn dates(&self) -> usize {
        1
    }

    /// The number of prices that it has.
    fn outputs(&self) -> usize {
        1
    }

    /// The highest order at which derivatives along each path average to those of a price: 0 for
    /// a payoff with a jump, 1 for one with a kink, and otherwise 2.
    fn order(&self) -> usize;
    /// The discounted payoffs. `spots` and `discounts` are for today, then for each date.
    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T>;
}

/// Those of a model, then `expiry`, then those of `product`, and where `expiry` is among them.
pub(crate) fn all_inputs(model: Inputs, product: &impl Product) -> Result<(Inputs, usize), Error> {
    let (position, expiry) =
        (model.len(), ("expiry".into(), positive("expiry", product.expiry())?));
    Ok(([model, vec![expiry], product.inputs()?].concat(), position))
}
