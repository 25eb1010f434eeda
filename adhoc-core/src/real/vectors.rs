//! The lanes of a plain number, in the processor's vectors.

use super::Real;
use crate::number::Packed;
use crate::simd::{Job, SimdLevel};

/// Runs a job on `f64`, or if `T` has several lanes on the processor's vectors.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn on_plain<T: Real>(job: impl Job) {
    if const { T::LANES == 1 } { job.run(0.0) } else { SimdLevel::current().dispatch(job) }
}

/// The lanes of `number` from `first` on. Any that it lacks repeat that one.
#[inline(always)]
pub fn load<L: Packed, T: Real>(lanes: L, number: &T, first: usize) -> L {
    let rest = &T::lanes(number)[first..];
    if T::LANES.is_multiple_of(L::WIDTH) || rest.len() >= L::WIDTH {
        return lanes.load(&rest[..L::WIDTH]);
    }
    let mut padded = lanes.splat(rest[0]);
    padded.as_mut_slice()[..rest.len()].copy_from_slice(rest);
    padded
}

/// Sets the lanes of `number` from `first` on.
#[inline(always)]
pub fn store<L: Packed, T: Real>(vector: L, number: &mut T, first: usize) {
    let count =
        if T::LANES.is_multiple_of(L::WIDTH) { L::WIDTH } else { L::WIDTH.min(T::LANES - first) };
    T::lanes_mut(number)[first..][..count].copy_from_slice(&vector.as_slice()[..count]);
}
