//! A small kernel with no module of its own, such as the body of a loop.

use core::marker::PhantomData;

use crate::number::Number;
use crate::real::Real;
use crate::real::arrays::from_fn;
use crate::real::external::{SlopeVisitor, StraightLine};

/// A straight line in `A` operands and `P` passive numbers. Its `O` outputs are `R` results, then
/// their slopes.
pub trait FirstOrder<const A: usize, const P: usize, const R: usize, const O: usize>: Copy {
    /// The result and the operand of each slope, by ascending result. Those left out are absent.
    const SLOPES: &'static [(usize, usize)];

    /// Sets the results, and if asked the slopes. A slope must be `-0.0` where it is absent, and only
    /// there. Must be `#[inline(always)]`, to be compiled for the instruction set of `L`.
    fn run<L: Number, const SLOPES: bool>(
        operands: &[L; A],
        passive: &[L; P],
        outputs: &mut [L; O],
    );

    /// The results, right at any order. On a tape, each is one node.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply<T: Real>(operands: [T; A], passive: [f64; P]) -> [T; R] {
        const { assert!(O == R + Self::SLOPES.len(), "each slope has one output") };
        T::straight_line::<_, O, R>(
            WithPassive::<Self, A, P, R>(passive, PhantomData),
            #[cfg_attr(not(debug_assertions), inline(always))]
            |operand| &operands[operand],
        )
    }
}

#[derive(Clone, Copy)]
struct WithPassive<K, const A: usize, const P: usize, const R: usize>([f64; P], PhantomData<K>);

impl<K, const A: usize, const P: usize, const R: usize, const O: usize> StraightLine<O>
    for WithPassive<K, A, P, R>
where
    K: FirstOrder<A, P, R, O>,
{
    const STRIDE: usize = 1;
    const SLOPES: u32 = (O - R) as u32;
    const MARKS_ABSENCE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit_slopes(visitor: &mut impl SlopeVisitor) {
        let mut next = 0;
        for result in 0..R {
            while next < O - R && K::SLOPES[next].0 == result {
                visitor.slope(K::SLOPES[next].1, R + next);
                next += 1;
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
        let lanes = outputs[0];
        let passive = from_fn(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| lanes.splat(self.0[k]),
        );
        K::run::<L, SLOPES>(&from_fn(operand), &passive, outputs);
    }
}
