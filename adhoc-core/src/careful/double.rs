//! A number of about 32 digits, as the sum of two `f64`s, with Dekker's arithmetic.

use core::ops::{Add, Div, Mul, Neg, Sub};

/// `low` is below the last digit of `high`, and is zero if that is not finite.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Double {
    pub high: f64,
    pub low: f64,
}

impl Double {
    pub const ONE: Self = Self { high: 1.0, low: 0.0 };

    /// `large + small`, where `small` is the lesser.
    #[inline]
    fn joined(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }

    /// It, unless an infinity has spoilt it, or a zero may have lost its sign. Then `plain`, which is what
    /// `f64` gives.
    #[inline]
    fn or(self, plain: f64) -> Self {
        if self.high.is_finite() && (self.high != 0.0 || plain != 0.0) {
            self
        } else {
            plain.into()
        }
    }

    /// `a + b`, exactly.
    #[inline]
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let part = high - a;
        Self { high, low: (a - (high - part)) + (b - part) }
    }

    /// `a * b`, exactly. Halves multiply without rounding, and `mul_add` may be a library call.
    #[inline]
    fn product(a: f64, b: f64) -> Self {
        let halves = |x: f64| {
            let spread = 134_217_729.0 * x;
            let upper = spread - (spread - x);
            (upper, x - upper)
        };
        let (high, (a1, a2), (b1, b2)) = (a * b, halves(a), halves(b));
        Self { high, low: ((a1 * b1 - high) + a1 * b2 + a2 * b1) + a2 * b2 }
    }

    /// `self + a * b` for finite numbers, with an error relative to the terms and not to their sum.
    #[inline]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        let product = Self::product(a.high, b.high);
        let sum = Self::sum(self.high, product.high);
        Self::sum(
            sum.high,
            (sum.low + self.low) + (product.low + (a.high * b.low + a.low * b.high)),
        )
    }

    /// It times `2^exponent`.
    pub fn scaled(self, exponent: i32) -> Self {
        let high = libm::scalbn(self.high, exponent);
        Self { high, low: libm::scalbn(self.low, exponent) }.or(high)
    }

    pub fn abs(self) -> Self {
        if self.high < 0.0 { -self } else { self }
    }
}

impl From<f64> for Double {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl<R: Into<Self>> Add<R> for Double {
    type Output = Self;

    #[inline]
    fn add(self, other: R) -> Self {
        let other: Self = other.into();
        let (highs, lows) = (Self::sum(self.high, other.high), Self::sum(self.low, other.low));
        let partial = Self::joined(highs.high, highs.low + lows.high);
        Self::joined(partial.high, partial.low + lows.low).or(highs.high)
    }
}

impl<R: Into<Self>> Sub<R> for Double {
    type Output = Self;

    #[inline]
    fn sub(self, other: R) -> Self {
        self.add(-other.into())
    }
}

impl<R: Into<Self>> Mul<R> for Double {
    type Output = Self;

    #[inline]
    fn mul(self, other: R) -> Self {
        let other: Self = other.into();
        let Self { high, low } = Self::product(self.high, other.high);
        Self::joined(high, low + (self.high * other.low + self.low * other.high)).or(high)
    }
}

impl<R: Into<Self>> Div<R> for Double {
    type Output = Self;

    /// Long division, in two digits.
    #[inline]
    fn div(self, other: R) -> Self {
        let other: Self = other.into();
        let first = self.high / other.high;
        let Self { high, low } = Self::product(first, other.high);
        let rest = (self.high - high - low) + (self.low - first * other.low);
        Self::joined(first, rest / other.high).or(first)
    }
}

impl Neg for Double {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}
