//! Kernels on any [`Real`]: `apply` and `eval_on`.
//!
//! The straight line can run on any number, which is right at any order. Tangents and the tape
//! instead take the kernel's own derivatives, on the numbers that they hold.

use core::marker::PhantomData;
use core::ops::{Add, Div, Mul, Neg, Sub};

use generic_array::GenericArray;
use generic_array::sequence::GenericSequence;

use super::program::run;
use super::{Kernel, Program};
use crate::heap::Vec;
use crate::host::UNFILLED;
use crate::number::{Number, Packed};
use crate::real::arrays::from_fn;
use crate::real::vectors::{load, on_plain, store};
use crate::real::{Real, Tangent};
use crate::rules::{Binary, Ternary, Unary};
use crate::simd::{Job, SimdLevel};

/// What is shown the slopes of a kernel, result by result.
pub trait SlopeVisitor {
    /// The output at this position is the slope in this leaf.
    fn slope(&mut self, leaf: usize, output: usize);
    /// The slopes since the last call were those of the result of this number.
    fn result(&mut self, number: usize);
}

/// Finds each parameter of a kernel, and then each slot. It borrows them, since lanes are costly
/// to copy, and an array takes it one pointer.
pub trait Given<'a, T: 'a>: Copy + Fn(usize) -> &'a T {}

impl<'a, T: 'a, F: Copy + Fn(usize) -> &'a T> Given<'a, T> for F {}

/// The slots, as `host` fills them for each lane that it is given. The first `parts` are left for
/// inputs, which `part` finds. `None` if there are no others.
///
/// # Panics
///
/// If passive code reads a field whose value is not that of the number that stands for it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn hosted<
    'a,
    K: Kernel + Program<P, S, O>,
    T: Real + 'a,
    const P: usize,
    const S: usize,
    const O: usize,
>(
    parts: usize,
    part: impl Given<'a, T>,
    mut host: impl FnMut(usize, &mut [f64; S]),
) -> Option<[T; S]> {
    K::check_helpers();
    if !K::RUNS_BODY {
        return None;
    }
    let mut slots = [T::from(UNFILLED); S];
    for lane in 0..T::LANES {
        let mut filled = [UNFILLED; S];
        host(lane, &mut filled);
        slots.iter_mut().zip(filled).for_each(|(slot, value)| T::set_lane(slot, lane, value));
        let is_stale = |&k: &usize| T::lanes(part(k))[lane].total_cmp(&filled[k]).is_ne();
        if let Some(part) = (0..parts).filter(|_| K::HOST_READS_PARTS).find(is_stale) {
            let input = K::INPUT_LEAVES.iter().position(|&leaf| leaf == P + part).unwrap_or(0);
            refuse_stale_field::<K>(input);
        }
    }
    Some(slots)
}

/// A kernel with what it is given, in numbers of type `T`.
#[derive(Clone, Copy)]
pub struct Call<K, T, G, const P: usize, const S: usize, const O: usize> {
    given: G,
    kernel: PhantomData<(K, T)>,
}

