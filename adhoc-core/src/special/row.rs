//! The normal distribution at several arguments of one row, side by side in a vector.
//!
//! These go by the processor alone, so a scalar function has the same bits in every `SimdLevel::scope`.
//!
//! Those of one argument are inline, so that the optimiser can tell the test of the processor from the
//! arithmetic, and drop that from a host. The others are compiled here, so that no user pays for that.

use fearless_simd::prelude::*;
use fearless_simd::{f64x2, f64x4};

use super::{portable_normal, vector};
use crate::processor::best;

/// `$vector` with `$simd` enabled, or `$portable` if the processor has no fused multiply-add.
macro_rules! dispatched {
    (|$simd:ident| $vector:expr, $portable:expr) => {{
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some($simd) = best().as_avx2() {
            return $simd.vectorize(
                #[inline(always)]
                move || $vector,
            );
        }
        #[cfg(target_arch = "aarch64")]
        if let Some($simd) = best().as_neon() {
            return $simd.vectorize(
                #[inline(always)]
                move || $vector,
            );
        }
        // Also keeps this function small enough to be inlined.
        core::hint::cold_path();
        $portable
    }};
}

#[inline]
pub fn density(x: f64) -> f64 {
    dispatched!(|simd| vector::norm_pdf(f64x2::splat(simd, x))[0], portable_normal(x).1)
}

/// The distribution function, then the density.
#[inline]
pub fn one(x: f64) -> (f64, f64) {
    dispatched!(
        |simd| {
            let (cdf, pdf) = vector::normal(f64x2::splat(simd, x));
            (cdf[0], pdf[0])
        },
        portable_normal(x)
    )
}

pub fn two(a: f64, b: f64) -> [[f64; 2]; 2] {
    dispatched!(
        |simd| {
            let (cdf, pdf) = vector::normal(f64x2::splat(simd, a).zip_low(f64x2::splat(simd, b)));
            [*cdf, *pdf]
        },
        portable([a, b])
    )
}

pub fn four(a: f64, b: f64, c: f64, d: f64) -> [[f64; 4]; 2] {
    dispatched!(
        |simd| {
            let (cdf, pdf) = vector::normal(f64x4::load_array(simd, [a, b, c, d]));
            [*cdf, *pdf]
        },
        portable([a, b, c, d])
    )
}

#[inline(never)]
fn portable<const N: usize>(x: [f64; N]) -> [[f64; N]; 2] {
    let both = x.map(portable_normal);
    [both.map(|(cdf, _)| cdf), both.map(|(_, pdf)| pdf)]
}
