//! What this processor can do.

use fearless_simd::Level;

/// The best level of this processor. Without `std` nothing is detected, so it is the target's.
#[inline(always)]
pub(crate) fn best() -> Level {
    #[cfg(feature = "std")]
    return Level::new();
    #[cfg(not(feature = "std"))]
    Level::baseline()
}
