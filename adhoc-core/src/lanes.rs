//! The number type that kernels are generic over: one row, or a vector of rows.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use crate::rules::{BinaryFunctions, UnaryFunctions};

/// `WIDTH` independent `f64`s.
///
/// A value doubles as proof that the processor supports its type, so constructors take `self`.
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy
        + Not<Output = Self::Mask>
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>;

    /// The number of lanes.
    const WIDTH: usize;

    /// `value` in every lane.
    fn splat(self, value: f64) -> Self;
    /// Lanes from exactly `WIDTH` numbers.
    fn load(self, values: &[f64]) -> Self;
    /// The lanes.
    fn as_slice(&self) -> &[f64];
    /// The lanes, to change.
    fn as_mut_slice(&mut self) -> &mut [f64];
    /// Runs `f` with this type's instruction set enabled.
    fn enable<R>(self, f: impl FnOnce() -> R) -> R;

    /// `self < other`.
    fn below(self, other: Self) -> Self::Mask;
    /// `self <= other`.
    fn at_most(self, other: Self) -> Self::Mask;
    /// `self == other`.
    fn equals(self, other: Self) -> Self::Mask;
    /// `if mask { a } else { b }`.
    fn select(mask: Self::Mask, a: Self, b: Self) -> Self;
    /// Whether `mask` holds in any lane.
    fn any(mask: Self::Mask) -> bool;

    /// `self * a + b`, rounded once.
    fn mul_add(self, a: Self, b: Self) -> Self;
    /// `self * a + b`, rounded once or twice, whichever is faster.
    fn fused(self, a: Self, b: Self) -> Self;

    /// `f` of each lane.
    #[inline]
    fn map(mut self, f: impl Fn(f64) -> f64) -> Self {
        for lane in self.as_mut_slice() {
            *lane = f(*lane);
        }
        self
    }

    /// `f` of each pair of lanes.
    #[inline]
    fn zip(mut self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        for (lane, &other) in self.as_mut_slice().iter_mut().zip(other.as_slice()) {
            *lane = f(*lane, other);
        }
        self
    }
}

/// Lanes with every primitive.
pub trait Number: UnaryFunctions + BinaryFunctions {}

impl<L: UnaryFunctions + BinaryFunctions> Number for L {}

/// Inlines lane methods into the kernel, which is what gives them its instruction set. Not in
/// debug builds: there each inlined call keeps its own stack slots, and a large kernel's frame
/// would overflow the stack.
macro_rules! inlined {
    ($($method:item)*) => {
        $(
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            $method
        )*
    };
}
#[cfg(feature = "runtime")]
pub(crate) use inlined;

impl Lanes for f64 {
    type Mask = bool;

    const WIDTH: usize = 1;

    inlined! {
        fn splat(self, value: f64) -> Self { value }
        fn load(self, values: &[f64]) -> Self { values[0] }
        fn as_slice(&self) -> &[f64] { std::slice::from_ref(self) }
        fn as_mut_slice(&mut self) -> &mut [f64] { std::slice::from_mut(self) }
        fn enable<R>(self, f: impl FnOnce() -> R) -> R { f() }
        fn below(self, other: Self) -> bool { self < other }
        fn at_most(self, other: Self) -> bool { self <= other }
        fn equals(self, other: Self) -> bool { self == other }
        fn select(mask: bool, a: Self, b: Self) -> Self { if mask { a } else { b } }
        fn any(mask: bool) -> bool { mask }
        fn mul_add(self, a: Self, b: Self) -> Self { f64::mul_add(self, a, b) }
        fn fused(self, a: Self, b: Self) -> Self { self * a + b }
        fn map(self, f: impl Fn(f64) -> f64) -> Self { f(self) }
        fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self { f(self, other) }
    }
}

impl UnaryFunctions for f64 {}

impl BinaryFunctions for f64 {}
