//! A kernel as an external operation. Its operands are its parameters, then its slots.

use core::marker::PhantomData;
use core::ops::Index;

use super::{Kernel, Program, program};
use crate::heap::{Vec, vec};
use crate::number::Number;
use crate::real::arrays::from_fn;
use crate::real::external::{Given, SlopeVisitor, StraightLine, evaluate};
use crate::real::{Real, Tangent};

/// The results of a kernel that has every first derivative.
#[derive(Clone, Copy)]
pub(super) struct Results<K, const P: usize, const S: usize>(pub PhantomData<K>);

impl<K, const P: usize, const S: usize, const O: usize> StraightLine<O> for Results<K, P, S>
where
    K: Kernel + Program<P, S, O>,
{
    const STRIDE: usize = K::ENTRIES;
    const SLOPES: u32 = K::SLOPES;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit_slopes(visitor: &mut impl SlopeVisitor) {
        K::visit_slopes(visitor);
    }

    #[inline(always)]
    fn run<L: Number, const SLOPES: bool>(
        self,
        operand: impl Fn(usize) -> L,
        outputs: &mut [L; O],
    ) {
        let (parameters, slots) = loaded::<K, L, P, S>(outputs[0], operand);
        if SLOPES {
            // As with operators, an undefined value spoils its derivatives when it is seeded.
            K::run(&parameters, &slots, outputs);
        } else {
            K::values(&parameters, &slots, outputs);
        }
    }

    #[inline]
    fn admit<'a, T: Real + 'a>(given: impl Given<'a, T>) {
        admit::<K, T>(given);
    }

    /// Second derivatives, if the kernel has them, are the slopes of its slopes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn linearized<'a, T: Real + 'a>(
        self,
        given: impl Given<'a, T>,
    ) -> impl Index<usize, Output = T> {
        let line = Outputs::<K, P, S>(PhantomData);
        if const { K::HESSIAN.is_empty() || T::IS_PLAIN } {
            evaluate::<_, T, true, O, O>(line, given)
        } else {
            T::straight_line::<_, O, O>(line, given)
        }
    }
}

/// Each output of a kernel as a result. Only the values and first derivatives have slopes.
#[derive(Clone, Copy)]
pub(super) struct Outputs<K, const P: usize, const S: usize>(pub PhantomData<K>);

impl<K, const P: usize, const S: usize, const O: usize> StraightLine<O> for Outputs<K, P, S>
where
    K: Kernel + Program<P, S, O>,
{
    const STRIDE: usize = 1;
    const SLOPES: u32 = (O / K::ENTRIES * (K::GRADIENT.len() + K::HESSIAN.len())) as u32;

    #[inline]
    fn visit_slopes(visitor: &mut impl SlopeVisitor) {
        let rows = K::GRADIENT.iter().copied().zip(K::HESSIAN.chunks_exact(K::INPUTS.len()));
        for start in (0..O).step_by(K::ENTRIES) {
            for (position, slopes) in [(0, K::GRADIENT)].into_iter().chain(rows.clone()) {
                for (&leaf, slope) in K::INPUT_LEAVES.iter().zip(slopes) {
                    visitor.slope(leaf, start + slope);
                }
                visitor.result(start + position);
            }
        }
    }

    #[inline(always)]
    fn run<L: Number, const SLOPES: bool>(
        self,
        operand: impl Fn(usize) -> L,
        outputs: &mut [L; O],
    ) {
        let (parameters, slots) = loaded::<K, L, P, S>(outputs[0], operand);
        program::run::<K, L, P, S, O>(&parameters, &slots, outputs);
    }

    #[inline]
    fn admit<'a, T: Real + 'a>(given: impl Given<'a, T>) {
        admit::<K, T>(given);
    }
}

/// The `R` results of a kernel that lacks some first derivative. Their slopes come from a pass on
/// tangents for each input, and follow the outputs.
#[derive(Clone, Copy)]
pub(super) struct Selection<K, const P: usize, const S: usize, const R: usize>(pub PhantomData<K>);

impl<K, const P: usize, const S: usize, const O: usize, const R: usize> StraightLine<O>
    for Selection<K, P, S, R>
where
    K: Kernel + Program<P, S, O>,
{
    const STRIDE: usize = K::ENTRIES;
    const SLOPES: u32 = (R * K::INPUTS.len()) as u32;
    const RUNS_SLOPES: bool = false;

    fn visit_slopes(visitor: &mut impl SlopeVisitor) {
        for result in 0..R {
            for (input, &leaf) in K::INPUT_LEAVES.iter().enumerate() {
                visitor.slope(leaf, O + input * R + result);
            }
            visitor.result(result);
        }
    }

    #[inline(always)]
    fn run<L: Number, const SLOPES: bool>(
        self,
        operand: impl Fn(usize) -> L,
        outputs: &mut [L; O],
    ) {
        Results::<K, P, S>(PhantomData).run::<L, false>(operand, outputs);
    }

    #[inline]
    fn admit<'a, T: Real + 'a>(given: impl Given<'a, T>) {
        admit::<K, T>(given);
    }

    fn linearized<'a, T: Real + 'a>(
        self,
        given: impl Given<'a, T>,
    ) -> impl Index<usize, Output = T> {
        let mut outputs: Vec<T> = vec![T::from(0.0); O];
        for &varied in K::INPUT_LEAVES {
            let lifted =
                |leaf: usize| Tangent::seeded(*given(leaf), [T::from(f64::from(leaf == varied))]);
            let (parameters, slots): ([_; P], [_; S]) =
                (from_fn(lifted), from_fn(|k| lifted(P + k)));
            let moving = |leaf: usize| parameters.get(leaf).unwrap_or_else(|| &slots[leaf - P]);
            for (number, result) in evaluate::<_, _, false, O, R>(self, moving).iter().enumerate() {
                outputs[number * K::ENTRIES] = result.value();
                outputs.extend(result.derivatives());
            }
        }
        outputs
    }
}

/// The parameters and the slots.
#[inline(always)]
fn loaded<K: Kernel, L: Number, const P: usize, const S: usize>(
    lanes: L,
    operand: impl Fn(usize) -> L,
) -> ([L; P], [L; S]) {
    let (mut parameters, mut slots) = ([lanes; P], [lanes; S]);
    K::visit_given(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |leaf| {
            let place = if leaf < P { &mut parameters[leaf] } else { &mut slots[leaf - P] };
            *place = operand(leaf);
        },
    );
    (parameters, slots)
}

/// To the straight line, what a user's rule supplies is a constant.
#[inline]
fn admit<'a, K: Kernel, T: Real + 'a>(given: impl Given<'a, T>) {
    assert!(
        !K::HAS_RULES || K::INPUT_LEAVES.iter().all(|&leaf| T::all(T::is_constant(*given(leaf)))),
        "`{}` calls a function with its own rule, so it has only the derivatives that it was \
         compiled with; use `apply` on tangents or a tape, to order 2 at most",
        K::NAME
    );
}
