//! The operators that every number type has, written once in terms of [`Real`](super::Real).

/// Implements them for a type, given its generic parameters.
macro_rules! operators {
    ($generics:tt $ty:ty) => {
        $crate::real::operators::operators!(@rest $generics $ty);
        $crate::real::operators::operators!(@one $generics $ty, Add add AddAssign add_assign);
        $crate::real::operators::operators!(@one $generics $ty, Sub sub SubAssign sub_assign);
        $crate::real::operators::operators!(@one $generics $ty, Mul mul MulAssign mul_assign);
        $crate::real::operators::operators!(@one $generics $ty, Div div DivAssign div_assign);
        $crate::real::operators::operators!(@one $generics $ty, Rem rem RemAssign rem_assign);
        $crate::real::operators::operators!(@fold $generics $ty, Sum sum + 0.0);
        $crate::real::operators::operators!(@fold $generics $ty, Product product * 1.0);
    };
    (@one $generics:tt $ty:ty, $op:ident $method:ident $assign:ident $assign_method:ident) => {
        $crate::real::operators::operators!(@pairs $generics $ty, $op $method, |a, b|
            ($ty, $ty, a, b) ($ty, &$ty, a, *b) (&$ty, $ty, *a, b) (&$ty, &$ty, *a, *b)
            ($ty, f64, a, b) (&$ty, f64, *a, b) (f64, $ty, a, b) (f64, &$ty, a, *b)
            ($ty, &f64, a, *b) (&$ty, &f64, *a, *b) (&f64, $ty, *a, b) (&f64, &$ty, *a, *b));
        $crate::real::operators::operators!(@assign $generics $ty, $ty, $op $method $assign $assign_method);
        $crate::real::operators::operators!(@assign $generics $ty, &$ty, $op $method $assign $assign_method);
        $crate::real::operators::operators!(@assign $generics $ty, f64, $op $method $assign $assign_method);
    };
    (@pairs $generics:tt $ty:ty, $op:ident $method:ident, |$a:ident, $b:ident| $($pair:tt)*) => {
        $($crate::real::operators::operators!(@pair $generics $ty, $op $method, |$a, $b| $pair);)*
    };
    (@pair [$($generics:tt)*] $ty:ty, $op:ident $method:ident, |$a:ident, $b:ident|
     ($left:ty, $right:ty, $x:expr, $y:expr)) => {
        impl<$($generics)*> core::ops::$op<$right> for $left {
            type Output = $ty;

            #[inline]
            fn $method(self, $b: $right) -> $ty {
                let $a = self;
                $crate::real::Real::binary($crate::rules::Binary::$op, <$ty>::from($x), <$ty>::from($y))
            }
        }
    };
    (@assign [$($generics:tt)*] $ty:ty, $right:ty, $op:ident $method:ident $assign:ident $assign_method:ident) => {
        impl<$($generics)*> core::ops::$assign<$right> for $ty {
            #[inline]
            fn $assign_method(&mut self, other: $right) {
                *self = core::ops::$op::$method(*self, other);
            }
        }
    };
    (@fold [$($generics:tt)*] $ty:ty, $trait:ident $method:ident $op:tt $start:literal) => {
        impl<$($generics)*> core::iter::$trait for $ty {
            fn $method<I: Iterator<Item = Self>>(numbers: I) -> Self {
                numbers.reduce(|total, number| total $op number).unwrap_or(Self::from($start))
            }
        }

        impl<'item, $($generics)*> core::iter::$trait<&'item Self> for $ty {
            fn $method<I: Iterator<Item = &'item Self>>(numbers: I) -> Self {
                numbers.copied().$method()
            }
        }
    };
    (@rest [$($generics:tt)*] $ty:ty) => {
        impl<$($generics)*> $crate::real::sealed::Sealed for $ty {}

        impl<$($generics)*> core::ops::Neg for $ty {
            type Output = Self;

            #[inline]
            fn neg(self) -> Self {
                self * -1.0
            }
        }

        impl<$($generics)*> Default for $ty {
            fn default() -> Self {
                Self::from(0.0)
            }
        }
    };
}
pub(crate) use operators;

/// Binary operators for a type that the rule table computes with, each from a line like a closure.
macro_rules! operator_table {
    (@one [$($generics:tt)*] $ty:ty, $operator:ident<$other:ty>::$method:ident, $a:ident $b:ident $body:expr) => {
        impl<$($generics)*> core::ops::$operator<$other> for $ty {
            type Output = Self;

            #[inline]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $body
            }
        }
    };
    ($generics:tt $ty:ty; $($operator:ident<$other:ty>::$method:ident = |$a:ident, $b:ident| $body:expr;)*) => {$(
        $crate::real::operators::operator_table!(@one $generics $ty, $operator<$other>::$method, $a $b $body);
    )*};
}
pub(crate) use operator_table;

/// For a type that wraps a `value: T`: it is a [`Scalar`](super::Scalar) if `T` is, and compares
/// and prints as that value.
macro_rules! scalar {
    ([$($generics:tt)*] $ty:ty) => {
        impl<$($generics)*> From<f64> for $ty {
            #[inline]
            fn from(value: f64) -> Self {
                Self::constant(T::from(value))
            }
        }

        impl<$($generics)*> $crate::real::Scalar for $ty where T: $crate::real::Scalar {
            #[inline]
            fn to_f64(self) -> f64 {
                self.value.to_f64()
            }
        }

        $crate::real::operators::scalar!(@compare [$($generics)*] $ty, Self);
        $crate::real::operators::scalar!(@compare [$($generics)*] $ty, f64);

        impl<$($generics)*> core::fmt::Display for $ty where T: core::fmt::Display {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Display::fmt(&self.value, f)
            }
        }
    };
    (@compare [$($generics:tt)*] $ty:ty, $other:ty) => {
        impl<$($generics)*> PartialEq<$other> for $ty where T: $crate::real::Scalar {
            #[inline]
            fn eq(&self, other: &$other) -> bool {
                self.value.to_f64() == $crate::real::Scalar::to_f64(*other)
            }
        }

        impl<$($generics)*> PartialOrd<$other> for $ty where T: $crate::real::Scalar {
            #[inline]
            fn partial_cmp(&self, other: &$other) -> Option<core::cmp::Ordering> {
                self.value.to_f64().partial_cmp(&$crate::real::Scalar::to_f64(*other))
            }
        }
    };
}
pub(crate) use scalar;

/// The items of `Real` that look only at a wrapped `value: T`.
macro_rules! as_value {
    () => {
        type Mask = T::Mask;

        const LANES: usize = T::LANES;

        #[inline]
        fn lanes(x: &Self) -> &[f64] {
            T::lanes(&x.value)
        }

        #[inline]
        fn lanes_mut(x: &mut Self) -> &mut [f64] {
            T::lanes_mut(&mut x.value)
        }

        #[inline]
        fn is_below(self, other: Self) -> T::Mask {
            self.value.is_below(other.value)
        }

        #[inline]
        fn is_equal_to(self, other: Self) -> T::Mask {
            self.value.is_equal_to(other.value)
        }

        #[inline]
        fn all(mask: T::Mask) -> bool {
            T::all(mask)
        }

        #[inline]
        fn is_absent(x: Self) -> T::Mask {
            T::is_absent(x.value)
        }
    };
}
pub(crate) use as_value;
