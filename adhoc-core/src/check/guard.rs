//! Finds a guard round the point: a narrow branch that stands in for a formula's 0/0.
//!
//! Short steps stay inside it, and so bear out its derivatives. Long ones give the formula's.

use super::estimate::{COARSEST, LEAST_SCALE, from_afar, scale};
#[cfg(not(feature = "std"))]
use crate::float::Float;

/// A gap below this share of a derivative is not worth a search for edges.
const LEAST_GAP: f64 = 1e-7;

/// A branch within this of the point, or this share of a large input, is too narrow for a payoff's.
const NARROW: f64 = 2e-5;

/// An edge is looked for from the longest step over 4 to this power.
const QUARTERINGS: i32 = 30;

/// One derivative, along one of its inputs. The others are positions among a sample's numbers.
pub(super) struct Line<'a> {
    pub point: &'a [f64],
    pub input: usize,
    pub position: usize,
    /// A lower derivative, and the inputs that it has to be differenced in. `input` is among them.
    pub lower: (usize, &'a [usize]),
    /// The same for one that has not been differentiated in `input` at all.
    pub base: (usize, &'a [usize]),
    /// Whether either was itself found wrong, so that a guard needs no more proof.
    pub is_known: bool,
}

impl Line<'_> {
    /// The derivative of the formula on both sides, if the point is in a guard that has another.
    ///
    /// `sample` gives the number at a position, and `floor` is the least size of a derivative.
    pub fn through_guard(
        &self,
        sample: &mut impl FnMut(&[f64], usize) -> f64,
        floor: f64,
    ) -> Option<f64> {
        let (x, computed) = (self.point[self.input], sample(self.point, self.position));
        let size = computed.abs().max(floor);
        // Steps that pass zero anyway may be longer, for a guard as wide as they are.
        let longer = (x.abs() < LEAST_SCALE * 0.5_f64.powi(COARSEST)).then_some(0);
        let longer = longer.filter(|_| self.lower.1.iter().all(|&k| k == self.input));
        for coarsest in [COARSEST].into_iter().chain(longer) {
            let reach = scale(x) * 0.5_f64.powi(coarsest);
            let lower = |at: &[f64]| sample(at, self.lower.0);
            let far = from_afar(lower, self.point, self.lower.1, coarsest, floor);
            let mut along = |distance: f64, position: usize| {
                let mut at = self.point.to_vec();
                at[self.input] += distance;
                sample(&at, position)
            };
            if let Some((far, rung)) = far {
                let clear = scale(x) * 0.5_f64.powi(rung);
                let gap = (far.value - computed).abs();
                if gap > (10.0 * far.error).max(LEAST_GAP * size)
                    && (self.is_known || self.is_guard(&mut along, clear, gap))
                {
                    return Some(far.value);
                }
            }
            let far_side = (along(reach, self.position) + along(-reach, self.position)) / 2.0;
            if (far_side - computed).abs() <= 1e-3 * size {
                break;
            }
        }
        None
    }

    /// Whether a `gap` between long and short steps is from a guard, and not from a true feature.
    /// The long steps were `reach`, and twice that.
    fn is_guard(&self, along: &mut impl FnMut(f64, usize) -> f64, reach: f64, gap: f64) -> bool {
        // A smooth feature has no edges, and a single kink has one.
        let Some(above) = self.edge(along, reach, gap) else { return false };
        let Some(below) = self.edge(along, -reach, gap) else { return false };
        let half_width = (above[0] - below[0]) / 2.0;
        let is_narrow = half_width <= NARROW * self.point[self.input].abs().max(1.0);
        // A guard's value is the limit from outside, unless rounding ruins it. A corridor's is not.
        let base = self.base.0;
        if !is_narrow && !is_limit(along, base, reach)
            || self.lower.0 != base && !is_limit(along, self.lower.0, reach)
        {
            return false;
        }
        // A branch with a derivative that is off by `gap` drifts so far from the formula, and jumps
        // back at an edge. Between true kinks, as in a butterfly, nothing jumps.
        let (mut drift, mut order) = (gap, 0.0);
        for &k in self.base.1 {
            order += f64::from(k == self.input);
            drift *= if k == self.input { half_width / order } else { scale(self.point[k]) };
        }
        let rounding = 4.0 * f64::EPSILON * along(0.0, base).abs();
        let jumps = |edge: [f64; 2]| 16.0 * jump(along, base, edge).max(rounding) >= drift;
        // Nor does it where a nudge cuts the tip off an even function.
        [above, below].into_iter().any(jumps)
            || order > 1.0 && (is_narrow || along(0.0, self.position) == 0.0)
    }

    /// The distances just inside and outside the first place where the derivative leaves its value
    /// at the point by half of `gap`, if it does so by a jump.
    fn edge(
        &self,
        along: &mut impl FnMut(f64, usize) -> f64,
        reach: f64,
        gap: f64,
    ) -> Option<[f64; 2]> {
        let here = along(0.0, self.position);
        let mut stays = |distance: f64| (along(distance, self.position) - here).abs() <= gap / 2.0;
        let mut distances = (0..=QUARTERINGS).rev().map(|k| reach * 0.25_f64.powi(k));
        let (mut inside, mut outside) = (0.0, distances.find(|&distance| !stays(distance))?);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = f64::midpoint(inside, outside);
            *if stays(middle) { &mut inside } else { &mut outside } = middle;
        }
        Some([inside, outside]).filter(|&edge| jump(along, self.position, edge) >= gap / 64.0)
    }
}

/// Whether a number at the point is about what it tends to from both sides.
fn is_limit(along: &mut impl FnMut(f64, usize) -> f64, position: usize, reach: f64) -> bool {
    let here = along(0.0, position);
    let [a, b, c, d] = [2.0, -2.0, 1.0, -1.0].map(|side| along(side * reach, position) - here);
    let miss = (4.0 * (c + d) - (a + b)) / 6.0;
    miss.abs() <= 0.5 * a.abs().max(b.abs()) + 4.0 * f64::EPSILON * here.abs()
}

/// How far a number jumps at an edge. Beside a 0/0 noise can hide that, so the noise counts too.
fn jump(
    along: &mut impl FnMut(f64, usize) -> f64,
    position: usize,
    [inside, outside]: [f64; 2],
) -> f64 {
    let across = along(outside, position) - along(inside, position);
    // Fourth differences, at spacings that cannot all fit the stairs of rounding.
    let noises = [4999.0, 5693.0, 6709.0, 7919.0, 9199.0, 10601.0, 12007.0].map(|parts| {
        let beyond = |(weight, k)| weight * along(outside * (1.0 + f64::from(k) / parts), position);
        [1.0, -4.0, 6.0, -4.0, 1.0].into_iter().zip(0..).map(beyond).sum::<f64>() / 4.0
    });
    let size = |x: f64| if x.is_nan() { f64::INFINITY } else { x.abs() };
    noises.into_iter().map(size).fold(size(across), f64::max)
}
