//! A [`Double`] that knows about how wrong it is.
//!
//! Each operation makes up a rounding error of the size of its own, and those are carried to first
//! order, with their signs. A bound would be simpler, but grows without limit in many a stable loop.

use core::f64::consts::TAU;
use core::ops::{Add, Neg};

use super::double::Double;
use super::functions::{self, ERF_SLOPE, SQRT_TAU};
use crate::real::operators::operator_table;
use crate::real::slopes;
use crate::rules::{Arithmetic, Binary, Ternary, Unary};

/// The relative error of an operator, of a function, of the tail of a bell curve, and of anything
/// that was worked out in `f64`.
const OF_OPERATOR: f64 = 2e-32;
const OF_FUNCTION: f64 = 1e-31;
const OF_TAIL: f64 = 1e-29;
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

/// A number from 0 to 1 that looks random, and is always the same for one `position`.
pub(super) fn fraction(position: usize) -> f64 {
    (scrambled(position as u64 + 1) >> 54) as f64 / 1024.0
}

/// From one to two times `error` of `size`, with either sign. Equal numbers get equal errors, as they do in
/// rounding; `detail` tells apart those of one size.
#[inline]
fn made_up(size: f64, detail: f64, error: f64) -> f64 {
    let bits = size.abs().to_bits() ^ detail.abs().to_bits().rotate_left(29);
    let random = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    size * error * f64::from_bits(random & 1 << 63 | 1023 << 52 | random << 1 >> 12)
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

    #[inline]
    fn rounded(number: Double, noise: f64, error: f64) -> Self {
        let noise = noise + made_up(number.high, number.low, error);
        Self { number, noise: if number.high.is_finite() { noise } else { 0.0 } }
    }

    /// `self + a * b`, which is NaN if any is infinite.
    #[inline]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        let (product, carried) = (a.plain() * b.plain(), a.noise * b.plain() + b.noise * a.plain());
        let own = made_up(product.abs() + self.plain().abs(), product, OF_OPERATOR);
        Self {
            number: self.number.plus_product(a.number, b.number),
            noise: self.noise + carried + own,
        }
    }

    /// The value of a function with its error, or else its `plain` value moved along its slopes.
    fn function<const N: usize>(
        (precise, error): (Option<Double>, f64),
        plain: f64,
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
            Some(number) => Self::rounded(number, noise, error),
            None => Self::rounded(Double::from(plain) + shift, noise, 4.0 * OF_PLAIN),
        }
    }

    pub fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        let plain = operands.map(Self::plain);
        let partials = slopes::ternary(op, plain);
        Self::function((None, 0.0), op.value(plain), operands, |k| partials(slopes::ONCE_IN[k]))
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
        let is_tail = matches!(op, Unary::Erfc | Unary::Erfcx | Unary::NormCdf | Unary::NormInv)
            && x.abs() > 1.0;
        let error = if is_tail { OF_TAIL } else { OF_FUNCTION };
        Self::function((functions::unary(op, self.number), error), y, [self], |_| {
            slopes::unary(op, x, y)
        })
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
                Self::function((precise, OF_FUNCTION), z, [self, other], |k| partials.get(1 - k, k))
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

operator_table! {
    [] Noisy;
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
