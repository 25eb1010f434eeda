//! One row, on a processor whose fused multiply-add a default build does not use.

use core::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::Simd;

use crate::number::{Number, inlined};
use crate::rules::{Binary, Unary};

/// An `f64` with the functions of `f64`, and proof of the instruction set `S`. With `IS_LANE` it has
/// those of a vector instead, and so the bits that it would have as a lane of one.
#[derive(Clone, Copy)]
pub(crate) struct Fused<S, const IS_LANE: bool = false>(pub f64, pub S);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S, const IS_LANE: bool> $operator for Fused<S, IS_LANE> {
            type Output = Self;
            inlined! {
                fn $method(self, other: Self) -> Self { Self(self.0.$method(other.0), self.1) }
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<S, const IS_LANE: bool> Neg for Fused<S, IS_LANE> {
    type Output = Self;
    inlined! {
        fn neg(self) -> Self { Self(-self.0, self.1) }
    }
}

impl<S: Simd, const IS_LANE: bool> Fused<S, IS_LANE> {
    #[inline(always)]
    fn spread(self) -> impl Number {
        super::vector::native(self.1, self.0)
    }
}

/// The functions that a vector has its own code for.
macro_rules! as_in_vectors {
    ($($name:ident $op:ident $(($other:ident))?),*) => {
        inlined! {$(
            fn $name(self $(, $other: Self)?) -> Self {
                let vector = self.spread();
                self.splat(match IS_LANE {
                    true => vector.$name($(vector.splat($other.0))?).row(0),
                    false => $op::$name(self.0 $(, $other.0)?),
                })
            }
        )*}
    };
}

impl<S: Simd, const IS_LANE: bool> Number for Fused<S, IS_LANE> {
    type Mask = bool;

    const PLAIN_ROWS: usize = 1;

    as_in_vectors!(
        exp Unary, ln Unary, erf Unary, erfc Unary, erfcx Unary, gaussian Unary, norm_cdf Unary,
        norm_pdf Unary, norm_inv Unary, powf Binary(other), max Binary(other), min Binary(other)
    );

    inlined! {
        fn row(self, _: usize) -> f64 { self.0 }
        fn set_row(&mut self, _: usize, value: f64) { self.0 = value }
        fn splat(self, value: f64) -> Self { Self(value, self.1) }
        fn enable<R>(self, f: impl FnOnce() -> R) -> R { self.1.vectorize(f) }
        fn stage(self, f: impl FnOnce()) { f() }
        fn below(self, other: Self) -> bool { self.0 < other.0 }
        fn at_most(self, other: Self) -> bool { self.0 <= other.0 }
        fn equals(self, other: Self) -> bool { self.0 == other.0 }
        fn select(mask: bool, a: Self, b: Self) -> Self { if mask { a } else { b } }
        fn any(mask: bool) -> bool { mask }
        fn mul_add(self, a: Self, b: Self) -> Self { self.splat(self.0.mul_add(a.0, b.0)) }
        fn fused(self, a: Self, b: Self) -> Self { self.mul_add(a, b) }
        fn map(self, _: Unary, f: impl Fn(f64) -> f64) -> Self { self.splat(f(self.0)) }
        fn zip(self, other: Self, _: Binary, f: impl Fn(f64, f64) -> f64) -> Self {
            self.splat(f(self.0, other.0))
        }
        fn normals<const N: usize>(x: [Self; N], wants_densities: bool) -> [[Self; N]; 2] {
            if IS_LANE {
                return [x.map(Self::norm_cdf), x.map(Self::norm_pdf)];
            }
            f64::normals(x.map(|x| x.0), wants_densities).map(|half| half.map(|y| x[0].splat(y)))
        }
    }
}
