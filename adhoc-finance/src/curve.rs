//! A discount curve from deposits and swaps, with risk to their quotes.

use adhoc::implicit::{Equations, root};
use adhoc::{Real, Scalar, Tape, Var};

use crate::Error;
use crate::error::{at_least, exactly, finite, positive, require, rising};

/// The forward rates among which each quote's is looked for.
const FORWARDS: [f64; 2] = [-1.0, 5.0];

/// A thousand years, monthly.
const MAX_PAYMENTS: f64 = 12_000.0;

/// A deposit or a swap that starts today, quoted by its par rate. Times are in years.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instrument {
    maturity: f64,
    period: f64,
}

impl Instrument {
    /// One payment of simple interest.
    pub fn deposit(maturity: f64) -> Self {
        Self { maturity, period: maturity }
    }

    /// A fixed rate against the curve's own floating one, paid each `period` back from maturity.
    /// The first period may be short.
    pub fn swap(maturity: f64, period: f64) -> Self {
        Self { maturity, period }
    }

    /// When it ends.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    fn check(&self) -> Result<(), Error> {
        let payments =
            positive("each maturity", self.maturity)? / positive("each period", self.period)?;
        require(
            payments <= MAX_PAYMENTS,
            "the number of payments",
            &format!("at most {MAX_PAYMENTS}"),
            payments,
        )
        .map(drop)
    }
}

/// Discount factors with a constant forward rate between maturities, and the last one after them.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve<T = f64> {
    /// Today, then each maturity.
    times: Vec<f64>,
    log_discounts: Vec<T>,
}

impl<T: Scalar> Curve<T> {
    /// The curve on which each instrument is at par at its quote, to any order in the quotes.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless maturities rise and each has a quote; [`Error::Quote`] for one that
    /// needs a forward rate outside -100% to 500%.
    pub fn bootstrap(instruments: &[Instrument], quotes: &[T]) -> Result<Self, Error> {
        at_least("the number of instruments", instruments.len(), 1)?;
        exactly("the number of quotes", quotes.len(), instruments.len())?;
        let times: Vec<f64> =
            [0.0].into_iter().chain(instruments.iter().map(Instrument::maturity)).collect();
        rising("each maturity", &times)?;
        let mut log_discounts = vec![T::from(0.0)];
        for (k, (&instrument, &quote)) in instruments.iter().zip(quotes).enumerate() {
            instrument.check()?;
            finite("each quote", quote.to_f64())?;
            let par = Par { instrument, times: &times[..k + 2] };
            let forward = root(&par, FORWARDS, &[&[quote], &log_discounts[..]].concat());
            log_discounts = par
                .curve(forward.map_err(|cause| Error::Quote(k, cause))?, &log_discounts)
                .log_discounts;
        }
        Ok(Self { times, log_discounts })
    }
}

impl<T: Real> Curve<T> {
    /// Today's value of 1 paid at `time`. NaN in the past.
    pub fn discount(&self, time: f64) -> T {
        let end = self.times.partition_point(|&knot| knot < time).clamp(1, self.times.len() - 1);
        let share = if time < 0.0 {
            f64::NAN
        } else {
            (time - self.times[end - 1]) / (self.times[end] - self.times[end - 1])
        };
        (self.log_discounts[end - 1] * (1.0 - share) + self.log_discounts[end] * share).exp()
    }

    /// The value of a fixed rate of 1 on the dates of `instrument`. NaN if that is out of range.
    pub fn annuity(&self, instrument: Instrument) -> T {
        if instrument.check().is_err() {
            return f64::NAN.into();
        }
        let Instrument { maturity, period } = instrument;
        let dates =
            (0..(maturity / period).ceil() as usize).map(|back| maturity - back as f64 * period);
        dates.filter(|&date| date > 0.0).map(|date| self.discount(date) * date.min(period)).sum()
    }

    /// The rate at which `instrument` is worth nothing.
    pub fn par_rate(&self, instrument: Instrument) -> T {
        (-self.discount(instrument.maturity) + 1.0) / self.annuity(instrument)
    }

    /// What it is worth to receive `rate` on `instrument`, for a notional of 1.
    pub fn receiver(&self, instrument: Instrument, rate: T) -> T {
        rate * self.annuity(instrument) + self.discount(instrument.maturity) - 1.0
    }
}

/// What `value` gives on the bootstrapped curve, and its derivative in each quote, by one sweep.
///
/// # Errors
///
/// As [`Curve::bootstrap`].
pub fn quote_risk(
    instruments: &[Instrument],
    quotes: &[f64],
    value: impl FnOnce(&Curve<Var>) -> Var,
) -> Result<(f64, Vec<f64>), Error> {
    let tape = Tape::new();
    let quotes = tape.inputs(quotes);
    let value = value(&Curve::bootstrap(instruments, &quotes)?);
    tape.seed(value, 1.0);
    tape.sweep();
    let slope = |quote: Var| if value.value().is_nan() { f64::NAN } else { tape.adjoint(quote) };
    Ok((value.value(), quotes.into_iter().map(slope).collect()))
}

/// An instrument's value in the last forward rate, given its quote and the earlier log discounts.
struct Par<'a> {
    instrument: Instrument,
    times: &'a [f64],
}

impl Par<'_> {
    fn curve<T: Real>(&self, forward: T, earlier: &[T]) -> Curve<T> {
        let known = earlier.len() - 1;
        let last = earlier[known] - forward * (self.times[known + 1] - self.times[known]);
        Curve { times: self.times.to_vec(), log_discounts: [earlier, &[last]].concat() }
    }
}

impl Equations for Par<'_> {
    fn residuals<T: Scalar>(&self, forward: &[T], known: &[T]) -> Vec<T> {
        vec![self.curve(forward[0], &known[1..]).receiver(self.instrument, known[0])]
    }
}
