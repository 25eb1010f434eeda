//! Quotients and negative powers of a huge number.
//!
//! The slope of `1 / y` underflows from a `y` of 1e154, long before the value does, and the next
//! operation may need it: `ln(1 / (1 + exp(x)))` has a slope of -1 however large `x` is. These
//! functions are homogeneous, so they are taken at a `y` near 1, between two scalings.

use super::Real;
use crate::rules::Binary;

/// From here on, powers of the reciprocal leave the range at order 3, and soon at order 1.
const HUGE: f64 = 1e100;

/// `op(x, y)` in three steps, if it needs them. `values` are those of `x`, `y` and the result.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn rescaled<N: Real, T: Real>(op: Binary, x: N, y: N, values: [T; 3]) -> Option<N> {
    let base = match op {
        Binary::Div => values[1],
        Binary::Powi | Binary::Powf => values[0],
        _ => return None,
    };
    if T::all(!(base.is_above(HUGE.into()) | base.is_below((-HUGE).into()))) {
        return None;
    }
    in_steps(op, x, y, values[2])
}

#[cold]
#[inline(never)]
fn in_steps<N: Real, T: Real>(op: Binary, x: N, y: N, result: T) -> Option<N> {
    let (base, is_decaying) = match op {
        Binary::Div => (y, true.into()),
        _ => (x, N::is_constant(y) & y.is_below(0.0.into())),
    };
    let applies = N::select(is_decaying & !N::is_constant(base), 1.0.into(), 0.0.into());
    // A power of two, so that scaling by it is exact. It is 1 in a lane that needs none.
    let (mut scale, mut inverse) = (N::from(1.0), N::from(1.0));
    for lane in 0..N::LANES {
        let (size, result) = (N::lane(base, lane).abs(), T::lane(result, lane).abs());
        let is_at_risk = size > HUGE && result.is_normal() && result / size < HUGE.powi(-2);
        if is_at_risk && size.is_finite() && N::lane(applies, lane) == 1.0 {
            let exponent = libm::ilogb(size);
            N::set_lane(&mut scale, lane, libm::scalbn(1.0, -exponent));
            N::set_lane(&mut inverse, lane, libm::scalbn(1.0, exponent));
        }
    }
    (!N::all(scale.is_equal_to(1.0.into()))).then(|| match op {
        Binary::Div => x / (y * scale) * scale,
        _ => N::binary(op, x * scale, y) * N::binary(op, inverse, y),
    })
}
