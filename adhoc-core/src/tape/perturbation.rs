//! Notices where the tangents of two second-order tapes could be confused.
//!
//! A tape's numbers are `'static`, so no lifetime keeps those apart, as it does other tangents.

use super::local;
use super::recording::Recordings;
use crate::real::Real;

/// What is known of the tangents on one recording.
#[derive(Clone, Copy)]
pub(super) struct Perturbation {
    /// It has inputs that move in a direction of its own.
    has_direction: bool,
    /// Nothing will test it for tangents from elsewhere, so it must refuse any that could be.
    is_strict: bool,
    /// A number with derivatives was made a constant or an input.
    has_lifted: bool,
}

impl Perturbation {
    pub const NONE: Self = Self { has_direction: false, is_strict: false, has_lifted: false };
}

/// Notes that the current tape has a direction of its own.
pub(super) fn note_direction<T: Real + 'static>(is_strict: bool) {
    note::<T>(|own| (own.has_direction, own.is_strict) = (true, is_strict));
}

/// Notes that `values` enter the current tape from outside. On plain numbers this is no code.
#[inline]
pub(super) fn note_lifted<T: Real + 'static>(values: &[T]) {
    if !T::IS_PLAIN && values.iter().any(|&value| !T::all(T::is_constant(value))) {
        note::<T>(|own| own.has_lifted = true);
    }
}

/// Whether the current tape could hold a tangent that is not from its own direction.
pub(super) fn is_in_doubt<T: Real + 'static>() -> bool {
    local::with::<T, _>(|all| all.current.perturbation.has_lifted || is_nested(all))
}

#[cold]
pub(super) fn refuse() -> ! {
    panic!(
        "a `Tangent` of one second-order tape may have reached another, which would take it for \
         its own; pass its plain value, or nest by giving the inner call a point of the outer's numbers"
    )
}

#[inline(never)]
fn note<T: Real + 'static>(change: impl FnOnce(&mut Perturbation)) {
    let is_confused = local::with::<T, _>(|all| {
        change(&mut all.current.perturbation);
        let mut open = all.suspended.iter().chain([&all.current]);
        // A constant that was made on an outer tape is valid on this one.
        all.current.perturbation.is_strict
            && is_nested(all)
            && open.any(|tape| tape.perturbation.has_direction && tape.perturbation.has_lifted)
    });
    if is_confused {
        refuse();
    }
}

fn is_nested<T>(all: &Recordings<T>) -> bool {
    all.suspended.iter().any(|outer| outer.perturbation.has_direction)
}
