//! [`Lanes`] for a native vector, and the primitives that have a vector form.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;

use super::{Job, maths};
use crate::lanes::{Lanes, Packed, inlined};
use crate::rules::{Binary, BinaryFunctions, Unary, UnaryFunctions};

#[derive(Clone, Copy)]
struct Vector<S: Simd>(S::f64s);

pub(super) fn run<S: Simd>(simd: S, job: impl Job) {
    simd.vectorize(
        #[inline(always)]
        || job.run(Vector::<S>(S::f64s::splat(simd, 0.0))),
    );
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;
            inlined! {
                fn $method(self, other: Self) -> Self { Self(self.0.$method(other.0)) }
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self { Self(-self.0) }
    }
}

impl<S: Simd> Lanes for Vector<S> {
    type Mask = S::mask64s;

    const PLAIN_ROWS: usize = Self::WIDTH;

    #[inline]
    fn map(mut self, _: Unary, f: impl Fn(f64) -> f64) -> Self {
        for lane in self.as_mut_slice() {
            *lane = f(*lane);
        }
        self
    }

    #[inline]
    fn zip(mut self, other: Self, _: Binary, f: impl Fn(f64, f64) -> f64) -> Self {
        for (lane, &other) in self.as_mut_slice().iter_mut().zip(other.as_slice()) {
            *lane = f(*lane, other);
        }
        self
    }

    inlined! {
        fn row(self, row: usize) -> f64 { self.as_slice()[row] }
        fn set_row(&mut self, row: usize, value: f64) { self.as_mut_slice()[row] = value }
        fn splat(self, value: f64) -> Self { Self(S::f64s::splat(self.0.token(), value)) }
        fn enable<R>(self, f: impl FnOnce() -> R) -> R { self.0.token().vectorize(f) }
        fn below(self, other: Self) -> Self::Mask { self.0.simd_lt(other.0) }
        fn at_most(self, other: Self) -> Self::Mask { self.0.simd_le(other.0) }
        fn equals(self, other: Self) -> Self::Mask { self.0.simd_eq(other.0) }
        fn select(mask: Self::Mask, a: Self, b: Self) -> Self { Self(mask.select(a.0, b.0)) }
        fn any(mask: Self::Mask) -> bool { mask.any_true() }
        fn mul_add(self, a: Self, b: Self) -> Self { Self(self.0.mul_add(a.0, b.0)) }
        fn fused(self, a: Self, b: Self) -> Self { self.mul_add(a, b) }
    }
}

impl<S: Simd> Packed for Vector<S> {
    const WIDTH: usize = S::f64s::LEN;

    inlined! {
        fn load(self, values: &[f64]) -> Self { Self(S::f64s::from_slice(self.0.token(), values)) }
        fn as_slice(&self) -> &[f64] { self.0.as_slice() }
        fn as_mut_slice(&mut self) -> &mut [f64] { self.0.as_mut_slice() }
    }
}

impl<S: Simd> UnaryFunctions for Vector<S> {
    inlined! {
        fn sqrt(self) -> Self { Self(self.0.sqrt()) }
        fn exp(self) -> Self { Self(maths::exp::<S>(self.0)) }
        fn ln(self) -> Self { Self(maths::ln::<S>(self.0)) }
        fn erf(self) -> Self { Self(maths::erf::<S>(self.0)) }
        fn erfc(self) -> Self { Self(maths::erfc::<S>(self.0)) }
        fn gaussian(self) -> Self { Self(maths::gaussian::<S>(self.0)) }
        fn norm_cdf(self) -> Self { Self(maths::norm_cdf::<S>(self.0)) }
        fn norm_pdf(self) -> Self { Self(maths::norm_pdf::<S>(self.0)) }
        fn norm_inv(self) -> Self { Self(maths::norm_inv::<S>(self.0)) }
        fn abs(self) -> Self { Self(self.0.abs()) }
        fn floor(self) -> Self { Self(self.0.floor()) }
        fn ceil(self) -> Self { Self(self.0.ceil()) }
        fn trunc(self) -> Self { Self(self.0.trunc()) }
        fn signum(self) -> Self {
            Self::select(self.equals(self), self.splat(1.0).copysign(self), self)
        }
    }
}

impl<S: Simd> BinaryFunctions for Vector<S> {
    inlined! {
        fn powf(self, other: Self) -> Self { Self(maths::powf::<S>(self.0, other.0)) }
        fn copysign(self, other: Self) -> Self { Self(self.0.copysign(other.0)) }
        fn max(self, other: Self) -> Self {
            Self::select(other.at_most(self) | !other.equals(other), self, other)
        }
        fn min(self, other: Self) -> Self {
            Self::select(other.at_most(self) | !self.equals(self), other, self)
        }
    }
}
