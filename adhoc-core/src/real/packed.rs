//! Several rows as one number.

use core::ops::{BitAnd, BitOr, Not};

use super::Real;
use super::arrays::from_fn;
use super::operators::operators;
use crate::number::Packed;
use crate::rules::{Binary, Ternary, Unary};
use crate::simd::{Job, SimdLevel};

/// `N` independent `f64`s. Its functions of one argument use the current [`SimdLevel`].
#[derive(Clone, Copy, Debug)]
pub struct Lanes<const N: usize>(pub [f64; N]);

/// A truth value for each of [`Lanes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LaneMask<const N: usize>([u64; N]);

impl<const N: usize> LaneMask<N> {
    /// Each lane is all ones or all zeros, which is what a vector comparison gives and a blend takes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(truth: impl Fn(usize) -> bool) -> Self {
        Self(from_fn(|k| u64::from(truth(k)).wrapping_neg()))
    }

    /// The truth value of each lane.
    pub fn to_array(self) -> [bool; N] {
        self.0.map(|bits| bits != 0)
    }
}

impl<const N: usize> From<f64> for Lanes<N> {
    #[inline]
    fn from(value: f64) -> Self {
        Self([value; N])
    }
}

operators!([const N: usize] Lanes<N>);

impl<const N: usize> Real for Lanes<N> {
    type Mask = LaneMask<N>;

    const IS_PLAIN: bool = true;
    const LANES: usize = N;

    #[inline]
    fn lanes(x: &Self) -> &[f64] {
        &x.0
    }

    #[inline]
    fn lanes_mut(x: &mut Self) -> &mut [f64] {
        &mut x.0
    }

    #[inline]
    fn is_below(self, other: Self) -> LaneMask<N> {
        LaneMask::new(|k| self.0[k] < other.0[k])
    }

    #[inline]
    fn is_equal_to(self, other: Self) -> LaneMask<N> {
        LaneMask::new(|k| self.0[k] == other.0[k])
    }

    #[inline]
    fn select(mask: LaneMask<N>, a: Self, b: Self) -> Self {
        Self(from_fn(|k| {
            f64::from_bits(a.0[k].to_bits() & mask.0[k] | b.0[k].to_bits() & !mask.0[k])
        }))
    }

    #[inline]
    fn unary(op: Unary, mut x: Self) -> Self {
        // Without `std` there is no scope in which a kernel's conditions get the scalar functions.
        let level = if cfg!(feature = "std") { SimdLevel::current() } else { SimdLevel::PORTABLE };
        level.dispatch(InPlace(op, &mut x.0));
        x
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(op: Binary, mut x: Self, y: Self) -> Self {
        for (x, y) in x.0.iter_mut().zip(y.0) {
            *x = op.value(*x, y);
        }
        x
    }

    #[inline]
    fn ternary(op: Ternary, [x, y, z]: [Self; 3]) -> Self {
        Self(from_fn(|k| op.value([x.0[k], y.0[k], z.0[k]])))
    }

    #[inline]
    fn all(mask: LaneMask<N>) -> bool {
        mask.0.iter().fold(!0, |all, bits| all & bits) != 0
    }

    #[inline]
    fn is_constant(_: Self) -> LaneMask<N> {
        true.into()
    }

    #[inline]
    fn is_absent(x: Self) -> LaneMask<N> {
        LaneMask::new(|k| f64::is_absent(x.0[k]))
    }
}

struct InPlace<'a>(Unary, &'a mut [f64]);

impl Job for InPlace<'_> {
    #[inline(always)]
    fn run<L: Packed>(self, mut lanes: L) {
        for numbers in self.1.chunks_mut(L::WIDTH) {
            lanes.as_mut_slice()[..numbers.len()].copy_from_slice(numbers);
            numbers.copy_from_slice(&lanes.unary(self.0).as_slice()[..numbers.len()]);
        }
    }
}

impl<const N: usize> From<bool> for LaneMask<N> {
    #[inline]
    fn from(truth: bool) -> Self {
        Self::new(|_| truth)
    }
}

impl<const N: usize> Not for LaneMask<N> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(from_fn(|k| !self.0[k]))
    }
}

impl<const N: usize> BitAnd for LaneMask<N> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] & other.0[k]))
    }
}

impl<const N: usize> BitOr for LaneMask<N> {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(from_fn(|k| self.0[k] | other.0[k]))
    }
}
