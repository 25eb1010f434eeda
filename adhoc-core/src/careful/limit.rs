//! Taylor coefficients at a removable singularity or close to it, from points on both sides.
//!
//! At a distance `d`, order `n` loses the digits of `d^(n + 1)`, which no fixed precision has. But each
//! coefficient is smooth through the singularity, so it is extrapolated to a step of zero.

use alloc::collections::BTreeMap;

use super::estimate::{Coefficient, Estimate, GOOD, terms, worst};
use super::expansion::{Move, Origin};
use super::noisy::{Noisy, fraction};
use super::route::Route;
use super::series::{Monomial, Series, Term};
use crate::heap::{Vec, vec};
use crate::rules::{Binary, Unary};

/// The most pairs of points for one step, and the most steps that are tried.
const MOST_PAIRS: usize = 6;
const MOST_STEPS: usize = 8;

/// From one step to the next, until the best has been passed.
const STEP_RATIO: f64 = 12.0;

/// A longer step than this may only be too long for the scale of an input.
const LONGEST_TO_JUMP: f64 = 1e-7;

/// A zero of a divisor that is further than this, in units, costs no digits.
const FAR: f64 = 0.1;

/// Where something is zero, to first order.
#[derive(Clone)]
pub(super) struct Zero {
    /// The slope in each input that has one, the steepest first.
    pub slopes: Vec<(usize, f64)>,
    /// In units of that input.
    pub distance: f64,
}

impl Zero {
    /// `None` if no input moves it.
    pub fn of(value: Noisy, change: &Series, input_count: usize) -> Option<Self> {
        let slope = |&(monomial, slope): &Term| {
            let slope = Coefficient::new(slope, 0.0);
            let input = (0..input_count).find(|&input| Monomial::of(&[input]) == monomial)?;
            (slope.error < slope.value.abs()).then_some((input, slope.value.abs()))
        };
        let mut slopes: Vec<(usize, f64)> = change.iter().filter_map(slope).collect();
        slopes.sort_by(|a, b| b.1.total_cmp(&a.1));
        Some(Self { distance: value.plain().abs() / slopes.first()?.1, slopes })
    }
}

/// A way to leave all of `zeros`, by few inputs. Their shares differ, so that `r - q` changes.
pub(super) fn away_from<'z>(zeros: impl IntoIterator<Item = &'z Zero>) -> Vec<(usize, f64)> {
    let mut direction: Vec<(usize, f64)> = Vec::new();
    for Zero { slopes, .. } in zeros {
        let mut steep = slopes.iter().take_while(|slope| slope.1 > 0.01 * slopes[0].1);
        if !steep.any(|slope| direction.iter().any(|moved| moved.0 == slope.0)) {
            direction.push((slopes[0].0, 0.5 + fraction(direction.len())));
        }
    }
    direction
}

