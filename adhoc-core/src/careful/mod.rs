//! The derivatives of a row in which a formula cancels, or a guard stands in for a 0/0.
//!
//! A kernel only [watches](is_hazardous) for such a row. Its function is then traced, and the trace is
//! differentiated forward in twice the precision: at the point, or if that is not enough, round it.

mod double;

mod functions;

mod noisy;

mod series;

mod trace;

mod route;

mod expansion;

mod estimate;

mod limit;

mod guards;

mod hazard;

mod steadiness;

pub use hazard::is_hazardous;
pub(crate) use hazard::{Hazard, is_severe};
pub(crate) use steadiness::is_steady;
pub use trace::{Traceable, Traced, Tracer, Variables};

use crate::heap::Vec;
use crate::real::{Real, in_lane};
use crate::rules::{Unary, combinations, factorials};
use estimate::{Estimate, GOOD, worst};
use expansion::Origin;
use guards::Verdict;
use route::Route;
use trace::Trace;

/// Every derivative of a function's results at one point, up to some order.
pub struct Careful {
    /// For each result, those of the formula behind its guards, if they have one.
    limits: Vec<Option<Estimate>>,
    /// For each, those of the branches taken. None if they are not needed, or would have taken too long.
    taken: Vec<Estimate>,
    units: Vec<f64>,
    /// The derivatives in these inputs are unknown, and so are all from this order on.
    lost: (Vec<usize>, usize),
}

impl Careful {
    /// `starts` are where each input is in `point`, then the end.
    pub fn new(
        function: Traceable<'_>,
        (point, starts): (&[f64], &[usize]),
        result_count: usize,
        order: usize,
    ) -> Self {
        let traced =
            |lifted: &[usize]| Trace::of(function, (point, starts), (result_count, order), lifted);
        let (trace, origin) = (traced(&[]), Origin::new(point));
        let Verdict { limits, lost } = origin.judge(&trace, order, traced);
        let is_needed = limits.iter().flatten().count() < result_count;
        let taken = is_needed.then(|| origin.as_taken(&trace, order)).flatten().unwrap_or_default();
        Self { limits, taken, units: origin.units, lost: (lost, usize::MAX) }
    }

    /// If it has no derivatives of its own, it gives NaN from the order `ruined` on.
    pub fn unless_traced(mut self, ruined: Option<usize>) -> Self {
        self.lost.1 = ruined.filter(|_| self.taken.is_empty()).unwrap_or(usize::MAX);
        self
    }

    /// That of a result in these inputs, in ascending order. It is NaN if it is too uncertain. `None`
    /// leaves the kernel's own, which knows more of infinities.
    fn derivative(&self, result: usize, inputs: &[usize]) -> Option<f64> {
        let limit = self.limits.get(result).and_then(Option::as_ref);
        let is_lost =
            inputs.len() >= self.lost.1 || inputs.iter().any(|input| self.lost.0.contains(input));
        if is_lost && limit.is_none() {
            return Some(f64::NAN);
        }
        let coefficient = limit.or(self.taken.get(result))?.get(inputs);
        let scaled = coefficient.value * factorials(inputs);
        (limit.is_some() || !coefficient.error.is_nan()).then(|| {
            inputs.iter().fold(scaled, |derivative, &input| derivative / self.units[input])
        })
    }

    /// Replaces one lane of `outputs`, which are these `entries` of each result in turn. `numbers` are
    /// the inputs, with derivatives of their own up to `order`, which the outputs get by the chain rule.
    /// A result keeps its value.
    pub fn mend_all<T: Real>(
        &self,
        entries: &[Vec<usize>],
        (numbers, order): (&[T], usize),
        lane: usize,
        outputs: &mut [T],
    ) {
        let moving = (0..numbers.len()).filter(|&k| !T::all(T::is_constant(numbers[k])));
        let changes: Vec<(usize, T)> =
            moving.map(|k| (k, numbers[k] - T::unary(Unary::Detach, numbers[k]))).collect();
        for (result, outputs) in outputs.chunks_exact_mut(entries.len()).enumerate() {
            let value = T::lane(outputs[0], lane);
            for (entry, output) in entries.iter().zip(outputs).filter(|_| value.is_finite()) {
                let own =
                    if entry.is_empty() { Some(value) } else { self.derivative(result, entry) };
                if let Some(own) = own
                    && let Some(mut mended) = self.change((result, entry), &changes, order)
                {
                    T::set_lane(&mut mended, lane, own);
                    *output = T::select(in_lane::<T>(lane), mended, *output);
                }
            }
        }
    }

    /// The Taylor polynomial of a derivative, less its constant, in the `changes` of some inputs.
    fn change<T: Real>(
        &self,
        (result, entry): (usize, &[usize]),
        changes: &[(usize, T)],
        order: usize,
    ) -> Option<T> {
        let (mut sum, mut is_whole, mut is_lost) = (T::from(0.0), true, false);
        for factors in combinations(changes.len(), order) {
            let mut inputs: Vec<usize> =
                factors.iter().map(|&k| changes[k].0).chain(entry.iter().copied()).collect();
            inputs.sort_unstable();
            let derivative = self.derivative(result, &inputs);
            let weight = derivative.unwrap_or(f64::NAN) / factorials(&factors);
            (is_whole, is_lost) =
                (is_whole && derivative.is_some(), is_lost || derivative.is_some_and(f64::is_nan));
            if weight != 0.0 {
                sum += factors.iter().fold(T::from(weight), |term, &k| term * changes[k].1);
            }
        }
        (is_whole || is_lost).then_some(sum)
    }
}

impl Origin<'_> {
    /// The coefficients of the branches that were taken.
    fn as_taken(&self, trace: &Trace, order: usize) -> Option<Vec<Estimate>> {
        let route = Route::taken(trace, trace.results.clone());
        let direct = self.expand(&route, order, (&[], 0.0), |_, _| ())?;
        let mut estimates: Vec<Estimate> = direct.iter().map(Estimate::of).collect();
        if worst(&estimates) > GOOD
            && let Some(poles) = self.poles(&route, &[])
        {
            self.approach(&route, order, [&[], &poles], &mut estimates);
        }
        Some(estimates.iter().map(Estimate::vetted).collect())
    }
}
