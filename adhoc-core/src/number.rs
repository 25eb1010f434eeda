//! The number type that kernels are generic over: one row, or a vector of rows.

use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use crate::rules::{Binary, Ternary, Unary, binary_rows, unary_rows};
use crate::special::{norm_cdf, norm_pdf, row};

macro_rules! unary_methods {
    ($($variant:ident $name:ident)*) => {
        $(
            #[doc = concat!("`", stringify!($name), "` of each lane.")]
            #[inline]
            fn $name(self) -> Self {
                self.map(Unary::$variant, Unary::$name)
            }
        )*

        /// The method for `op`.
        #[inline(always)]
        fn unary(self, op: Unary) -> Self {
            match op {
                $(Unary::$variant => self.$name(),)*
            }
        }
    };
}

macro_rules! binary_methods {
    ($($variant:ident $name:ident)*) => {$(
        #[doc = concat!("`", stringify!($name), "` of each pair of lanes.")]
        #[inline]
        fn $name(self, other: Self) -> Self {
            self.zip(other, Binary::$variant, Binary::$name)
        }
    )*};
}

/// One row, or several. Primitives go lane by lane, unless a type overrides them.
///
/// A value doubles as proof that the processor supports its type, so constructors take `self`.
pub trait Number:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy
        + Not<Output = Self::Mask>
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>;

    /// How many rows it holds if they are plain `f64`s, and 0 if it is anything more.
    const PLAIN_ROWS: usize = 0;

    /// One of the plain rows.
    fn row(self, _row: usize) -> f64 {
        unreachable!("it has no plain rows")
    }

    /// Changes one of them.
    fn set_row(&mut self, _row: usize, _value: f64) {
        unreachable!("it has no plain rows")
    }

    /// `value` in every lane.
    fn splat(self, value: f64) -> Self;
    /// Runs `f` with this type's instruction set enabled.
    fn enable<R>(self, f: impl FnOnce() -> R) -> R;
    /// Runs one stage of a long kernel: as a function of its own, which compiles faster, unless this
    /// type is one whose speed counts.
    #[inline(never)]
    fn stage(self, f: impl FnOnce()) {
        self.enable(f);
    }

    /// `self < other`.
    fn below(self, other: Self) -> Self::Mask;
    /// `self <= other`.
    fn at_most(self, other: Self) -> Self::Mask;
    /// `self == other`.
    fn equals(self, other: Self) -> Self::Mask;
    /// `if mask { a } else { b }`.
    fn select(mask: Self::Mask, a: Self, b: Self) -> Self;
    /// Whether `mask` holds in any lane.
    fn any(mask: Self::Mask) -> bool;

    /// `self * a + b`, rounded once.
    fn mul_add(self, a: Self, b: Self) -> Self;
    /// `self * a + b`, rounded once or twice, whichever is faster.
    fn fused(self, a: Self, b: Self) -> Self;

    /// `op` of each lane, where `f` is `op` on one `f64`.
    fn map(self, op: Unary, f: impl Fn(f64) -> f64) -> Self;
    /// `op` of each pair of lanes, likewise.
    fn zip(self, other: Self, op: Binary, f: impl Fn(f64, f64) -> f64) -> Self;

    unary_rows!(unary_methods);
    binary_rows!(binary_methods);

    /// `op` of each lane's three numbers, with the bits of the scalar function.
    #[inline]
    fn ternary(op: Ternary, operands: [Self; 3]) -> Self {
        let mut result = operands[0];
        for row in 0..Self::PLAIN_ROWS {
            result.set_row(row, op.value(operands.map(|x| x.row(row))));
        }
        result
    }

    /// A quick test that is true if the size of a number, in any lane, is beyond `limit` or below its
    /// reciprocal. `limit` is at least 2.
    #[inline(always)]
    fn may_be_beyond(numbers: &[Self], limit: f64) -> bool {
        let first = numbers[0].map(Unary::Abs, f64::abs);
        let (mut total, mut least) = (first, first);
        for number in &numbers[1..] {
            let size = number.map(Unary::Abs, f64::abs);
            (total, least) = (total + size, Self::select(size.below(least), size, least));
        }
        Self::any(!total.below(first.splat(limit)) | least.below(first.splat(1.0 / limit)))
    }

    /// `norm_cdf` of each of up to four numbers, then `norm_pdf` of each. The second half may be
    /// anything unless `wants_densities`.
    #[inline]
    fn normals<const N: usize>(x: [Self; N], wants_densities: bool) -> [[Self; N]; 2] {
        let mut both = [x; 2];
        for (k, x) in x.into_iter().enumerate() {
            both[0][k] = x.map(Unary::NormCdf, norm_cdf);
            if wants_densities {
                both[1][k] = x.map(Unary::NormPdf, norm_pdf);
            }
        }
        both
    }

    /// `op` with the bits of the scalar function, from which a vector one may differ.
    #[inline]
    fn as_scalar(self, op: Unary) -> Self {
        self.map(op, |x| op.value(x))
    }

    /// The same for two operands.
    #[inline]
    fn as_scalar_pair(self, op: Binary, other: Self) -> Self {
        self.zip(other, op, |x, y| op.value(x, y))
    }
}

