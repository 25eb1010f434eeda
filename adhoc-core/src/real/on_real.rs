//! A [`Real`] as a [`Number`], so that a straight line can run on it.

use core::ops::{Add, Div, Mul, Neg, Sub};

use super::Real;
use crate::number::Number;
use crate::rules::{Binary, Ternary, Unary};
use crate::simd::SimdLevel;

#[derive(Clone, Copy)]
pub(crate) struct OnReal<T>(pub T);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<T: Real> $operator for OnReal<T> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<T: Real> Neg for OnReal<T> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<T: Real> Number for OnReal<T> {
    type Mask = T::Mask;

    const PLAIN_ROWS: usize = if T::IS_PLAIN { T::LANES } else { 0 };

    #[inline]
    fn as_scalar(self, op: Unary) -> Self {
        let apply = || Self(T::unary(op, self.0));
        if T::LANES > 1 { SimdLevel::PORTABLE.scope(apply) } else { apply() }
    }

    crate::number::inlined! {
        fn row(self, row: usize) -> f64 { T::lane(self.0, row) }
        fn set_row(&mut self, row: usize, value: f64) { T::set_lane(&mut self.0, row, value) }
        fn splat(self, value: f64) -> Self { Self(value.into()) }
        fn enable<R>(self, f: impl FnOnce() -> R) -> R { f() }
        fn below(self, other: Self) -> T::Mask { self.0.is_below(other.0) }
        fn at_most(self, other: Self) -> T::Mask { self.0.is_at_most(other.0) }
        fn equals(self, other: Self) -> T::Mask { self.0.is_equal_to(other.0) }
        fn select(mask: T::Mask, a: Self, b: Self) -> Self { Self(T::select(mask, a.0, b.0)) }
        fn any(mask: T::Mask) -> bool { !T::all(!mask) }
        fn mul_add(self, a: Self, b: Self) -> Self { Self(self.0.mul_add(a.0, b.0)) }
        fn fused(self, a: Self, b: Self) -> Self { self * a + b }
        fn map(self, op: Unary, _: impl Fn(f64) -> f64) -> Self { Self(T::unary(op, self.0)) }
        fn zip(self, other: Self, op: Binary, _: impl Fn(f64, f64) -> f64) -> Self {
            Self(T::binary(op, self.0, other.0))
        }
        fn ternary(op: Ternary, [x, y, z]: [Self; 3]) -> Self { Self(T::ternary(op, [x.0, y.0, z.0])) }
    }
}