impl Origin<'_> {
    /// The zeros of the route's divisors that are not far, the nearest first. They are sought a hair
    /// away from `guards`, where a 0/0 hides none that come after it.
    pub fn poles(&self, route: &Route<'_>, guards: &[Zero]) -> Option<Vec<Zero>> {
        let mut poles: Vec<Zero> = Vec::new();
        self.expand(route, 1, (&away_from(guards), 1e-10), |value, change| {
            if change.iter().any(|term| value.plain().abs() < FAR * term.1.plain().abs()) {
                poles.extend(Zero::of(value, change, self.point.len()));
            }
        })?;
        poles.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Some(poles)
    }

    /// Improves `estimates`, by leaving `guards` and the nearest `poles`, and if need be further ones.
    /// Any may be a true pole, which a step must not cross.
    pub fn approach(
        &self,
        route: &Route<'_>,
        order: usize,
        [guards, poles]: [&[Zero]; 2],
        estimates: &mut [Estimate],
    ) -> Option<()> {
        let nearest =
            if guards.is_empty() { poles.first().map_or(0.0, |pole| pole.distance) } else { 0.0 };
        let mut tried = 0;
        for reach in [(3.0 * nearest).max(1e-7), (1e3 * nearest).max(1e-4), FAR] {
            let near = poles.iter().take_while(|pole| pole.distance <= reach);
            let direction = away_from(guards.iter().chain(near));
            if direction.len() > tried && (estimates[0].0.is_empty() || worst(estimates) > GOOD) {
                // Both sides of each guard must be seen, to tell a limit from a kink.
                let least = guards.iter().map(|guard| 6.0 * guard.distance).fold(0.0, f64::max);
                self.search(route, order, (&direction, least), estimates)?;
                tried = direction.len();
            }
        }
        Some(())
    }

    /// Lengthens the step while rounding is the trouble, or else shortens it, down to `least`.
    fn search(
        &self,
        route: &Route<'_>,
        order: usize,
        (direction, least): (&Move, f64),
        estimates: &mut [Estimate],
    ) -> Option<()> {
        // A first guess, at which a double pole leaves ten digits.
        let mut step = Binary::Powf.value(10.0, -21.0 / (order + 2) as f64).max(least);
        let (mut ratio, mut was_short, mut last) = (STEP_RATIO, None, f64::NAN);
        for _ in 0..MOST_STEPS {
            let (found, is_short) = self.extrapolate(route, order, (direction, step))?;
            estimates.iter_mut().zip(&found).for_each(|(estimate, new)| estimate.improve(new));
            // A jump is no smaller for a shorter step.
            let (error, is_shorter) = (worst(&found), !is_short && was_short == Some(false));
            if is_shorter && error >= 0.8 * last && step < LONGEST_TO_JUMP {
                break;
            }
            last = error;
            if was_short.replace(is_short) == Some(!is_short) {
                ratio = Unary::Sqrt.value(ratio);
            }
            let next = if is_short { step * ratio } else { least.max(step / ratio) };
            if worst(estimates) <= GOOD || ratio < 2.0 || next == step {
                break;
            }
            step = next;
        }
        Some(())
    }

    /// From points one step away, two steps and so on, for as long as that helps. Also tells whether
    /// rounding is the greater error.
    fn extrapolate(
        &self,
        route: &Route<'_>,
        order: usize,
        (direction, step): (&Move, f64),
    ) -> Option<(Vec<Estimate>, bool)> {
        let zero = Noisy::exact(0.0);
        let mut samples: Vec<BTreeMap<Monomial, Samples>> =
            vec![BTreeMap::new(); route.roots.len()];
        let mut last = f64::INFINITY;
        for pairs in 1.. {
            for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                let at = (direction, sign * pairs as f64 * step);
                for (own, polynomial) in
                    samples.iter_mut().zip(self.expand(route, order, at, |_, _| ())?)
                {
                    for (monomial, c) in terms(&polynomial) {
                        own.entry(monomial).or_insert([[zero; 2]; MOST_PAIRS])[pairs - 1][side] = c;
                    }
                }
            }
            let limits: Vec<Vec<_>> = (samples.iter())
                .map(|own| {
                    own.iter().map(|(&monomial, all)| (monomial, limit(&all[..pairs]))).collect()
                })
                .collect();
            let estimates = |with_doubt: f64| -> Vec<Estimate> {
                let coefficient = |&(monomial, (limit, doubt)): &(Monomial, (Noisy, f64))| {
                    (monomial, Coefficient::new(limit, with_doubt * doubt))
                };
                limits.iter().map(|own| Estimate(own.iter().map(coefficient).collect())).collect()
            };
            let found = estimates(1.0);
            let (rounding, error) = (worst(&estimates(0.0)), worst(&found));
            let is_short = rounding.is_finite() && error < 30.0 * rounding;
            let is_stuck = pairs > 1 && (is_short || error > 0.3 * last);
            if error <= GOOD || !rounding.is_finite() || is_stuck || pairs == MOST_PAIRS {
                return Some((found, is_short));
            }
            last = if pairs > 1 { error } else { last };
        }
        None
    }
}

/// A coefficient so many steps ahead, and as many back.
type Samples = [[Noisy; 2]; MOST_PAIRS];

/// The polynomial through the samples, at zero, and how far off that may be. That is what the last pair
/// has added, and any jump between the sides, which is a kink in the coefficient below.
fn limit(pairs: &[[Noisy; 2]]) -> (Noisy, f64) {
    // Lagrange's, in the square of the distance.
    let at_zero = |count: usize, sample: &dyn Fn(usize) -> Noisy| {
        (1..=count).fold(Noisy::exact(0.0), |sum, j| {
            let others = (1..=count).filter(|&k| k != j).map(|k| (k * k) as f64);
            let (above, below) = (others.clone(), others.map(|square| square - (j * j) as f64));
            sum + sample(j) * Noisy::exact(above.product::<f64>())
                / Noisy::exact(2.0 * below.product::<f64>())
        })
    };
    let even = |j: usize| pairs[j - 1][0] + pairs[j - 1][1];
    let odd = |j: usize| (pairs[j - 1][0] - pairs[j - 1][1]) * j as f64;
    let limit = at_zero(pairs.len(), &even);
    let added =
        if pairs.len() > 1 { (limit - at_zero(pairs.len() - 1, &even)).plain() } else { 0.0 };
    let jump = at_zero(pairs.len(), &odd) * 2.0;
    // The noise of a faint pole is odd, and must not be taken for a kink.
    (
        Noisy { noise: limit.noise.abs() + jump.noise.abs(), ..limit },
        added.abs() + jump.plain().abs(),
    )
}
