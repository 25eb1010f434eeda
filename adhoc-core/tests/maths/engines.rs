//! Every implementation that this machine can run, behind one interface.

use adhoc_core::special;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Exp,
    Ln,
    Gaussian,
    Erf,
    Erfc,
    Erfcx,
    NormPdf,
    NormCdf,
    NormInv,
}

/// The name of each engine that has `function`, and its results at `xs`.
pub fn evaluate(function: Function, xs: &[f64]) -> Vec<(&'static str, Vec<f64>)> {
    let scalar = scalar(function).map(|f| ("scalar", xs.iter().copied().map(f).collect()));
    let portable = portable(function).map(|f| ("portable", xs.iter().copied().map(f).collect()));
    let results = scalar.into_iter().chain(portable);
    #[cfg(feature = "runtime")]
    let results = results.chain(vector::evaluate(function, xs, xs));
    results.collect()
}

fn scalar(function: Function) -> Option<fn(f64) -> f64> {
    Some(match function {
        Function::Exp | Function::Ln => return None,
        Function::Gaussian => special::gaussian,
        Function::Erf => special::erf,
        Function::Erfc => special::erfc,
        Function::Erfcx => special::erfcx,
        Function::NormPdf => special::norm_pdf,
        Function::NormCdf => special::norm_cdf,
        Function::NormInv => special::norm_inv,
    })
}

/// What the scalar function is on a processor with no fused multiply-add, where that differs.
fn portable(function: Function) -> Option<fn(f64) -> f64> {
    match function {
        Function::NormPdf => Some(|x| special::portable_normal(x).1),
        Function::NormCdf => Some(|x| special::portable_normal(x).0),
        _ => None,
    }
}

#[cfg(feature = "runtime")]
pub mod vector {
    use adhoc_core::special::vector as maths;
    use fearless_simd::{Level, prelude::*};

    use super::Function;

    /// A function of up to two vectors, on any instruction set.
    pub trait Lanewise: Copy {
        fn apply<S: Simd>(self, x: S::f64s, y: S::f64s) -> S::f64s;
    }

    impl Lanewise for Function {
        #[inline(always)]
        fn apply<S: Simd>(self, x: S::f64s, _: S::f64s) -> S::f64s {
            match self {
                Self::Exp => maths::exp(x),
                Self::Ln => maths::ln(x),
                Self::Gaussian => maths::gaussian(x),
                Self::Erf => maths::erf(x),
                Self::Erfc => maths::erfc(x),
                Self::Erfcx => maths::erfcx(x),
                Self::NormPdf => maths::norm_pdf(x),
                Self::NormCdf => maths::norm_cdf(x),
                Self::NormInv => maths::norm_inv(x),
            }
        }
    }

    /// The name of each instruction set that the machine has, and its results.
    pub fn evaluate(f: impl Lanewise, xs: &[f64], ys: &[f64]) -> Vec<(&'static str, Vec<f64>)> {
        let level = Level::new();
        let results = [
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(|simd| ("AVX2", map(simd, f, xs, ys))),
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(|simd| ("AVX-512", map(simd, f, xs, ys))),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(|simd| ("NEON", map(simd, f, xs, ys))),
        ];
        results.into_iter().flatten().collect()
    }

    fn map<S: Simd>(simd: S, f: impl Lanewise, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        let width = S::f64s::LEN;
        let load = |chunk: &[f64]| S::f64s::from_fn(simd, |lane| chunk[lane % chunk.len()]);
        let mut results = Vec::with_capacity(xs.len());
        for (x, y) in xs.chunks(width).zip(ys.chunks(width)) {
            let lanes = simd.vectorize(
                #[inline(always)]
                || f.apply::<S>(load(x), load(y)),
            );
            results.extend_from_slice(&lanes.as_slice()[..x.len()]);
        }
        results
    }
}
