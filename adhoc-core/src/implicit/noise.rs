//! Tells a residual that rounding leaves from one that a jump or a wrong root does.
//!
//! Rounding is a jump too, but one of many: it roughens the residual all round the root.

/// A window ends this many times as far from the root as it starts.
const WIDENING: f64 = 3.0;

/// Rounding shows before the residual has grown by this factor.
const MAX_GROWTH: f64 = 1e5;

/// One rough window could hold a second jump.
const ROUGH_WINDOWS: usize = 2;

/// A change of this many times the noise gives a slope.
const CLEAR_OF_NOISE: f64 = 64.0;

/// Whether the residual `at(0.0)` is no more than the noise in `at`, between the distances `first`
/// and `reach`.
///
/// Rounding leaves the mean slope alone, and true stairs do not. So `slope`, if known, must be that.
pub(super) fn is_noise(
    mut at: impl FnMut(f64) -> f64,
    [first, reach]: [f64; 2],
    slope: Option<f64>,
) -> bool {
    let (residual, mut start) = (at(0.0), first.max(f64::MIN_POSITIVE));
    let (mut rough, mut noise) = (0, residual.abs());
    while WIDENING * start < reach {
        let spacing = (WIDENING - 1.0) * start / 6.0;
        let values: [f64; 7] = core::array::from_fn(|k| at(start + spacing * k as f64));
        // A smooth function bends one way, and a stair both ways.
        let bends = values.windows(3).map(|near| (near[0] - near[1]) + (near[2] - near[1]));
        let roughness = bends.clone().fold(0.0, f64::max).min(-bends.fold(0.0, f64::min));
        rough += usize::from(roughness >= 0.25 * residual.abs());
        (start, noise) = (WIDENING * start, noise.max(roughness));
        let change = values[6] - residual;
        if rough >= ROUGH_WINDOWS {
            let Some(slope) = slope else { return true };
            if change.abs() >= CLEAR_OF_NOISE * noise {
                return (change / start - slope).abs() <= 0.125 * slope.abs();
            }
        } else if change.is_nan() || change.abs() > MAX_GROWTH * noise {
            return false;
        }
    }
    rough >= ROUGH_WINDOWS
}
