//! `num_traits::Float` and its friends, for the scalar number types.

use std::num::FpCategory;

use crate::real::{Real, Scalar, Tangent, Taylor};
use crate::tape::Var;

macro_rules! float {
    ($([$($generics:tt)*] $ty:ty;)*) => {$(
        impl<$($generics)*> num_traits::Zero for $ty {
            fn zero() -> Self {
                0.0.into()
            }

            /// False for a zero that has derivatives, since callers skip work on a zero.
            fn is_zero(&self) -> bool {
                *self == 0.0 && Self::is_constant(*self)
            }
        }

        impl<$($generics)*> num_traits::One for $ty {
            fn one() -> Self {
                1.0.into()
            }

            /// False for a one that has derivatives, likewise.
            fn is_one(&self) -> bool {
                *self == 1.0 && Self::is_constant(*self)
            }
        }

        impl<$($generics)*> num_traits::Num for $ty {
            type FromStrRadixErr = num_traits::ParseFloatError;

            fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
                <f64 as num_traits::Num>::from_str_radix(text, radix).map(Into::into)
            }
        }

        impl<$($generics)*> num_traits::ToPrimitive for $ty {
            fn to_i64(&self) -> Option<i64> {
                num_traits::ToPrimitive::to_i64(&Scalar::to_f64(*self))
            }

            fn to_u64(&self) -> Option<u64> {
                num_traits::ToPrimitive::to_u64(&Scalar::to_f64(*self))
            }

            fn to_f64(&self) -> Option<f64> {
                Some(Scalar::to_f64(*self))
            }
        }

        impl<$($generics)*> num_traits::FromPrimitive for $ty {
            fn from_i64(number: i64) -> Option<Self> {
                Some((number as f64).into())
            }

            fn from_u64(number: u64) -> Option<Self> {
                Some((number as f64).into())
            }

            fn from_f64(number: f64) -> Option<Self> {
                Some(number.into())
            }
        }

        impl<$($generics)*> num_traits::NumCast for $ty {
            /// `None` for a number of this type, which would lose its derivatives on the way.
            fn from<X: num_traits::ToPrimitive>(number: X) -> Option<Self> {
                number.to_f64().filter(|_| typeid::of::<X>() != typeid::of::<Self>()).map(Into::into)
            }
        }

        impl<$($generics)*> num_traits::Signed for $ty {
            fn abs(&self) -> Self {
                Real::abs(*self)
            }

            fn abs_sub(&self, other: &Self) -> Self {
                num_traits::Float::abs_sub(*self, *other)
            }

            fn signum(&self) -> Self {
                Real::signum(*self)
            }

            fn is_positive(&self) -> bool {
                Scalar::to_f64(*self).is_sign_positive()
            }

            fn is_negative(&self) -> bool {
                Scalar::to_f64(*self).is_sign_negative()
            }
        }

        impl<$($generics)*> num_traits::FloatConst for $ty {
            constants! {
                FloatConst: E FRAC_1_PI FRAC_1_SQRT_2 FRAC_2_PI FRAC_2_SQRT_PI FRAC_PI_2 FRAC_PI_3
                FRAC_PI_4 FRAC_PI_6 FRAC_PI_8 LN_10 LN_2 LOG10_E LOG2_E PI SQRT_2
            }
        }

        impl<$($generics)*> num_traits::Float for $ty {
            constants! {
                Float: nan infinity neg_infinity neg_zero min_value min_positive_value max_value epsilon
            }
            of_value!(bool, is_nan is_infinite is_finite is_normal is_sign_positive is_sign_negative);
            of_value!(FpCategory, classify);
            of_value!((u64, i16, i8), integer_decode);
            as_real! {
                floor() ceil() round() trunc() fract() abs() signum() recip() sqrt() cbrt() exp() exp2()
                exp_m1() ln() ln_1p() log2() log10() sin() cos() tan() asin() acos() atan() sinh() cosh()
                tanh() asinh() acosh() atanh() powi(n: i32) powf(y: Self) log(base: Self) max(y: Self)
                min(y: Self) hypot(y: Self) atan2(y: Self) copysign(y: Self) mul_add(a: Self, b: Self)
                clamp(low: Self, high: Self)
            }

            fn abs_sub(self, other: Self) -> Self {
                if self <= other { 0.0.into() } else { self - other }
            }

            fn sin_cos(self) -> (Self, Self) {
                (Real::sin(self), Real::cos(self))
            }
        }
    )*};
}

macro_rules! constants {
    ($trait:ident: $($name:ident)*) => {$(
        fn $name() -> Self {
            <f64 as num_traits::$trait>::$name().into()
        }
    )*};
}

/// Methods that look at the value alone.
macro_rules! of_value {
    ($result:ty, $($name:ident)*) => {$(
        fn $name(self) -> $result {
            num_traits::Float::$name(Scalar::to_f64(self))
        }
    )*};
}

/// Methods that [`Real`] has under the same name.
macro_rules! as_real {
    ($($name:ident($($argument:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: $ty)*) -> Self {
            $crate::real::Real::$name(self $(, $argument)*)
        }
    )*};
}
#[cfg(feature = "nalgebra")]
pub(super) use as_real;

float! {
    [T: Scalar + 'static] Var<T>;
    ['a, T: Scalar, const N: usize] Tangent<'a, T, N>;
    ['a, T: Scalar] Taylor<'a, T>;
}
