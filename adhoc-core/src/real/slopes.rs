//! The rule table on numbers, and the arithmetic of the derivatives that it gives.
//!
//! The contract needs two zeros. Where a function is flat its derivative is *absent*, and absorbs
//! an infinity; an ordinary zero times infinity stays NaN. An absent derivative is stored as `-0.0`,
//! and every other has `0.0` added so that it is not. Sums then keep the two apart by themselves.

use core::ops::{Add, Neg};

use super::Real;
use super::operators::operator_table;
use crate::heap::{Vec, vec};
use crate::rules::{Arithmetic, Binary, Ternary, Unary};

#[inline]
pub fn absent<T: Real>() -> T {
    T::from(-0.0)
}

#[inline]
pub fn is_absent<T: Real>(derivative: T) -> bool {
    T::all(T::is_absent(derivative))
}

/// A seed or a direction as a derivative. A constant zero is absent.
#[inline]
pub fn seed<T: Real>(weight: T) -> T {
    T::select(is_flat_zero(weight), absent(), weight + 0.0)
}

/// The product of two derivatives.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn product<T: Real>(a: T, b: T) -> T {
    let is_absent = T::is_absent(a) | T::is_absent(b);
    if T::all(is_absent) { absent() } else { T::select(is_absent, absent(), a * b + 0.0) }
}

/// A derivative of `value` as a user gets it: NaN if the value is, since a rule such as `1 / x` for
/// `ln x` stays finite outside the function's domain.
#[inline]
pub fn reported<T: Real>(value: T, derivative: T) -> T {
    T::select(value.is_nan(), value, derivative + 0.0)
}

#[inline]
fn is_flat_zero<T: Real>(x: T) -> T::Mask {
    x.is_equal_to(T::from(0.0)) & T::is_constant(x)
}

/// The first derivative of `y = op(x)`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn unary<T: Real>(op: Unary, x: T, y: T) -> T {
    let mut out = [Guarded::new(x)];
    op.derivatives(Guarded::new(x), Guarded::new(y), &mut out);
    out[0].stored()
}

/// Its derivatives from the first to this order.
pub fn unary_to<T: Real>(order: usize, op: Unary, x: T, y: T) -> Vec<T> {
    let mut out = vec![Guarded::new(x); order];
    op.derivatives(Guarded::new(x), Guarded::new(y), &mut out);
    out.into_iter().map(Guarded::stored).collect()
}

/// Gives the derivative of `op` so many times in each operand.
#[inline]
pub fn ternary<T: Real>(op: Ternary, operands: [T; 3]) -> impl Fn([usize; 3]) -> T {
    let partials = op.partials(operands.map(Guarded::new));
    move |counts| partials(counts).stored()
}

/// The counts of each first derivative of [`ternary`].
pub const ONCE_IN: [[usize; 3]; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/// The derivatives of `z = op(x, y)`.
#[derive(Clone, Copy)]
pub struct Partials<T: Real> {
    op: Binary,
    operands: [Guarded<T>; 3],
}

impl<T: Real> Partials<T> {
    /// Takes each operand with its value.
    #[inline]
    pub fn new<N: Real<Mask = T::Mask>>(op: Binary, [x, y]: [(N, T); 2], z: T) -> Self {
        // A factor that is zero and flat absorbs an infinite derivative of the other.
        let operand = |(number, value): (N, T)| match op {
            Binary::Mul => Guarded { value, is_live: !is_flat_zero(number) },
            _ => Guarded::new(value),
        };
        Self { op, operands: [operand(x), operand(y), Guarded::new(z)] }
    }

    /// The derivative `i` times in `x` and `j` times in `y`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get(self, i: usize, j: usize) -> T {
        let [x, y, z] = self.operands;
        self.op.partial(x, y, z, i as i32, j as i32).stored()
    }
}

/// A number that is an absorbing zero where it is not live.
#[derive(Clone, Copy)]
struct Guarded<T: Real> {
    value: T,
    is_live: T::Mask,
}

impl<T: Real> Guarded<T> {
    #[inline]
    fn new(value: T) -> Self {
        Self { value, is_live: true.into() }
    }

    #[inline]
    fn plain(self) -> T {
        T::select(self.is_live, self.value, T::from(0.0))
    }

    #[inline]
    fn stored(self) -> T {
        T::select(self.is_live, self.value + 0.0, absent())
    }
}

impl<T: Real> Arithmetic for Guarded<T> {
    type Mask = T::Mask;

    // Not forced inline: on nested numbers, each would bring the whole table with it.
    #[inline]
    fn unary(self, op: Unary) -> Self {
        Self::new(T::unary(op, self.plain()))
    }

    #[inline]
    fn binary(self, op: Binary, other: Self) -> Self {
        Self::new(T::binary(op, self.plain(), other.plain()))
    }

    crate::number::inlined! {
        fn constant(self, value: f64) -> Self {
            Self { value: value.into(), is_live: (value != 0.0).into() }
        }
        fn power(self, exponent: i32) -> Self {
            Self::new(match exponent {
                0 => T::from(1.0),
                1 => self.plain(),
                -1 => self.plain().recip(),
                _ => self.plain().powi(exponent),
            })
        }
        fn at_least(self, other: Self) -> T::Mask { self.plain().is_at_least(other.plain()) }
        fn equals(self, other: Self) -> T::Mask { self.plain().is_equal_to(other.plain()) }
        fn where_else(self, mask: T::Mask, other: Self) -> Self {
            let is_live = mask & self.is_live | !mask & other.is_live;
            Self { value: T::select(mask, self.value, other.value), is_live }
        }
        fn only_where(self, mask: T::Mask) -> Self { Self { is_live: self.is_live & mask, ..self } }
    }
}

operator_table! {
    [T: Real] Guarded<T>;
    Add<Self>::add = |a, b| Self { value: a.plain() + b.plain(), is_live: a.is_live | b.is_live };
    Sub<Self>::sub = |a, b| a.add(-b);
    Mul<Self>::mul = |a, b| Self { value: a.value * b.value, is_live: a.is_live & b.is_live };
    Div<Self>::div = |a, b| Self { value: a.value / b.plain(), ..a };
    Add<f64>::add = |a, b| Self::new(a.plain() + b);
    Mul<f64>::mul = |a, b| Self { value: a.value * b, ..a };
}

impl<T: Real> Neg for Guarded<T> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}
