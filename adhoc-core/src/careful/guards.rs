//! Whether the guards that hold only stand in for the limit of their other sides.

use super::estimate::Estimate;
use super::expansion::Origin;
use super::limit::Zero;
use super::route::{Route, decisive};
use super::trace::{Held, Id, Trace};
use crate::heap::{Vec, vec};

/// With more guards than this holding at once, they are lifted all together or not at all.
const MOST_APART: usize = 4;

/// How well a guard must meet the limit. It may be worked out with the exact normal density, where the
/// formula has a short fit of the distribution.
const GAP: f64 = 1e-5;

/// A guard that holds, and that an input can move.
struct Movable {
    held: Held,
    zero: Zero,
}

impl Movable {
    /// The band, in units of the steepest input.
    fn reach(&self) -> f64 {
        self.held.band / self.zero.slopes[0].1
    }
}

/// What the guards that hold come to.
#[derive(Default)]
pub(super) struct Verdict {
    /// For each result in which they stand in for a formula, the coefficients of that. May be empty.
    pub limits: Vec<Option<Estimate>>,
    /// The inputs that cross a 0/0 whose formula could not be run.
    pub lost: Vec<usize>,
}

impl Origin<'_> {
    /// `retrace` runs the function again without the guards at some sites.
    pub fn judge(
        &self,
        trace: &Trace,
        order: usize,
        retrace: impl Fn(&[usize]) -> Trace,
    ) -> Verdict {
        if trace.guards.is_empty() {
            return Verdict::default();
        }
        let decides = decisive(trace);
        let matters = |held: &Held| decides[held.mask] || trace.is_steered || trace.is_cut_short;
        let Some((own, guards)) =
            trace.guards.iter().find(|held| matters(held)).and_then(|_| self.survey(trace))
        else {
            return Verdict::default();
        };
        let mut sites: Vec<usize> = guards.iter().map(|guard| guard.held.site).collect();
        sites.sort_unstable();
        sites.dedup();
        let (mut limits, mut lost) = (vec![None; own.len()], Vec::new());
        for sites in subsets(&sites) {
            let lifted = guards.iter().filter(|guard| sites.contains(&guard.held.site));
            if !lifted.clone().any(|guard| matters(&guard.held)) {
                continue;
            }
            let masks: Vec<Id> = lifted.clone().map(|guard| guard.held.mask).collect();
            let again = (trace.is_steered && !trace.is_cut_short).then(|| retrace(&sites));
            let route = match &again {
                Some(again) => Route::around(again, &[], &[]),
                None => Route::around(trace, &masks, &decides),
            };
            if let Some(found) = self.limits(&route, order, lifted.clone(), &own) {
                limits.iter_mut().zip(found).for_each(|(limit, new)| *limit = limit.take().or(new));
                if limits.iter().all(Option::is_some) {
                    return Verdict { limits, lost: Vec::new() };
                }
            }
            if route.is_blind() || self.is_spent() {
                let poles = lifted.filter(|guard| guard.held.has_pole && matters(&guard.held));
                lost.extend(poles.flat_map(|guard| &guard.zero.slopes).map(|slope| slope.0));
                lost.sort_unstable();
                lost.dedup();
            }
        }
        Verdict { limits, lost }
    }

    /// The results to first order as they are, and the guards that can be left.
    fn survey(&self, trace: &Trace) -> Option<(Vec<Estimate>, Vec<Movable>)> {
        let distances = trace.guards.iter().map(|held| held.distance);
        let route = Route::taken(trace, trace.results.iter().copied().chain(distances).collect());
        let all = self.expand(&route, 1, (&[], 0.0), |_, _| ())?;
        let (results, distances) = all.split_at(trace.results.len());
        let guards = trace.guards.iter().zip(distances).filter_map(|(&held, (value, change))| {
            Some(Movable { held, zero: Zero::of(*value, change, self.point.len())? })
        });
        Some((results.iter().map(Estimate::of).collect(), guards.collect()))
    }

    /// The coefficients along `route`, if that is 0/0, of each result that has a limit and a slope from both
    /// sides, and meets `own`. `None` if none does.
    fn limits<'g>(
        &self,
        route: &Route<'_>,
        order: usize,
        lifted: impl Iterator<Item = &'g Movable> + Clone,
        own: &[Estimate],
    ) -> Option<Vec<Option<Estimate>>> {
        (!route.trace.is_cut_short).then_some(())?;
        let zeros: Vec<Zero> = lifted.clone().map(|guard| guard.zero.clone()).collect();
        let poles = self.poles(route, &zeros)?;
        let reach = lifted.clone().map(Movable::reach).fold(0.0, f64::max);
        // With nothing divided by zero, it is a shortcut and no guard.
        poles.first().filter(|pole| pole.distance <= 2.0 * reach + 1e-8)?;
        let to_order = |order: usize| {
            let mut estimates = vec![Estimate::default(); own.len()];
            self.approach(route, order, [&zeros, &poles], &mut estimates)?;
            Some(estimates.iter().map(Estimate::vetted).collect::<Vec<Estimate>>())
        };
        let first = to_order(1)?;
        let meets =
            |(own, limit): (&Estimate, &Estimate)| self.meets([own, limit], lifted.clone(), reach);
        let are_met: Vec<bool> = own.iter().zip(&first).map(meets).collect();
        are_met.contains(&true).then_some(())?;
        let all = if order == 1 { first } else { to_order(order)? };
        Some(all.into_iter().zip(are_met).map(|(limit, is_met)| is_met.then_some(limit)).collect())
    }

    /// Whether two results agree along the guards: in their values, but for what the bands allow, and in
    /// their slopes in the inputs that leave the guards alone.
    fn meets<'g>(
        &self,
        [own, limit]: [&Estimate; 2],
        lifted: impl Iterator<Item = &'g Movable>,
        reach: f64,
    ) -> bool {
        let (mut crosses, mut across) = (vec![false; self.point.len()], 0.0_f64);
        for guard in lifted {
            guard.zero.slopes.iter().for_each(|slope| crosses[slope.0] = true);
            across = across.max(guard.reach() * limit.get(&[guard.zero.slopes[0].0]).value.abs());
        }
        let slopes = (0..self.point.len()).map(|input| limit.get(&[input]).value.abs());
        let (value, steepest) = (limit.get(&[]).value, slopes.clone().fold(0.0, f64::max));
        let size = value.abs().max(1e-3 * steepest);
        let agrees = |(input, slope): (usize, f64)| {
            let apart = (own.get(&[input]).value - limit.get(&[input]).value).abs();
            !slope.is_nan()
                && (crosses[input] || apart <= (GAP + 100.0 * reach) * size.max(steepest))
        };
        let apart = (own.get(&[]).value - value).abs();
        apart <= GAP * size + 4.0 * across + limit.get(&[]).error && slopes.enumerate().all(agrees)
    }
}

/// Those that are tried, the largest first: an expiry may hold beside a limit.
fn subsets(sites: &[usize]) -> Vec<Vec<usize>> {
    if sites.len() > MOST_APART {
        return vec![sites.to_vec()];
    }
    let subset =
        |bits: usize| (0..sites.len()).filter(|k| bits >> k & 1 == 1).map(|k| sites[k]).collect();
    let mut all: Vec<Vec<usize>> = (1..1 << sites.len()).map(subset).collect();
    all.sort_by_key(|subset| core::cmp::Reverse(subset.len()));
    all
}
