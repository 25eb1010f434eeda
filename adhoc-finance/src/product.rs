//! What is paid on a path.

use adhoc::{Real, smooth};

use crate::error::{at_least, finite, not_negative, positive, require};
use crate::model::Inputs;
use crate::{Barrier, Error, OptionType};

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

/// What an option pays for a level of its underlying.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Payoff {
    kind: OptionType,
    strike: f64,
    is_digital: bool,
    width: f64,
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

    fn inputs(&self) -> Result<Inputs, Error> {
        not_negative("the width of smoothing", self.width)?;
        Ok(vec![("strike".into(), finite("strike", self.strike)?)])
    }

    fn order(&self) -> usize {
        if self.width > 0.0 { 2 } else { usize::from(!self.is_digital) }
    }
}

/// A payoff on the spot at expiry. Its input is `strike`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct European {
    pub(crate) payoff: Payoff,
    expiry: f64,
}

impl European {
    /// One that expires in so many years.
    pub fn new(payoff: Payoff, expiry: f64) -> Self {
        Self { payoff, expiry }
    }

    /// The same payoff on the arithmetic mean of the spot at so many `dates`.
    pub fn averaged(self, dates: usize) -> Asian {
        Asian { option: self, dates }
    }

    /// The same option with a barrier at `level`, watched today and at so many `dates`.
    pub fn with_barrier(self, barrier: Barrier, level: f64, dates: usize) -> DiscreteBarrier {
        DiscreteBarrier { option: self, barrier, level, dates }
    }
}

/// What [`European::averaged`] makes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Asian {
    option: European,
    dates: usize,
}

/// What [`European::with_barrier`] makes. Its inputs are `strike` and `level`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiscreteBarrier {
    option: European,
    barrier: Barrier,
    level: f64,
    dates: usize,
}

/// European options on the same paths, each with its own price. Their strikes are not inputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Strip {
    expiry: f64,
    dates: usize,
    options: Vec<(usize, Payoff)>,
}

impl Strip {
    /// Each of `options` expires at the date of that number, from 1 to `dates`.
    pub fn new(
        expiry: f64,
        dates: usize,
        options: impl IntoIterator<Item = (usize, Payoff)>,
    ) -> Self {
        Self { expiry, dates, options: options.into_iter().collect() }
    }
}

/// The sum of another product's prices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Total<P>(pub P);

impl Product for European {
    fn expiry(&self) -> f64 {
        self.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        self.payoff.inputs()
    }

    fn order(&self) -> usize {
        self.payoff.order()
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        vec![self.payoff.at(spots[1], inputs[0]) * discounts[1]]
    }
}

impl Product for Asian {
    fn expiry(&self) -> f64 {
        self.option.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        self.option.inputs()
    }

    fn dates(&self) -> usize {
        self.dates
    }

    fn order(&self) -> usize {
        self.option.order()
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        let mean = spots[1..].iter().sum::<T>() / self.dates as f64;
        vec![self.option.payoff.at(mean, inputs[0]) * discounts[self.dates]]
    }
}

impl Product for DiscreteBarrier {
    fn expiry(&self) -> f64 {
        self.option.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        Ok([self.option.inputs()?, vec![("level".into(), positive("level", self.level)?)]].concat())
    }

    fn dates(&self) -> usize {
        self.dates
    }

    fn order(&self) -> usize {
        if self.option.payoff.width > 0.0 { 2 } else { 0 }
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        let (payoff, last) = (self.option.payoff, self.dates);
        let distance = |&spot: &T| (spot - inputs[1]) * self.barrier.safe_side();
        // Today's spot is known, so smoothing it would only bend the Greeks near the barrier.
        let untouched = smooth::step(distance(&spots[0]), 0.0)
            * smooth::survival(spots[1..].iter().map(distance), payoff.width);
        let alive = if self.barrier.knocks_in() { -untouched + 1.0 } else { untouched };
        vec![alive * payoff.at(spots[last], inputs[0]) * discounts[last]]
    }
}

impl Product for Strip {
    fn expiry(&self) -> f64 {
        self.expiry
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        at_least("the number of options", self.options.len(), 1)?;
        for &(date, payoff) in &self.options {
            let range = format!("from 1 to {}", self.dates);
            require((1..=self.dates).contains(&date), "each option's date", &range, date as f64)?;
            payoff.inputs()?;
        }
        Ok(Vec::new())
    }

    fn dates(&self) -> usize {
        self.dates
    }

    fn outputs(&self) -> usize {
        self.options.len()
    }

    fn order(&self) -> usize {
        self.options.iter().map(|(_, payoff)| payoff.order()).min().unwrap_or(2)
    }

    fn payoffs<T: Real>(&self, _: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        let paid = |&(date, payoff): &(usize, Payoff)| {
            payoff.at(spots[date], payoff.strike.into()) * discounts[date]
        };
        self.options.iter().map(paid).collect()
    }
}

impl<P: Product> Product for Total<P> {
    fn expiry(&self) -> f64 {
        self.0.expiry()
    }

    fn inputs(&self) -> Result<Inputs, Error> {
        self.0.inputs()
    }

    fn dates(&self) -> usize {
        self.0.dates()
    }

    fn order(&self) -> usize {
        self.0.order()
    }

    fn payoffs<T: Real>(&self, inputs: &[T], spots: &[T], discounts: &[T]) -> Vec<T> {
        vec![self.0.payoffs(inputs, spots, discounts).into_iter().sum()]
    }
}

/// Those of a model, then `expiry`, then those of `product`, and where `expiry` is among them.
pub(crate) fn all_inputs(model: Inputs, product: &impl Product) -> Result<(Inputs, usize), Error> {
    let (position, expiry) =
        (model.len(), ("expiry".into(), positive("expiry", product.expiry())?));
    Ok(([model, vec![expiry], product.inputs()?].concat(), position))
}