/// Numbers that are plain `f64`s side by side.
pub trait Packed: Number {
    /// The number of lanes.
    const WIDTH: usize;

    /// Lanes from exactly `WIDTH` numbers.
    fn load(self, values: &[f64]) -> Self;
    /// The lanes.
    fn as_slice(&self) -> &[f64];
    /// The lanes, to change.
    fn as_mut_slice(&mut self) -> &mut [f64];
}

/// Inlines lane methods into the kernel, which is what gives them its instruction set. Not in
/// debug builds: there each inlined call keeps its own stack slots, and a large kernel's frame
/// would overflow the stack.
macro_rules! inlined {
    ($($method:item)*) => {
        $(
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
            $method
        )*
    };
}
pub(crate) use inlined;

impl Number for f64 {
    type Mask = bool;

    const PLAIN_ROWS: usize = 1;

    #[inline(always)]
    fn normals<const N: usize>(x: [f64; N], _: bool) -> [[f64; N]; 2] {
        let first = |numbers: &[f64]| *numbers.first_chunk().expect("there are at most four");
        match x[..] {
            [a] => <[f64; 2]>::from(row::one(a)).map(|number| [number; N]),
            [a, b] => row::two(a, b).map(|half| first(&half)),
            _ => row::four(x[0], x[1], x[2], x[N - 1]).map(|half| first(&half)),
        }
    }

    inlined! {
        fn row(self, _: usize) -> f64 { self }
        fn set_row(&mut self, _: usize, value: f64) { *self = value }
        fn splat(self, value: f64) -> Self { value }
        fn enable<R>(self, f: impl FnOnce() -> R) -> R { f() }
        fn stage(self, f: impl FnOnce()) { f() }
        fn below(self, other: Self) -> bool { self < other }
        fn at_most(self, other: Self) -> bool { self <= other }
        fn equals(self, other: Self) -> bool { self == other }
        fn select(mask: bool, a: Self, b: Self) -> Self { if mask { a } else { b } }
        fn any(mask: bool) -> bool { mask }
        fn mul_add(self, a: Self, b: Self) -> Self { crate::float::Float::mul_add(self, a, b) }
        fn fused(self, a: Self, b: Self) -> Self { self * a + b }
        fn map(self, _: Unary, f: impl Fn(f64) -> f64) -> Self { f(self) }
        fn zip(self, other: Self, _: Binary, f: impl Fn(f64, f64) -> f64) -> Self { f(self, other) }
    }
}

impl Packed for f64 {
    const WIDTH: usize = 1;

    inlined! {
        fn load(self, values: &[f64]) -> Self { values[0] }
        fn as_slice(&self) -> &[f64] { core::slice::from_ref(self) }
        fn as_mut_slice(&mut self) -> &mut [f64] { core::slice::from_mut(self) }
    }
}
