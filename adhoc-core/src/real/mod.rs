//! Numbers that carry derivatives at run time, for code that is generic over [`Real`].

mod float;

mod packed;

mod tangent;

mod taylor;

pub mod functions;

pub(crate) mod external;

pub(crate) mod on_real;

pub(crate) mod operators;

pub(crate) mod slopes;

pub(crate) mod rescale;

pub(crate) mod arrays;

pub(crate) mod vectors;

pub(crate) mod widths;

use core::fmt::Debug;
use core::iter::{Product, Sum};
use core::ops::{
    Add, AddAssign, BitAnd, BitOr, Div, DivAssign, Mul, MulAssign, Neg, Not, Rem, RemAssign, Sub,
    SubAssign,
};

pub use packed::{LaneMask, Lanes};
pub use tangent::Tangent;
pub(crate) use taylor::all_derivatives;
pub use taylor::{Derivatives, Taylor, derivatives};

use crate::heap::Vec;
use crate::rules::{Binary, Ternary, Unary};
use external::{Given, Routine, StraightLine, evaluate};

pub(crate) mod sealed {
    pub trait Sealed {}
}

macro_rules! methods {
    ($($variant:ident $name:ident),*; $($binary:ident $binary_name:ident),*) => {
        $(
            #[doc = concat!("As [`f64::", stringify!($name), "`].")]
            #[inline]
            #[must_use]
            fn $name(self) -> Self {
                Self::unary(Unary::$variant, self)
            }
        )*
        $(
            #[doc = concat!("As [`f64::", stringify!($binary_name), "`].")]
            #[inline]
            #[must_use]
            fn $binary_name(self, other: Self) -> Self {
                Self::binary(Binary::$binary, self, other)
            }
        )*
    };
}

