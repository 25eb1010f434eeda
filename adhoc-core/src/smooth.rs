//! Smooth stand-ins for jumps and kinks, whose derivatives a simulation would otherwise miss.
//!
//! Each differs from the sharp function only within half of `width` of the edge, and moves an
//! expected value by O(`width`²). A width of zero gives the sharp function.

use crate::real::Real;

/// 1 where `x` is positive and 0 where it is not: a digital. It has two continuous derivatives.
///
/// # Panics
///
/// If `width` is negative or not finite.
pub fn step<T: Real>(x: T, width: f64) -> T {
    let Some(u) = progress(x, width) else {
        let sharp = T::select(x.is_above(T::from(0.0)), T::from(1.0), T::from(0.0));
        return T::select(x.is_nan(), x, sharp);
    };
    u * u * u * ((u * 6.0 - 15.0) * u + 10.0)
}

/// `x.max(0.0)`: a call's payoff. Its derivative is [`step`].
///
/// # Panics
///
/// As [`step`].
pub fn ramp<T: Real>(x: T, width: f64) -> T {
    let inside = progress(x, width)
        .map_or(T::from(0.0), |u| (u * u) * (u * u) * ((u - 3.0) * u + 2.5) * width);
    T::select(x.is_below(T::from(width / 2.0)), inside, x)
}

/// `a.max(b)`.
///
/// # Panics
///
/// As [`step`].
pub fn max<T: Real>(a: T, b: T, width: f64) -> T {
    // From the larger, so that a far smaller one costs no digits.
    if width == 0.0 { a.max(b) } else { a.max(b) + ramp(-(a - b).abs(), width) }
}

/// 1 if all `distances` from a barrier are positive, and 0 if any is not: what is left of a knock-out.
///
/// # Panics
///
/// As [`step`].
pub fn survival<T: Real>(distances: impl IntoIterator<Item = T>, width: f64) -> T {
    distances.into_iter().map(|distance| step(distance, width)).product()
}

/// How far `x` is across the width, from 0 to 1. `None` if there is no width.
fn progress<T: Real>(x: T, width: f64) -> Option<T> {
    assert!((0.0..f64::INFINITY).contains(&width), "a width of {width} cannot smooth anything");
    (width > 0.0).then(|| (x / width + 0.5).clamp(T::from(0.0), T::from(1.0)))
}
