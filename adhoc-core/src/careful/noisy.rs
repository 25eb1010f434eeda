//! A [`Double`] that knows about how wrong it is.
//!
//! Each operation makes up a rounding error of the size of its own, and those are carried to first
//! order, with their signs. A bound would be simpler, but grows without limit in many a stable loop.

use core::f64::consts::TAU;
use core::ops::{Add, Div, Mul, Neg, Sub};

use super::double::Double;
use super::functions::{self, ERF_SLOPE, SQRT_TAU};
use crate::real::slopes;
use crate::rules::{Arithmetic, Binary, Ternary, Unary};

/// The relative error of an operator, of a function, and of anything that was worked out in `f64`.
const OF_OPERATOR: f64 = 2e-32;
const OF_FUNCTION: f64 = 1e-30;
const OF_PLAIN: f64 = 1e-16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Noisy {
    pub number: Double,
    pub noise: f64,
}

/// Bits that look random, by the finaliser of SplitMix64.
#[inline]
pub(super) fn scrambled(bits: u64) -> u64 {
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

impl Noisy {
    pub fn exact(number: impl Into<Double>) -> Self {
        Self { number: number.into(), noise: 0.0 }
    }

    /// A passive number. One that uses all its digits may be rounded, as `1 - rho` is where the host
    /// works it out, and then leaves a faint pole where the formula has none.
    pub fn given(value: f64) -> Self {
        let is_exact = value.to_bits().trailing_zeros() >= 12;
        if is_exact { Self::exact(value) } else { Self::rounded(value.into(), 0.0, OF_PLAIN) }
    }

    /// Equal numbers get equal errors, as they do in rounding.
    #[inline]
    fn rounded(number: Double, noise: f64, error: f64) -> Self {
        let bits = number.high.abs().to_bits() ^ number.low.abs().to_bits().rotate_left(29);
        let random = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        // From 1 to 2, with either sign.
        let share = f64::from_bits(random & 1 << 63 | 1023 << 52 | random << 1 >> 12);
        let noise = noise + number.high * error * share;
        Self { number, noise: if number.high.is_finite() { noise } else { 0.0 } }
    }

    /// The value of a function, or else its `f64` moved along its `slopes`.
    fn function<const N: usize>(
        (precise, plain): (Option<Double>, f64),
        operands: [Self; N],
        slope: impl Fn(usize) -> f64,
    ) -> Self {
        let (mut noise, mut shift) = (0.0, 0.0);
        for (k, x) in operands.iter().enumerate() {
            if x.noise != 0.0 || precise.is_none() && x.number.low != 0.0 {
                let slope = slope(k);
                (noise, shift) = (noise + slope * x.noise, shift + slope * x.number.low);
            }
        }
        match precise {
            Some(number) => Self::rounded(number, noise, OF_FUNCTION),
            None => Self::rounded(Double::from(plain) + shift, noise, 4.0 * OF_PLAIN),
        }
    }

    pub fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        let plain = operands.map(Self::plain);
        let partials = slopes::ternary(op, plain);
        Self::function((None, op.value(plain)), operands, |k| partials(slopes::ONCE_IN[k]))
    }

    #[inline]
    pub fn plain(self) -> f64 {
        self.number.high
    }

    #[inline]
    pub fn is(self, value: f64) -> bool {
        self.number == value.into() && self.noise == 0.0
    }
}

impl Arithmetic for Noisy {
    type Mask = bool;

    /// The rules have two irrational constants that the functions here must agree with.
    fn constant(self, value: f64) -> Self {
        match value.abs() {
            size if size == ERF_SLOPE.high => Self::exact(ERF_SLOPE * (value / size)),
            size if size == Unary::Sqrt.value(TAU) => Self::exact(SQRT_TAU * (value / size)),
            _ => Self::given(value),
        }
    }

    fn power(self, exponent: i32) -> Self {
        match exponent {
            ..0 => Self::exact(1.0) / self.power(-exponent),
            0 => Self::exact(1.0),
            _ => (1..exponent).fold(self, |power, _| power * self),
        }
    }

    fn unary(self, op: Unary) -> Self {
        let (x, y) = (self.plain(), op.value(self.plain()));
        if op.is_step() || !x.is_finite() {
            return Self::exact(y);
        }
        Self::function((functions::unary(op, self.number), y), [self], |_| slopes::unary(op, x, y))
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        match op {
            Binary::Add => self + other,
            Binary::Sub => self - other,
            Binary::Mul => self * other,
            Binary::Div => self / other,
            _ => {
                let (x, y) = (self.plain(), other.plain());
                let z = op.value(x, y);
                let partials = slopes::Partials::new(op, [(x, x), (y, y)], z);
                let precise = functions::binary(op, self.number, other.number);
                // The exponent of a negative number is whole, and so is exact.
                let is_whole = op == Binary::Powi || op == Binary::Powf && x < 0.0;
                let other = if is_whole { Self::exact(other.number) } else { other };
                Self::function((precise, z), [self, other], |k| partials.get(1 - k, k))
            }
        }
    }

    fn at_least(self, other: Self) -> bool {
        self.number >= other.number
    }

    fn equals(self, other: Self) -> bool {
        self.number == other.number
    }

    fn where_else(self, mask: bool, other: Self) -> Self {
        if mask { self } else { other }
    }

    fn only_where(self, mask: bool) -> Self {
        self.where_else(mask, Self::exact(0.0))
    }
}

macro_rules! operators {
    ($($operator:ident<$other:ty>::$method:ident = |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl $operator<$other> for Noisy {
            type Output = Self;

            #[inline]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}

operators! {
    Add<Self>::add = |a, b| Self::rounded(a.number + b.number, a.noise + b.noise, OF_OPERATOR);
    Sub<Self>::sub = |a, b| a.add(-b);
    Mul<Self>::mul = |a, b| {
        let noise = a.noise * b.plain() + b.noise * a.plain();
        Self::rounded(a.number * b.number, noise, OF_OPERATOR)
    };
    Div<Self>::div = |a, b| {
        let quotient = a.number / b.number;
        Self::rounded(quotient, (a.noise - quotient.high * b.noise) / b.plain(), OF_OPERATOR)
    };
    Add<f64>::add = |a, b| a.add(a.constant(b));
    Mul<f64>::mul = |a, b| a.mul(a.constant(b));
}

impl Neg for Noisy {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { number: -self.number, noise: -self.noise }
    }
}
