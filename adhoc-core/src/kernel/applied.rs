//! Kernels on any [`Real`]: `apply` and `eval_on`.
//!
//! The straight line can run on any number, which is right at any order. Tangents and the tape
//! instead take the kernel's own derivatives, on the numbers that they hold.

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Neg, Sub};

use generic_array::GenericArray;
use generic_array::sequence::GenericSequence;

use super::program::run;
use super::{Kernel, Program};
use crate::host::UNFILLED;
use crate::lanes::Lanes;
use crate::real::arrays::from_fn;
use crate::real::{Real, Tangent};
use crate::rules::{Binary, BinaryFunctions, Unary, UnaryFunctions};
use crate::simd::SimdLevel;

/// What a kernel is given, in numbers of type `T`.
pub struct Call<K, T, const P: usize, const S: usize, const O: usize> {
    parameters: [T; P],
    slots: [T; S],
    kernel: PhantomData<K>,
}

impl<K: Kernel + Program<P, S, O>, T: Real, const P: usize, const S: usize, const O: usize>
    Call<K, T, P, S, O>
{
    /// `parts` are the inputs that live in slots. `host` fills the slots of the lane that it is given.
    ///
    /// # Panics
    ///
    /// If passive code reads a field whose value is not that of the number that stands for it.
    #[inline]
    pub fn new(
        parameters: [T; P],
        parts: &[T],
        mut host: impl FnMut(usize, &mut [f64; S]),
    ) -> Self {
        K::check_helpers();
        let mut slots = [T::from(UNFILLED); S];
        for lane in (0..T::LANES).filter(|_| K::RUNS_BODY) {
            let mut filled = [UNFILLED; S];
            host(lane, &mut filled);
            slots.iter_mut().zip(filled).for_each(|(slot, value)| T::set_lane(slot, lane, value));
            let is_stale = |&k: &usize| T::lane(parts[k], lane).total_cmp(&filled[k]).is_ne();
            if let Some(part) = (0..parts.len()).filter(|_| K::HOST_READS_PARTS).find(is_stale) {
                let input = K::INPUT_LEAVES.iter().position(|&leaf| leaf == P + part).unwrap_or(0);
                refuse_stale_field::<K>(input);
            }
        }
        slots[..parts.len()].copy_from_slice(parts);
        Self { parameters, slots, kernel: PhantomData }
    }

    /// The results, at the positions of the values among the outputs.
    #[inline]
    pub fn apply(&self) -> [T; O] {
        T::apply(self)
    }

    /// Every output, by running the straight line on `T`.
    #[inline]
    pub fn outputs(&self) -> [T; O] {
        self.run(run::<K, OnReal<T>, P, S, O>)
    }

    /// The values among them, likewise.
    #[inline]
    pub(crate) fn values(&self) -> [T; O] {
        self.run(K::values)
    }

    #[inline]
    pub(crate) fn map<U: Copy>(&self, f: impl Fn(T) -> U) -> Call<K, U, P, S, O> {
        Call {
            parameters: from_fn(|k| f(self.parameters[k])),
            slots: from_fn(|k| f(self.slots[k])),
            kernel: PhantomData,
        }
    }

    #[inline]
    pub(crate) fn input(&self, number: usize) -> T {
        let leaf = K::INPUT_LEAVES[number];
        if leaf < P { self.parameters[leaf] } else { self.slots[leaf - P] }
    }

    /// Builds each result from its value and from its slope in each input.
    #[inline]
    pub(crate) fn linearize<U: Real>(&self, result: impl Fn(T, &[T]) -> U) -> [U; O] {
        let mut results = [U::from(0.0); O];
        let mut slopes: GenericArray<T, K::Inputs> = GenericArray::generate(|_| T::from(0.0));
        if K::GRADIENT.is_empty() {
            // A selection may lack some first derivatives.
            let passes: Vec<[Tangent<'_, T>; O]> =
                (0..slopes.len()).map(|input| self.along(input)).collect();
            for start in (0..O).step_by(K::ENTRIES) {
                slopes
                    .iter_mut()
                    .zip(&passes)
                    .for_each(|(slope, pass)| [*slope] = pass[start].derivatives());
                results[start] = result(passes[0][start].value(), &slopes);
            }
        } else {
            let outputs = T::first_order(self);
            for start in (0..O).step_by(K::ENTRIES) {
                slopes
                    .iter_mut()
                    .zip(K::GRADIENT)
                    .for_each(|(slope, k)| *slope = outputs[start + k]);
                results[start] = result(outputs[start], &slopes);
            }
        }
        results
    }

    fn along(&self, input: usize) -> [Tangent<'static, T>; O] {
        let (mut call, leaf) = (self.map(Tangent::constant), K::INPUT_LEAVES[input]);
        let number = if leaf < P { &mut call.parameters[leaf] } else { &mut call.slots[leaf - P] };
        *number = Tangent::seeded(number.value(), [T::from(1.0)]);
        call.values()
    }

    #[inline]
    fn run(
        &self,
        program: impl FnOnce(&[OnReal<T>; P], &[OnReal<T>; S], &mut [OnReal<T>; O]),
    ) -> [T; O] {
        assert!(
            !K::HAS_RULES
                || (0..K::INPUTS.len()).all(|input| T::all(T::is_constant(self.input(input)))),
            "`{}` calls a function with its own rule, so it has only the derivatives that it was \
             compiled with; use `apply` on tangents or a tape, to order 2 at most",
            K::NAME
        );
        let mut outputs = [OnReal(T::from(0.0)); O];
        let Call { parameters, slots, .. } = self.map(OnReal);
        program(&parameters, &slots, &mut outputs);
        from_fn(|k| outputs[k].0)
    }
}

pub(crate) fn refuse_stale_field<K: Kernel>(input: usize) -> ! {
    panic!(
        "`{}` differs from the number passed for it, and the passive code of `{}` may depend on \
         it; set the field to that number's value",
        K::INPUTS[input],
        K::NAME
    );
}

/// A [`Real`] as the straight line wants its numbers.
#[derive(Clone, Copy)]
pub(crate) struct OnReal<T>(pub T);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<T: Real> $operator for OnReal<T> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<T: Real> Neg for OnReal<T> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<T: Real> Lanes for OnReal<T> {
    type Mask = T::Mask;

    const PLAIN_ROWS: usize = if T::IS_PLAIN { T::LANES } else { 0 };

    #[inline]
    fn as_scalar(self, op: Unary) -> Self {
        let apply = || Self(T::unary(op, self.0));
        if T::LANES > 1 { SimdLevel::PORTABLE.scope(apply) } else { apply() }
    }

    crate::lanes::inlined! {
        fn row(self, row: usize) -> f64 { T::lane(self.0, row) }
        fn set_row(&mut self, row: usize, value: f64) { T::set_lane(&mut self.0, row, value) }
        fn splat(self, value: f64) -> Self { Self(value.into()) }
        fn enable<R>(self, f: impl FnOnce() -> R) -> R { f() }
        fn below(self, other: Self) -> T::Mask { self.0.is_below(other.0) }
        fn at_most(self, other: Self) -> T::Mask { self.0.is_at_most(other.0) }
        fn equals(self, other: Self) -> T::Mask { self.0.is_equal_to(other.0) }
        fn select(mask: T::Mask, a: Self, b: Self) -> Self { Self(T::select(mask, a.0, b.0)) }
        fn any(mask: T::Mask) -> bool { !T::all(!mask) }
        fn mul_add(self, a: Self, b: Self) -> Self { Self(self.0.mul_add(a.0, b.0)) }
        fn fused(self, a: Self, b: Self) -> Self { self * a + b }
        fn map(self, op: Unary, _: impl Fn(f64) -> f64) -> Self { Self(T::unary(op, self.0)) }
        fn zip(self, other: Self, op: Binary, _: impl Fn(f64, f64) -> f64) -> Self {
            Self(T::binary(op, self.0, other.0))
        }
    }
}

impl<T: Real> UnaryFunctions for OnReal<T> {}

impl<T: Real> BinaryFunctions for OnReal<T> {}
