//! The rule table: each primitive's value and its derivatives of every order, stated once.
//!
//! Rules give derivatives rather than Taylor coefficients. The two differ by factorials, and
//! without those a rule's constants are integers, which cancel exactly when the compiler folds them.
//!
//! Nested numbers differentiate a rule's formula, so its own derivatives must not cancel either.

mod unary;

mod binary;

mod ternary;

mod recurrences;

mod bivariate;

mod monomials;

use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub use binary::Binary;
pub use monomials::{combinations, factorials};
pub use recurrences::binomial;
pub use ternary::Ternary;
pub use unary::Unary;
#[cfg(feature = "runtime")]
pub(crate) use {binary::binary_rows, unary::unary_rows};

/// The highest order of a derivative.
pub const MAX_ORDER: usize = 20;

/// What a rule computes with: numbers, or the nodes of a graph.
pub trait Arithmetic:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The result of a comparison.
    type Mask: Copy
        + Not<Output = Self::Mask>
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>;

    /// A constant of the same arithmetic as `self`.
    fn constant(self, value: f64) -> Self;
    /// An integer power.
    fn power(self, exponent: i32) -> Self;
    /// The value of a primitive of one argument.
    fn unary(self, op: Unary) -> Self;
    /// The value of a primitive of two arguments.
    fn binary(self, op: Binary, other: Self) -> Self;
    /// `self >= other`.
    fn at_least(self, other: Self) -> Self::Mask;
    /// `self == other`.
    fn equals(self, other: Self) -> Self::Mask;
    /// `if mask { self } else { other }`.
    fn where_else(self, mask: Self::Mask, other: Self) -> Self;
    /// `self` where `mask` holds. Elsewhere a zero that stays zero when multiplied by an infinity
    /// or a NaN, which is right only where the function is flat.
    fn only_where(self, mask: Self::Mask) -> Self;
}

/// How users write a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spelling {
    /// Its name, which for one or two arguments is that of a method of `Number`.
    pub name: &'static str,
    /// Whether `f64` has a method of that name.
    pub method: bool,
    /// Whether `adhoc` exports a function of that name.
    pub exported: bool,
    /// The name of the same function in the `libm` crate.
    pub libm: Option<&'static str>,
}

/// Builds a [`Spelling`] from a table row's `[method, exported, libm name]` list.
macro_rules! spelling {
    ($name:ident []) => {
        $crate::rules::Spelling { name: stringify!($name), method: false, exported: false, libm: None }
    };
    ($name:ident [libm $libm:ident]) => {
        $crate::rules::Spelling { libm: Some(stringify!($libm)), ..$crate::rules::spelling!($name []) }
    };
    ($name:ident [$flag:ident $(, $($rest:tt)+)?]) => {
        $crate::rules::Spelling { $flag: true, ..$crate::rules::spelling!($name [$($($rest)+)?]) }
    };
}
use spelling;
