//! Compares a kernel's value with the function's own.

use core::sync::atomic::{AtomicU32, Ordering};

use super::Plan;
use crate::kernel::Kernel;

/// How far a kernel rests on what names usually mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// Only a debug build compares the two.
    None,
    /// They are compared until they have agreed once, and every check has been made.
    First,
    /// They always are.
    Always,
    /// The same, for a copy that may not be one. Where they differ, the outputs are NaN.
    Copies,
}

/// What a kernel needs of its host.
#[doc(hidden)]
pub trait Hosted: Kernel {
    type Plan: Plan + Copy + Default;
    /// An `f64` for each result.
    type Returned: AsRef<[f64]> + AsMut<[f64]> + Copy;
    const NO_RESULTS: Self::Returned;

    /// [`Doubt::Always`] in a debug build of the user's crate.
    const DOUBT: Doubt;
    /// How many checks its plan has.
    const CHECKS: u32;
    /// Whether it computes some value in another way than the function does.
    const IS_INEXACT: bool;
    /// Each result that the kernel takes from the host, with its slot.
    const RETURNED: &'static [(usize, usize)];
    /// The slot that is added to each result: `-0.0`, or NaN for a row that has none.
    const SPOILER: Option<usize>;

    /// A bit for each check that has been made, and the top one for the comparison.
    fn settled() -> &'static AtomicU32;
}

const HAS_AGREED: u32 = 1 << 31;

/// Whether the function has to run for the sake of the comparison.
#[inline(always)]
pub fn is_checking<K: Hosted>() -> bool {
    match K::DOUBT {
        Doubt::None => false,
        Doubt::First if K::CHECKS < 32 => {
            K::settled().load(Ordering::Relaxed) != HAS_AGREED | ((1 << K::CHECKS) - 1)
        }
        _ => true,
    }
}

/// Whether the kernel's `values` are the function's. `scale` is the size of the largest number that
/// they were computed from, and `checked` has the checks that this run has made.
///
/// # Panics
///
/// If they are not, and the kernel is in doubt.
pub fn agree<K: Hosted>(
    values: &[f64],
    hosted: &[f64],
    scale: impl FnOnce() -> f64,
    checked: u32,
) -> bool {
    let tolerance = if K::IS_INEXACT { 1e-6 } else { 1e-9 };
    let is_near = |(&own, &hosted): (&f64, &f64), scale: f64| {
        own == hosted
            || own.is_nan()
            || hosted.is_finite() && (own - hosted).abs() <= tolerance * scale.max(hosted.abs())
    };
    let pairs = || values.iter().zip(hosted);
    if !pairs().all(|pair| is_near(pair, 0.0)) {
        let scale = scale();
        if let Some((own, hosted)) = pairs().find(|&pair| !is_near(pair, scale)) {
            assert!(
                K::DOUBT == Doubt::Copies || hosted.is_nan() && K::SPOILER.is_some(),
                "the kernel of `{}` gives {own:?}, but the function gives {hosted:?}. Some method, macro or type in it \
                 does not mean what it usually does; add `#[differentiable]` to its definition, or write it out",
                K::NAME
            );
            return false;
        }
    }
    // A zero or a NaN shows little. A lost update only makes it check once more.
    let has_agreed = if values.iter().any(|value| value.is_normal()) { HAS_AGREED } else { 0 };
    if K::DOUBT == Doubt::First {
        K::settled()
            .store(K::settled().load(Ordering::Relaxed) | checked | has_agreed, Ordering::Relaxed);
    }
    true
}

/// The size of the largest of these that is finite.
pub fn largest(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.map(f64::abs).filter(|size| size.is_finite()).fold(0.0, f64::max)
}
