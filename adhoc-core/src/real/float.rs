//! `f64`, at the bottom of every nesting.

use super::{Real, Scalar, sealed::Sealed};
use crate::rules::{Binary, Ternary, Unary};

impl Sealed for f64 {}

impl Real for f64 {
    type Mask = bool;

    const IS_PLAIN: bool = true;
    const LANES: usize = 1;

    crate::number::inlined! {
        fn is_below(self, other: Self) -> bool { self < other }
        fn is_equal_to(self, other: Self) -> bool { self == other }
        fn select(mask: bool, a: Self, b: Self) -> Self { if mask { a } else { b } }
        fn mul_add(self, a: Self, b: Self) -> Self { crate::float::Float::mul_add(self, a, b) }
        fn unary(op: Unary, x: Self) -> Self { op.value(x) }
        fn binary(op: Binary, x: Self, y: Self) -> Self { op.value(x, y) }
        fn ternary(op: Ternary, operands: [Self; 3]) -> Self { op.value(operands) }
        fn lanes(x: &Self) -> &[f64] { core::slice::from_ref(x) }
        fn lanes_mut(x: &mut Self) -> &mut [f64] { core::slice::from_mut(x) }
        fn all(mask: bool) -> bool { mask }
        fn is_constant(_: Self) -> bool { true }
        fn is_absent(x: Self) -> bool { x.to_bits() == (-0.0_f64).to_bits() }
    }
}

impl Scalar for f64 {
    #[inline]
    fn to_f64(self) -> f64 {
        self
    }
}