/// A number that a pricing function can be generic over: `f64`, [`Lanes`], [`Tangent`], [`Taylor`]
/// or [`Var`](crate::tape::Var). The last three hold another, so they nest.
///
/// Comparisons give masks, for [`Real::select`]. Code that needs `if` asks for [`Scalar`].
///
/// This trait is sealed.
pub trait Real:
    sealed::Sealed
    + Copy
    + Debug
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + Rem<f64, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + RemAssign
    + AddAssign<f64>
    + SubAssign<f64>
    + MulAssign<f64>
    + DivAssign<f64>
    + RemAssign<f64>
    + Sum
    + Product
    + for<'a> Sum<&'a Self>
    + for<'a> Product<&'a Self>
{
    /// The result of a comparison: a `bool`, or one for each lane.
    type Mask: Copy
        + Debug
        + From<bool>
        + Not<Output = Self::Mask>
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>;

    /// `self < other`.
    fn is_below(self, other: Self) -> Self::Mask;
    /// `self == other`.
    fn is_equal_to(self, other: Self) -> Self::Mask;
    /// `if mask { a } else { b }`. Nothing of the side not taken reaches a derivative.
    fn select(mask: Self::Mask, a: Self, b: Self) -> Self;
    /// Whether `mask` holds in every lane, so that the other side of a `select` need not be computed.
    fn all(mask: Self::Mask) -> bool;

    /// `self > other`.
    #[inline]
    fn is_above(self, other: Self) -> Self::Mask {
        other.is_below(self)
    }

    /// `self <= other`.
    #[inline]
    fn is_at_most(self, other: Self) -> Self::Mask {
        self.is_below(other) | self.is_equal_to(other)
    }

    /// `self >= other`.
    #[inline]
    fn is_at_least(self, other: Self) -> Self::Mask {
        other.is_at_most(self)
    }

    /// As [`f64::is_nan`].
    #[inline]
    fn is_nan(self) -> Self::Mask {
        !self.is_equal_to(self)
    }

    /// As [`f64::is_finite`].
    #[inline]
    fn is_finite(self) -> Self::Mask {
        self.is_above(f64::NEG_INFINITY.into()) & self.is_below(f64::INFINITY.into())
    }

    methods! {
        Sqrt sqrt, Cbrt cbrt, Exp exp, Exp2 exp2, ExpM1 exp_m1, Ln ln, Ln1p ln_1p, Log2 log2,
        Log10 log10, Sin sin, Cos cos, Tan tan, Sinh sinh, Cosh cosh, Tanh tanh, Asin asin,
        Acos acos, Atan atan, Asinh asinh, Acosh acosh, Atanh atanh, Abs abs, Signum signum,
        Floor floor, Ceil ceil, Round round, Trunc trunc;
        Powf powf, Hypot hypot, Atan2 atan2, Max max, Min min, Copysign copysign
    }

    /// As [`f64::recip`].
    #[inline]
    #[must_use]
    fn recip(self) -> Self {
        Self::from(1.0) / self
    }

    /// As [`f64::powi`].
    #[inline]
    #[must_use]
    fn powi(self, exponent: i32) -> Self {
        Self::binary(Binary::Powi, self, f64::from(exponent).into())
    }

    /// As [`f64::log`].
    #[inline]
    #[must_use]
    fn log(self, base: Self) -> Self {
        self.ln() / base.ln()
    }

    /// `self * a + b`, which may be rounded twice.
    #[inline]
    #[must_use]
    fn mul_add(self, a: Self, b: Self) -> Self {
        self * a + b
    }

    /// As [`f64::fract`].
    #[inline]
    #[must_use]
    fn fract(self) -> Self {
        self - self.trunc()
    }

    /// As [`f64::rem_euclid`].
    #[inline]
    #[must_use]
    fn rem_euclid(self, modulus: Self) -> Self {
        let remainder = self % modulus;
        Self::select(remainder.is_below(0.0.into()), remainder + modulus.abs(), remainder)
    }

    /// As [`f64::sin_cos`].
    #[inline]
    fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    /// As [`f64::to_degrees`].
    #[inline]
    #[must_use]
    fn to_degrees(self) -> Self {
        self * 1.0_f64.to_degrees()
    }

    /// As [`f64::to_radians`].
    #[inline]
    #[must_use]
    fn to_radians(self) -> Self {
        self * 1.0_f64.to_radians()
    }

    /// `self.max(low).min(high)`, but keeping a NaN.
    #[inline]
    #[must_use]
    fn clamp(self, low: Self, high: Self) -> Self {
        let raised = Self::select(self.is_below(low), low, self);
        Self::select(raised.is_at_least(high), high, raised)
    }

    #[doc(hidden)]
    fn unary(op: Unary, x: Self) -> Self;
    #[doc(hidden)]
    fn binary(op: Binary, x: Self, y: Self) -> Self;
    #[doc(hidden)]
    fn ternary(op: Ternary, operands: [Self; 3]) -> Self;
    /// Where `x` has no derivative, at any level of nesting.
    #[doc(hidden)]
    fn is_constant(x: Self) -> Self::Mask;
    /// Where the innermost value is `-0.0`: see [`slopes`].
    #[doc(hidden)]
    fn is_absent(x: Self) -> Self::Mask;

    /// The highest order of a derivative that a function of `numbers` can carry.
    #[doc(hidden)]
    #[inline]
    fn order(_numbers: &[Self]) -> usize {
        0
    }

    /// How many tangents and tapes are nested in it. Taylor numbers count as more than any kernel serves.
    #[doc(hidden)]
    const DEPTH: usize = 0;
    /// Whether it is only its lanes, with no derivatives.
    #[doc(hidden)]
    const IS_PLAIN: bool = false;
    #[doc(hidden)]
    const LANES: usize;
    /// The innermost value in each lane.
    #[doc(hidden)]
    fn lanes(x: &Self) -> &[f64];
    #[doc(hidden)]
    fn lanes_mut(x: &mut Self) -> &mut [f64];

    #[doc(hidden)]
    #[inline]
    fn lane(x: Self, lane: usize) -> f64 {
        Self::lanes(&x)[lane]
    }

    #[doc(hidden)]
    #[inline]
    fn set_lane(x: &mut Self, lane: usize, value: f64) {
        Self::lanes_mut(x)[lane] = value;
    }

    /// The `R` results of a straight line.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn straight_line<'a, F: StraightLine<O>, const O: usize, const R: usize>(
        line: F,
        given: impl Given<'a, Self>,
    ) -> [Self; R]
    where
        Self: 'a,
    {
        evaluate::<F, Self, false, O, R>(line, given)
    }

    /// The results of a routine.
    #[doc(hidden)]
    fn routine<F: Routine<N>, const N: usize>(
        routine: F,
        inputs: &[&[Self]],
    ) -> Result<[Vec<Self>; N], F::Error> {
        routine.results(inputs)
    }
}

/// Holds in one lane.
pub(crate) fn in_lane<T: Real>(lane: usize) -> T::Mask {
    let mut marker = T::from(0.0);
    T::set_lane(&mut marker, lane, 1.0);
    marker.is_equal_to(T::from(1.0))
}

/// A [`Real`] that holds one row, and so can be compared with `<` in an `if`.
///
/// [`Lanes`] is never one: a single `bool` for several rows would be a wrong answer.
pub trait Scalar: Real<Mask = bool> + PartialOrd + PartialOrd<f64> {
    /// The value alone, without its derivatives.
    fn to_f64(self) -> f64;
}
