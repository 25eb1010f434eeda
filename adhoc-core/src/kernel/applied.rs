//! Kernels on any [`Real`]: `apply` and `eval_on`.

use core::marker::PhantomData;

use super::lines::{Outputs, Results, Selection};
use super::mending::mend_nested;
use super::{Kernel, Program};
use crate::real::Real;
use crate::real::external::{Given, evaluate};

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
    /// The order up to which tangents and tapes take their derivatives from its outputs.
    const SERVED: usize = !K::GRADIENT.is_empty() as usize + !K::HESSIAN.is_empty() as usize;

    /// One on these numbers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(given: G) -> Self {
        Self { given, kernel: PhantomData }
    }

    /// The `R` results.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn apply<const R: usize>(&self) -> [T; R] {
        let mut results = if const { K::GRADIENT.is_empty() } {
            T::straight_line::<_, O, R>(Selection::<K, P, S, R>(PhantomData), self.given)
        } else {
            T::straight_line::<_, O, R>(Results::<K, P, S>(PhantomData), self.given)
        };
        if const { K::IS_WATCHED && T::DEPTH > Self::SERVED } {
            mend_nested::<K, T, false>(self.given, P, &mut results);
        }
        results
    }

    /// Every output, by running the straight line on `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn outputs(&self) -> [T; O] {
        let mut outputs = evaluate::<_, T, true, O, O>(Outputs::<K, P, S>(PhantomData), self.given);
        if const { K::IS_WATCHED && !T::IS_PLAIN } {
            mend_nested::<K, T, true>(self.given, P, &mut outputs);
        }
        outputs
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

pub(crate) fn refuse_state<K: Kernel>() -> ! {
    panic!(
        "`{}` reads a number through a `&mut` and leaves a differentiated one there, whose derivatives \
         the next call would lose; return the new state, or clear it first if it is only working space",
        K::NAME
    );
}
