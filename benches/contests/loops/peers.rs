//! hyperjet's and num-dual's numbers behind one trait.

use std::ops::{Add, Div, Mul, Neg, Sub};

use hyperjet::jets::{Jet1, Jet2, hess_idx};
use hyperjet::traits::DifferentiableMath;
use nalgebra::Const;
use num_dual::{Dual2SVec64, DualNum, DualSVec64};

use crate::contests::plain::{cdf, density};

pub trait Dual:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    fn constant(value: f64) -> Self;
    fn input(value: f64, number: usize) -> Self;
    fn value(self) -> f64;
    /// The derivative of its highest order, in the last input and in the first.
    fn highest(self) -> f64;
    /// A function with this value, slope and curvature.
    fn chained(self, f: [f64; 3]) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn sqrt(self) -> Self;
    fn powi(self, exponent: i32) -> Self;
    fn sin_cos(self) -> (Self, Self);
    fn atan2(self, x: Self) -> Self;

    #[inline(always)]
    fn cdf(self) -> Self {
        let (x, slope) = (self.value(), density(self.value()));
        self.chained([cdf(x), slope, -x * slope])
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.value() >= other.value() { self } else { other }
    }
}

/// `$owner` has the elementary functions, and takes its argument by `$lend`.
macro_rules! dual {
    ([$($generics:tt)*] $ty:ty, [$($owner:tt)*], [$($lend:tt)?]; $($own:tt)*) => {
        impl<$($generics)*> Dual for $ty {
            $($own)*
            #[inline(always)]
            fn exp(self) -> Self { <$($owner)*>::exp($($lend)? self) }
            #[inline(always)]
            fn ln(self) -> Self { <$($owner)*>::ln($($lend)? self) }
            #[inline(always)]
            fn sqrt(self) -> Self { <$($owner)*>::sqrt($($lend)? self) }
            #[inline(always)]
            fn powi(self, exponent: i32) -> Self { <$($owner)*>::powi($($lend)? self, exponent) }
            #[inline(always)]
            fn sin_cos(self) -> (Self, Self) { <$($owner)*>::sin_cos($($lend)? self) }
            #[inline(always)]
            fn atan2(self, x: Self) -> Self { <$($owner)*>::atan2($($lend)? self, x) }
        }
    };
}

dual! { [const N: usize] Jet1<N>, [Self as DifferentiableMath], [];
    fn constant(value: f64) -> Self { Jet1::constant(value) }
    fn input(value: f64, number: usize) -> Self { Jet1::variable(value, number) }
    fn value(self) -> f64 { self.value }
    fn highest(self) -> f64 { self.grad[0] }
    #[inline(always)]
    fn chained(self, f: [f64; 3]) -> Self { Jet1 { value: f[0], grad: self.grad.map(|g| f[1] * g) } }
}

dual! { [const N: usize, const H: usize] Jet2<N, H>, [Self as DifferentiableMath], [];
    fn constant(value: f64) -> Self { Jet2::constant(value) }
    fn input(value: f64, number: usize) -> Self { Jet2::variable(value, number) }
    fn value(self) -> f64 { self.value }
    fn highest(self) -> f64 { self.hess[hess_idx(N - 1, 0)] }
    #[inline(always)]
    fn chained(self, f: [f64; 3]) -> Self {
        let Jet2 { grad, mut hess, .. } = self;
        for (i, j) in (0..N).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            hess[hess_idx(i, j)] = f[1] * hess[hess_idx(i, j)] + f[2] * grad[i] * grad[j];
        }
        Jet2 { value: f[0], grad: grad.map(|g| f[1] * g), hess }
    }
}

dual! { [const N: usize] DualSVec64<N>, [Self as DualNum], [&];
    fn constant(value: f64) -> Self { Self::from_re(value) }
    fn input(value: f64, number: usize) -> Self { Self::from_re(value).derivative(number) }
    fn value(self) -> f64 { self.re }
    fn highest(self) -> f64 { self.eps.unwrap_generic(Const, Const)[0] }
    #[inline(always)]
    fn chained(self, f: [f64; 3]) -> Self { (self - self.re) * f[1] + f[0] }
}

dual! { [const N: usize] Dual2SVec64<N>, [Self as DualNum], [&];
    fn constant(value: f64) -> Self { Self::from_re(value) }
    fn input(value: f64, number: usize) -> Self { Self::from_re(value).derivative(number) }
    fn value(self) -> f64 { self.re }
    fn highest(self) -> f64 { self.v2.unwrap_generic(Const, Const)[(N - 1, 0)] }
    #[inline(always)]
    fn chained(self, f: [f64; 3]) -> Self {
        let change = self - self.re;
        (change * (0.5 * f[2]) + f[1]) * change + f[0]
    }
}

/// The four numbers for so many inputs: by order, hyperjet's and then num-dual's.
macro_rules! numbers {
    (1, $callback:ident, $n:literal, $h:literal) => {
        $callback!("hyperjet, order 1", hyperjet::jets::Jet1<$n>);
        $callback!("num-dual, order 1", num_dual::DualSVec64<$n>);
    };
    (2, $callback:ident, $n:literal, $h:literal) => {
        $callback!("hyperjet, order 2", hyperjet::jets::Jet2<$n, $h>);
        $callback!("num-dual, order 2", num_dual::Dual2SVec64<$n>);
    };
}

/// Adds both peers at one order, after checking each against `$module`.
macro_rules! add_order {
    ($contest:ident, $order:tt, $name:ident, $module:ident, $repeats:ident, $firsts:ident, |$x:ident| ($($argument:expr),*)) => {{
        let $x = $firsts[0];
        let ours: Vec<f64> = $module::eval($($argument),*).iter().map(|output| output.1).collect();
        let inputs = <$module::Kernel as adhoc::Kernel>::INPUTS.len();
        let expected = ours[if $order == 1 { 1 } else { 2 * inputs }];
        macro_rules! peer {
            ($row:literal, $number:ty) => {
                let actual = peers::Dual::highest(duals::$name::<$number>($($argument),*));
                super::assert_close($row, actual, expected, 1e-7);
                let firsts = $firsts.clone();
                $contest.add($row, stringify!($name), $repeats, move || {
                    for &$x in firsts.iter().cycle().take($repeats) {
                        black_box(duals::$name::<$number>($(black_box($argument)),*));
                    }
                });
            };
        }
        if inputs == 2 {
            peers::numbers!($order, peer, 2, 3);
        } else {
            peers::numbers!($order, peer, 3, 6);
        }
    }};
}

pub(super) use {add_order, numbers};