impl<'a, K, T, G, const P: usize, const S: usize, const O: usize> Call<K, T, G, P, S, O>
where
    K: Kernel + Program<P, S, O>,
    T: Real + 'a,
    G: Given<'a, T>,
{
    /// One on these numbers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(given: G) -> Self {
        Self { given, kernel: PhantomData }
    }

    /// The `R` results.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn apply<const R: usize>(&self) -> [T; R] {
        T::apply(self)
    }

    /// Every output, by running the straight line on `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn outputs(&self) -> [T; O] {
        self.run::<true, O>()
    }

    /// The results, likewise.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn values<const R: usize>(&self) -> [T; R] {
        self.run::<false, R>()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn map<U: Real + 'a>(
        self,
        f: impl Copy + Fn(&'a T) -> &'a U,
    ) -> Call<K, U, impl Given<'a, U>, P, S, O> {
        Call::new(
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |leaf| f((self.given)(leaf)),
        )
    }

    /// Finds this of each leaf.
    #[cfg(feature = "tape")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn map_to<U>(&self, f: impl Fn(&T) -> U) -> impl Fn(usize) -> U {
        let given = self.given;
        core::convert::identity(
            #[cfg_attr(not(debug_assertions), inline(always))]
            move |leaf| f(given(leaf)),
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn input(&self, number: usize) -> &'a T {
        self.leaf(K::INPUT_LEAVES[number])
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn leaf(&self, leaf: usize) -> &'a T {
        (self.given)(leaf)
    }

    /// Builds each result from its value and from its slope in each input.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn linearize<U: Real, const R: usize>(
        &self,
        result: impl Fn(T, &[T]) -> U,
    ) -> [U; R] {
        let mut results = [U::from(0.0); R];
        let mut slopes: GenericArray<T, K::Inputs> = GenericArray::generate(|_| T::from(0.0));
        if const { K::GRADIENT.is_empty() } {
            // A selection may lack some first derivatives.
            let passes: Vec<[Tangent<'_, T>; R]> =
                (0..slopes.len()).map(|input| self.along(input)).collect();
            for (number, place) in results.iter_mut().enumerate() {
                slopes
                    .iter_mut()
                    .zip(&passes)
                    .for_each(|(slope, pass)| [*slope] = pass[number].derivatives());
                *place = result(passes[0][number].value(), &slopes);
            }
        } else {
            let outputs = T::first_order(self);
            for (number, place) in results.iter_mut().enumerate() {
                let start = number * K::ENTRIES;
                for (k, slope) in slopes.iter_mut().enumerate() {
                    *slope = outputs[start + K::GRADIENT[k]];
                }
                *place = result(outputs[start], &slopes);
            }
        }
        results
    }

    fn along<const R: usize>(&self, input: usize) -> [Tangent<'static, T>; R] {
        let lifted = |leaf: usize, &value: &T| {
            Tangent::seeded(value, [T::from(f64::from(leaf == K::INPUT_LEAVES[input]))])
        };
        let parameters: [_; P] = from_fn(|k| lifted(k, self.leaf(k)));
        let slots: [_; S] = from_fn(|k| lifted(P + k, self.leaf(P + k)));
        let given = |leaf: usize| parameters.get(leaf).unwrap_or_else(|| &slots[leaf - P]);
        Call::<K, _, _, P, S, O>::new(given).values()
    }

    /// Every output if `ALL`, and otherwise the values among them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<const ALL: bool, const N: usize>(&self) -> [T; N] {
        if const { T::IS_PLAIN } {
            let mut numbers = [T::from(0.0); N];
            on_plain::<T>(InVectors::<_, _, ALL>(*self, &mut numbers));
            return numbers;
        }
        assert!(
            !K::HAS_RULES
                || (0..K::INPUTS.len()).all(|input| T::all(T::is_constant(*self.input(input)))),
            "`{}` calls a function with its own rule, so it has only the derivatives that it was \
             compiled with; use `apply` on tangents or a tape, to order 2 at most",
            K::NAME
        );
        let lift = |&number: &T| OnReal(number);
        let (parameters, slots) =
            (from_fn(|k| lift(self.leaf(k))), from_fn(|k| lift(self.leaf(P + k))));
        let mut outputs = [OnReal(T::from(0.0)); O];
        line::<K, _, ALL, P, S, O>(&parameters, &slots, &mut outputs);
        from_fn(|k| outputs[if ALL { k } else { k * K::ENTRIES }].0)
    }

    /// The parameters and the slots, in a vector of plain lanes from `first` on.
    #[inline(always)]
    pub(crate) fn in_vector<L: Packed>(&self, lanes: L, first: usize) -> ([L; P], [L; S]) {
        let (mut parameters, mut slots) = ([lanes; P], [lanes; S]);
        K::visit_given(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |leaf| {
                let place = if leaf < P { &mut parameters[leaf] } else { &mut slots[leaf - P] };
                *place = load(lanes, self.leaf(leaf), first);
            },
        );
        (parameters, slots)
    }
}

#[inline(always)]
fn line<
    K: Program<P, S, O>,
    L: Number,
    const ALL: bool,
    const P: usize,
    const S: usize,
    const O: usize,
>(
    parameters: &[L; P],
    slots: &[L; S],
    outputs: &mut [L; O],
) {
    if ALL {
        run::<K, L, P, S, O>(parameters, slots, outputs);
    } else {
        K::values(parameters, slots, outputs);
    }
}

struct InVectors<'a, C, N, const ALL: bool>(C, &'a mut N);

impl<'a, K, T, G, const P: usize, const S: usize, const O: usize, const N: usize, const ALL: bool>
    Job for InVectors<'_, Call<K, T, G, P, S, O>, [T; N], ALL>
where
    K: Kernel + Program<P, S, O>,
    T: Real + 'a,
    G: Given<'a, T>,
{
    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, double: D) {
        if const { T::LANES >= D::WIDTH } { self.run(double) } else { self.run(lanes) }
    }

    #[inline(always)]
    fn run<L: Packed>(self, lanes: L) {
        for first in (0..T::LANES).step_by(L::WIDTH) {
            let ((parameters, slots), mut outputs) = (self.0.in_vector(lanes, first), [lanes; O]);
            line::<K, L, ALL, P, S, O>(&parameters, &slots, &mut outputs);
            for (k, number) in self.1.iter_mut().enumerate() {
                store(outputs[if ALL { k } else { k * K::ENTRIES }], number, first);
            }
        }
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

impl<T: Real> Number for OnReal<T> {
    type Mask = T::Mask;

    const PLAIN_ROWS: usize = if T::IS_PLAIN { T::LANES } else { 0 };

    #[inline]
    fn as_scalar(self, op: Unary) -> Self {
        let apply = || Self(T::unary(op, self.0));
        if T::LANES > 1 { SimdLevel::PORTABLE.scope(apply) } else { apply() }
    }

    crate::number::inlined! {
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
        fn ternary(op: Ternary, [x, y, z]: [Self; 3]) -> Self { Self(T::ternary(op, [x.0, y.0, z.0])) }
    }
}
