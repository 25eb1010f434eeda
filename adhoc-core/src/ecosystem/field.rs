//! `nalgebra::RealField` for the taped number, so that it can go through decompositions.

use std::f64::consts;
use std::fmt::Display;

use approx::{AbsDiffEq, RelativeEq, UlpsEq};
use simba::scalar::{ComplexField, Field, RealField, SubsetOf};
use simba::simd::SimdValue;

use super::float::as_real;
use crate::real::{Real, Scalar};
use crate::tape::Var;

#[expect(unsafe_code, reason = "the trait declares two methods `unsafe`; these do nothing unsafe")]
impl<T: Scalar + 'static> SimdValue for Var<T> {
    const LANES: usize = 1;
    type Element = Self;
    type SimdBool = bool;

    fn splat(element: Self) -> Self {
        element
    }

    fn extract(&self, _: usize) -> Self {
        *self
    }

    unsafe fn extract_unchecked(&self, _: usize) -> Self {
        *self
    }

    fn replace(&mut self, _: usize, element: Self) {
        *self = element;
    }

    unsafe fn replace_unchecked(&mut self, _: usize, element: Self) {
        *self = element;
    }

    fn select(self, condition: bool, other: Self) -> Self {
        if condition { self } else { other }
    }
}

impl<T: Scalar + 'static> Field for Var<T> {}

macro_rules! subsets {
    ($($subset:ty: $lift:expr, $lower:expr, $holds:expr;)*) => {$(
        impl<T: Scalar + 'static> SubsetOf<Var<T>> for $subset {
            fn to_superset(&self) -> Var<T> {
                $lift(*self)
            }

            fn from_superset_unchecked(number: &Var<T>) -> Self {
                $lower(*number)
            }

            fn is_in_subset(number: &Var<T>) -> bool {
                $holds(*number)
            }
        }
    )*};
}

subsets! {
    Var<T>: std::convert::identity, std::convert::identity, |_| true;
    f64: Var::from, Scalar::to_f64, Var::is_constant;
    f32: |x: f32| f64::from(x).into(), |x: Var<T>| x.to_f64() as f32, Var::is_constant;
}

impl<T: Scalar + 'static> AbsDiffEq for Var<T> {
    type Epsilon = Self;

    fn default_epsilon() -> Self {
        f64::default_epsilon().into()
    }

    fn abs_diff_eq(&self, other: &Self, epsilon: Self) -> bool {
        self.to_f64().abs_diff_eq(&other.to_f64(), epsilon.to_f64())
    }
}

impl<T: Scalar + 'static> RelativeEq for Var<T> {
    fn default_max_relative() -> Self {
        f64::default_max_relative().into()
    }

    fn relative_eq(&self, other: &Self, epsilon: Self, relative: Self) -> bool {
        self.to_f64().relative_eq(&other.to_f64(), epsilon.to_f64(), relative.to_f64())
    }
}

impl<T: Scalar + 'static> UlpsEq for Var<T> {
    fn default_max_ulps() -> u32 {
        f64::default_max_ulps()
    }

    fn ulps_eq(&self, other: &Self, epsilon: Self, ulps: u32) -> bool {
        self.to_f64().ulps_eq(&other.to_f64(), epsilon.to_f64(), ulps)
    }
}

/// One-line methods.
macro_rules! methods {
    ($(fn $name:ident $parameters:tt -> $result:ty = $body:expr;)*) => {$(
        #[inline]
        fn $name $parameters -> $result {
            $body
        }
    )*};
}

impl<T: Scalar + Display + Send + Sync + 'static> ComplexField for Var<T> {
    type RealField = Self;

    as_real! {
        floor() ceil() round() trunc() fract() abs() signum() recip() sqrt() cbrt() exp() exp2() exp_m1()
        ln() ln_1p() log2() log10() sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh()
        acosh() atanh() powi(n: i32) powf(y: Self) log(base: Self) hypot(y: Self) mul_add(a: Self, b: Self)
    }

    methods! {
        fn from_real(real: Self) -> Self = real;
        fn real(self) -> Self = self;
        fn conjugate(self) -> Self = self;
        fn imaginary(self) -> Self = 0.0.into();
        fn modulus(self) -> Self = Real::abs(self);
        fn norm1(self) -> Self = Real::abs(self);
        fn modulus_squared(self) -> Self = self * self;
        fn argument(self) -> Self = if self >= 0.0 { 0.0 } else { consts::PI }.into();
        fn to_exp(self) -> (Self, Self) = if self >= 0.0 { (self, 1.0.into()) } else { (-self, (-1.0).into()) };
        fn scale(self, factor: Self) -> Self = self * factor;
        fn unscale(self, factor: Self) -> Self = self / factor;
        fn sin_cos(self) -> (Self, Self) = (Real::sin(self), Real::cos(self));
        fn powc(self, exponent: Self) -> Self = Real::powf(self, exponent);
        fn is_finite(&self) -> bool = Real::is_finite(*self);
        fn try_sqrt(self) -> Option<Self> = (self >= 0.0).then(|| Real::sqrt(self));
    }
}

macro_rules! constants {
    ($($name:ident)*) => { methods! { $(fn $name() -> Self = <f64 as RealField>::$name().into();)* } };
}

impl<T: Scalar + Display + Send + Sync + 'static> RealField for Var<T> {
    as_real!(copysign(y: Self) max(y: Self) min(y: Self) atan2(y: Self) clamp(low: Self, high: Self));

    constants! {
        pi two_pi frac_pi_2 frac_pi_3 frac_pi_4 frac_pi_6 frac_pi_8 frac_1_pi frac_2_pi frac_2_sqrt_pi
        e log2_e log10_e ln_2 ln_10
    }

    methods! {
        fn is_sign_positive(&self) -> bool = self.to_f64().is_sign_positive();
        fn is_sign_negative(&self) -> bool = self.to_f64().is_sign_negative();
        fn min_value() -> Option<Self> = Some(f64::MIN.into());
        fn max_value() -> Option<Self> = Some(f64::MAX.into());
    }
}
