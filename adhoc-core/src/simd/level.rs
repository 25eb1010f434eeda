//! Which instruction set runs a batch.

use core::fmt::{self, Display, Formatter};

use crate::number::{Number, Packed};
use crate::processor::best;

/// An instruction set that this processor can run batches on.
///
/// Batches use the best one unless told otherwise, so this type is for tests, benchmarks and logs.
/// It displays as `avx512`, `avx2`, `neon` or `portable`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SimdLevel(Isa);

/// Every vector level has fused multiply-add, which the vector maths relies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Isa {
    Avx512,
    Avx2,
    Neon,
    Portable,
}

#[cfg(feature = "std")]
thread_local! {
    static CHOSEN: core::cell::Cell<Option<SimdLevel>> = const { core::cell::Cell::new(None) };
}

/// Work that is generic over its lanes.
pub(crate) trait Job: Sized {
    /// Must be `#[inline(always)]`, to be compiled for the instruction set of `lanes`.
    fn run<L: Packed>(self, lanes: L);

    /// The same, with the offer of lanes twice as wide. Code that waits on its own results takes
    /// little longer for two vectors than for one.
    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, _double: D) {
        self.run(lanes);
    }
}

/// Work on one row, with the offer of a vector.
pub(crate) trait RowJob {
    /// Must be `#[inline(always)]`, as [`Job::run`].
    fn run<L: Number, V: Packed>(self, row: L, lanes: V);
}

impl SimdLevel {
    pub(crate) const PORTABLE: Self = Self(Isa::Portable);

    /// The levels of this processor, best first. The last is the portable one.
    pub fn available() -> impl Iterator<Item = Self> {
        [Isa::Avx512, Isa::Avx2, Isa::Neon, Isa::Portable]
            .into_iter()
            .filter(|isa| isa.is_available())
            .map(Self)
    }

    /// The level that a batch started on this thread would use.
    #[inline]
    pub fn current() -> Self {
        #[cfg(feature = "std")]
        if let Some(chosen) = CHOSEN.get() {
            return chosen;
        }
        Self::available().next().unwrap_or(Self::PORTABLE)
    }

    /// Without `std` a thread has nowhere to keep a choice, so this only runs `f`.
    #[cfg(not(feature = "std"))]
    pub(crate) fn scope<R>(self, f: impl FnOnce() -> R) -> R {
        f()
    }

    /// Runs `f`, with the batches that it starts on this thread, parallel ones too, at this level.
    #[cfg(feature = "std")]
    pub fn scope<R>(self, f: impl FnOnce() -> R) -> R {
        struct Restore(Option<SimdLevel>);
        impl Drop for Restore {
            fn drop(&mut self) {
                CHOSEN.set(self.0);
            }
        }
        let _restore = Restore(CHOSEN.replace(Some(self)));
        f()
    }

    #[inline]
    pub(crate) fn dispatch(self, job: impl Job) {
        macro_rules! offer {
            ($isa:ident, $token:ident, $double:ident) => {
                if let (Isa::$isa, Some(simd)) = (self.0, best().$token()) {
                    return super::vector::run::<_, fearless_simd::$double<_>>(simd, job);
                }
            };
        }
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        offer!(Avx512, as_avx512, f64x8);
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        offer!(Avx2, as_avx2, f64x8);
        #[cfg(target_arch = "aarch64")]
        offer!(Neon, as_neon, f64x4);
        job.run(0.0_f64);
    }

    /// The lanes that [`Self::dispatch`] offers, or those of its double.
    pub(crate) fn width(self, is_double: bool) -> usize {
        match self.0 {
            Isa::Avx512 => 8,
            Isa::Avx2 => 4 << usize::from(is_double),
            Isa::Neon => 2 << usize::from(is_double),
            Isa::Portable => 1,
        }
    }

    /// One row gains nothing from more than AVX2, which saves a copy of its code. With `IS_LANE`, its
    /// functions have the bits of those that [`Self::dispatch`] offers.
    #[inline]
    pub(crate) fn dispatch_row<const IS_LANE: bool>(self, job: impl RowJob) {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(simd) = best().as_avx2().filter(|_| self != Self::PORTABLE) {
            return super::vector::run_row::<_, fearless_simd::f64x8<_>>(
                simd,
                super::fused::Fused::<_, IS_LANE>(0.0, simd),
                job,
            );
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(simd) = best().as_neon().filter(|_| self != Self::PORTABLE) {
            return super::vector::run_row::<_, fearless_simd::f64x8<_>>(
                simd,
                super::fused::Fused::<_, IS_LANE>(0.0, simd),
                job,
            );
        }
        job.run(0.0_f64, 0.0_f64);
    }
}

impl Isa {
    fn is_available(self) -> bool {
        match self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => best().as_avx512().is_some(),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => best().as_avx2().is_some(),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => best().as_neon().is_some(),
            other => other == Self::Portable,
        }
    }
}

impl Display for SimdLevel {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            Isa::Avx512 => "avx512",
            Isa::Avx2 => "avx2",
            Isa::Neon => "neon",
            Isa::Portable => "portable",
        })
    }
}
