//! Kernels on any [`Real`]: `apply` and `eval_on`.

use core::marker::PhantomData;

use super::lines::{Outputs, Results, Selection};
use super::{Kernel, Program, UNFILLED};
use crate::real::Real;
use crate::real::external::{Given, evaluate};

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
        if const { K::GRADIENT.is_empty() } {
            T::straight_line::<_, O, R>(Selection::<K, P, S, R>(PhantomData), self.given)
        } else {
            T::straight_line::<_, O, R>(Results::<K, P, S>(PhantomData), self.given)
        }
    }

    /// Every output, by running the straight line on `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn outputs(&self) -> [T; O] {
        evaluate::<_, T, true, O, O>(Outputs::<K, P, S>(PhantomData), self.given)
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
