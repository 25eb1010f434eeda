//! [`Number`] for a native vector, and the primitives that have a vector form.

use core::marker::PhantomData;
use core::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;

use super::{Job, RowJob};
use crate::number::{Number, Packed, inlined};
use crate::rules::{Binary, Unary};
use crate::special::vector::{self as maths, Doubles};

#[derive(Clone, Copy)]
struct Vector<S, V>(V, PhantomData<S>);

impl<S, V> Vector<S, V> {
    #[inline(always)]
    fn of(vector: V) -> Self {
        Self(vector, PhantomData)
    }
}

/// `Double` is twice the native width, if the instruction set has such a type.
pub(super) fn run<S: Simd, Double: Doubles<S>>(simd: S, job: impl Job) {
    simd.vectorize(
        #[inline(always)]
        || {
            let native = Vector::of(S::f64s::splat(simd, 0.0));
            job.run_with_double(native, Vector::of(Double::splat(simd, 0.0)));
        },
    );
}

#[inline(always)]
pub(super) fn native<S: Simd>(simd: S, value: f64) -> impl Number {
    Vector::of(S::f64s::splat(simd, value))
}

pub(super) fn run_row<S: Simd, Double: Doubles<S>>(simd: S, row: impl Number, job: impl RowJob) {
    simd.vectorize(
        #[inline(always)]
        || job.run(row, Vector::of(Double::splat(simd, 0.0))),
    );
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, V: Doubles<S>> $operator for Vector<S, V> {
            type Output = Self;
            inlined! {
                fn $method(self, other: Self) -> Self { Self::of(self.0.$method(other.0)) }
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, V: Doubles<S>> Neg for Vector<S, V> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self { Self::of(-self.0) }
    }
}

impl<S: Simd, V: Doubles<S>> Number for Vector<S, V> {
    type Mask = V::Mask;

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
        fn splat(self, value: f64) -> Self { Self::of(V::splat(self.0.token(), value)) }
        fn enable<R>(self, f: impl FnOnce() -> R) -> R { self.0.token().vectorize(f) }
        fn stage(self, f: impl FnOnce()) { f() }
        fn below(self, other: Self) -> Self::Mask { self.0.simd_lt(other.0) }
        fn at_most(self, other: Self) -> Self::Mask { self.0.simd_le(other.0) }
        fn equals(self, other: Self) -> Self::Mask { self.0.simd_eq(other.0) }
        fn select(mask: Self::Mask, a: Self, b: Self) -> Self { Self::of(mask.select(a.0, b.0)) }
        fn any(mask: Self::Mask) -> bool { mask.any_true() }
        fn mul_add(self, a: Self, b: Self) -> Self { Self::of(self.0.mul_add(a.0, b.0)) }
        fn fused(self, a: Self, b: Self) -> Self { self.mul_add(a, b) }
        fn may_be_beyond(numbers: &[Self], limit: f64) -> bool {
            // Exponents within a power of two of the bias, moved down to zero, have no higher bit set.
            let reach = 1_u64 << ((limit.to_bits() >> 52) - 1023).ilog2();
            let mut all = numbers[0].splat(0.0).0.to_bits();
            for number in numbers {
                all |= number.0.to_bits() - ((1023 - reach) << 52);
            }
            (all & ((2048 - 2 * reach) << 52)).simd_eq(0).any_false()
        }
        fn normals<const N: usize>(x: [Self; N], _: bool) -> [[Self; N]; 2] {
            let mut both = [x; 2];
            for (k, x) in x.iter().enumerate() {
                (both[0][k].0, both[1][k].0) = maths::normal(x.0);
            }
            both
        }

        fn sqrt(self) -> Self { Self::of(self.0.sqrt()) }
        fn exp(self) -> Self { Self::of(maths::exp(self.0)) }
        fn ln(self) -> Self { Self::of(maths::ln(self.0)) }
        fn erf(self) -> Self { Self::of(maths::erf(self.0)) }
        fn erfc(self) -> Self { Self::of(maths::erfc(self.0)) }
        fn erfcx(self) -> Self { Self::of(maths::erfcx(self.0)) }
        fn gaussian(self) -> Self { Self::of(maths::gaussian(self.0)) }
        fn norm_cdf(self) -> Self { Self::of(maths::norm_cdf(self.0)) }
        fn norm_pdf(self) -> Self { Self::of(maths::norm_pdf(self.0)) }
        fn norm_inv(self) -> Self { Self::of(maths::norm_inv(self.0)) }
        fn abs(self) -> Self { Self::of(self.0.abs()) }
        fn floor(self) -> Self { Self::of(self.0.floor()) }
        fn ceil(self) -> Self { Self::of(self.0.ceil()) }
        fn trunc(self) -> Self { Self::of(self.0.trunc()) }
        fn signum(self) -> Self {
            Self::select(self.equals(self), self.splat(1.0).copysign(self), self)
        }

        fn powf(self, other: Self) -> Self { Self::of(maths::powf(self.0, other.0)) }
        fn copysign(self, other: Self) -> Self { Self::of(self.0.copysign(other.0)) }
        fn max(self, other: Self) -> Self {
            Self::select(other.at_most(self) | !other.equals(other), self, other)
        }
        fn min(self, other: Self) -> Self {
            Self::select(other.at_most(self) | !self.equals(self), other, self)
        }
    }
}

impl<S: Simd, V: Doubles<S>> Packed for Vector<S, V> {
    const WIDTH: usize = V::LEN;

    inlined! {
        fn load(self, values: &[f64]) -> Self { Self::of(V::from_slice(self.0.token(), values)) }
        fn as_slice(&self) -> &[f64] { self.0.as_slice() }
        fn as_mut_slice(&mut self) -> &mut [f64] { self.0.as_mut_slice() }
    }
}
