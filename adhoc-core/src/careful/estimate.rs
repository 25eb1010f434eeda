//! Taylor coefficients with their errors.

use alloc::collections::BTreeMap;

use super::expansion::Polynomial;
use super::noisy::Noisy;
use super::series::Monomial;

/// The relative error that is worked for, and that above which a coefficient is of no use.
pub(super) const GOOD: f64 = 1e-8;
const USABLE: f64 = 1e-5;

/// The floor for each, since a coefficient may be zero where its neighbours are not.
const GOOD_FLOOR: f64 = 1e-5;
const USABLE_FLOOR: f64 = 1e-3;

/// An error this small is let pass, since a result may be zero with all its derivatives.
const NEGLIGIBLE: f64 = 1e-20;

/// The noise is one sample of the error, which may be this much larger.
const MARGIN: f64 = 8.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Coefficient {
    pub value: f64,
    /// Infinite if nothing is known.
    pub error: f64,
}

impl Coefficient {
    /// `doubt` is an error beside that of rounding.
    pub fn new(number: Noisy, doubt: f64) -> Self {
        let (value, error) = (number.plain(), MARGIN * number.noise.abs() + doubt);
        let is_known = value.is_finite() && error.is_finite();
        Self { value, error: if is_known { error } else { f64::INFINITY } }
    }
}

/// Those of one result, in the units of the inputs. One that is missing is exactly zero.
#[derive(Clone, Default)]
pub(super) struct Estimate(pub BTreeMap<Monomial, Coefficient>);

impl Estimate {
    pub fn of(polynomial: &Polynomial) -> Self {
        Self(terms(polynomial).map(|(monomial, c)| (monomial, Coefficient::new(c, 0.0))).collect())
    }

    pub fn get(&self, inputs: &[usize]) -> Coefficient {
        self.0.get(&Monomial::of(inputs)).copied().unwrap_or_default()
    }

    /// Each with its relative error. One below the share `floor` of those up to its degree is measured
    /// against that instead.
    fn measured(&self, floor: f64) -> impl Iterator<Item = (Monomial, Coefficient, f64)> {
        let mut largest = [0.0_f64; 64];
        for (monomial, c) in self.0.iter().filter(|(_, c)| c.error < 0.01 * c.value.abs()) {
            largest[monomial.degree()] = largest[monomial.degree()].max(c.value.abs());
        }
        (1..largest.len())
            .for_each(|degree| largest[degree] = largest[degree].max(largest[degree - 1]));
        self.0.iter().map(move |(&monomial, &c)| {
            let relative = match c.error {
                0.0 | f64::INFINITY => c.error,
                error => error / c.value.abs().max(floor * largest[monomial.degree()]),
            };
            (monomial, c, relative)
        })
    }

    /// The greatest relative error.
    fn worst(&self) -> f64 {
        self.measured(GOOD_FLOOR).map(|(.., relative)| relative).fold(0.0, f64::max)
    }

    /// With NaN for each coefficient that is of no use, and for its error too if it was not finite.
    pub fn vetted(&self) -> Self {
        let vetted = self.measured(USABLE_FLOOR).map(|(monomial, c, relative)| {
            let is_usable = relative <= USABLE || c.error <= NEGLIGIBLE;
            let error = if c.value.is_finite() { c.error } else { f64::NAN };
            (monomial, Coefficient { value: if is_usable { c.value } else { f64::NAN }, error })
        });
        Self(vetted.collect())
    }

    /// Takes each coefficient of `other` that is better, unless the two contradict each other.
    pub fn improve(&mut self, other: &Self) {
        for (&monomial, &new) in &other.0 {
            let old = self.0.entry(monomial).or_insert(new);
            let contradicts = (new.value - old.value).abs() > 1e3 * old.error;
            if new.error < old.error && !contradicts {
                *old = new;
            }
        }
    }
}

/// The greatest relative error in any result.
pub(super) fn worst(estimates: &[Estimate]) -> f64 {
    estimates.iter().map(Estimate::worst).fold(0.0, f64::max)
}

/// With the constant.
pub(super) fn terms((value, change): &Polynomial) -> impl Iterator<Item = (Monomial, Noisy)> {
    [(Monomial::default(), *value)].into_iter().chain(change.iter().copied())
}
