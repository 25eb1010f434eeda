//! A number with the digits of an `f64` and an exponent that neither overflows nor underflows.

use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::number::Number;
use crate::rules::{Binary, Ternary, Unary};

/// `fraction * 2^exponent`. Zeros, infinities and NaN are in the fraction, and behave as in `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    fraction: f64,
    exponent: i32,
}

impl Wide {
    #[inline(never)]
    fn new(number: f64, exponent: i32) -> Self {
        let (fraction, more) = libm::frexp(number);
        // So low that a zero is the lesser term of any sum.
        let exponent = if number == 0.0 { i32::MIN } else { exponent.saturating_add(more) };
        Self { fraction, exponent }
    }

    /// The number over `2^exponent`.
    fn over(self, exponent: i32) -> f64 {
        libm::scalbn(self.fraction, self.exponent.saturating_sub(exponent))
    }

    /// Both over one power of two, and its exponent.
    #[inline(never)]
    fn aligned(self, other: Self) -> (f64, f64, i32) {
        let exponent = self.exponent.max(other.exponent);
        (self.over(exponent), other.over(exponent), exponent)
    }

    /// A power beyond the range of `f64` is the fourth power of one that may be within it.
    fn power(self, exponent: Self, op: Binary) -> Self {
        let (x, y) = (self.narrowed(), exponent.narrowed());
        let plain = op.value(x, y);
        if plain.is_normal() || plain.is_nan() {
            return plain.into();
        }
        let root = Self::from(x.abs().powf(0.25 * y));
        (root * root) * (root * root) * 1.0_f64.copysign(plain).into()
    }

    pub(super) fn narrowed(self) -> f64 {
        self.over(0)
    }
}

impl From<f64> for Wide {
    fn from(number: f64) -> Self {
        Self::new(number, 0)
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl $operator for Wide {
            type Output = Self;

            #[inline(never)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}

operators! {
    Add::add = |a, b| {
        let (a, b, exponent) = a.aligned(b);
        Self::new(a + b, exponent)
    };
    Sub::sub = |a, b| a.add(-b);
    Mul::mul = |a, b| Self::new(a.fraction * b.fraction, a.exponent.saturating_add(b.exponent));
    Div::div = |a, b| Self::new(a.fraction / b.fraction, a.exponent.saturating_sub(b.exponent));
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self { fraction: -self.fraction, ..self }
    }
}

impl Number for Wide {
    type Mask = bool;

    fn splat(self, value: f64) -> Self {
        value.into()
    }

    fn enable<R>(self, f: impl FnOnce() -> R) -> R {
        f()
    }

    fn below(self, other: Self) -> bool {
        let (a, b, _) = self.aligned(other);
        a < b
    }

    fn at_most(self, other: Self) -> bool {
        self.below(other) || self.equals(other)
    }

    fn equals(self, other: Self) -> bool {
        let (a, b, _) = self.aligned(other);
        a == b
    }

    fn select(mask: bool, a: Self, b: Self) -> Self {
        if mask { a } else { b }
    }

    fn any(mask: bool) -> bool {
        mask
    }

    fn mul_add(self, a: Self, b: Self) -> Self {
        self.narrowed().mul_add(a.narrowed(), b.narrowed()).into()
    }

    #[inline(never)]
    fn fused(self, a: Self, b: Self) -> Self {
        self * a + b
    }

    fn map(self, _: Unary, f: impl Fn(f64) -> f64) -> Self {
        f(self.narrowed()).into()
    }

    fn zip(self, other: Self, _: Binary, f: impl Fn(f64, f64) -> f64) -> Self {
        f(self.narrowed(), other.narrowed()).into()
    }

    fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        op.value(operands.map(Self::narrowed)).into()
    }

    fn powf(self, exponent: Self) -> Self {
        self.power(exponent, Binary::Powf)
    }

    fn powi(self, exponent: Self) -> Self {
        self.power(exponent, Binary::Powi)
    }

    /// From 2^32 on, derivative `n` is a multiple of `x^-(n + 1)`, so `x` is scaled down to there.
    fn erfcx_derivative(self, order: Self) -> Self {
        let shift = if self.fraction > 0.0 { (self.exponent - 33).max(0) } else { 0 };
        let order = order.narrowed();
        let scaled = Binary::ErfcxDerivative.value(self.over(shift), order);
        Self::new(scaled, -shift * (order as i32 + 1))
    }
}
