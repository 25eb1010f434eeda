//! What the functions of a generated module do, whether its kernel is a straight line or has loops.

use core::ops::Range;

use crate::batch::SlotBlock;
use crate::heap::Vec;
use crate::host::verdict::{agree, is_checking, largest};
use crate::host::{Host, Hosted, Log, record};
use crate::kernel::{Handover, Program, UNFILLED, refuse_stale_field, refuse_state};
use crate::looped::{self, Looped, Row};
use crate::real::Real;
use crate::real::external::Given;

/// A kernel with `P` parameters, `N` slots and `M` outputs, and its host.
pub trait Callable<S, O, B, F, const P: usize, const N: usize, const M: usize>:
    Looped + Program<P, N, M> + Host<S, O, B, F>
{
    /// The slots of one row. Those of a function with loops are its outputs.
    #[inline(always)]
    fn slots(shared: S, owned: O, borrowed: &mut B) -> Result<[f64; N], F> {
        let (mut parameters, mut slots) = ([0.0; P], [UNFILLED; N]);
        if const { Self::IS_LOOPED } {
            let mut row = Row::<Self, S, O, B, F>::new(shared, owned, borrowed);
            looped::eval::<Self, S, O, B, F, N, false>(&mut row, borrowed, |outputs| {
                slots.copy_from_slice(outputs)
            })?;
            return Ok(slots);
        }
        Self::gather((&shared, &owned, borrowed), &mut parameters, &mut slots);
        Self::SPOILER.into_iter().for_each(|slot| slots[slot] = -0.0);
        if is_checking::<Self>() {
            // A copy, so that the usual way keeps its slots in registers.
            let mut checked = slots;
            Self::checked((&shared, owned, borrowed), &parameters, &mut checked)?;
            return Ok(checked);
        }
        if Self::RUNS_BODY {
            Self::host((&shared, owned, borrowed), &mut slots, false)?;
        }
        Ok(slots)
    }

    /// Returns the function's results, and the checks that it made.
    #[inline(always)]
    fn host(
        arguments: (&S, O, &mut B),
        slots: &mut [f64; N],
        checks: bool,
    ) -> Result<(Self::Returned, u32), F> {
        let mut results = Self::NO_RESULTS;
        let checked = record::<Self::Plan, F>(slots, &mut Log::new(), checks, |frame| {
            <Self as Host<S, O, B, F>>::run(arguments, frame, results.as_mut())
        })?;
        Self::RETURNED.iter().for_each(|&(result, slot)| slots[slot] = results.as_ref()[result]);
        Ok((results, checked))
    }

    /// [`Self::host`], comparing its results with the kernel's.
    #[inline(never)]
    fn checked(
        arguments: (&S, O, &mut B),
        parameters: &[f64; P],
        slots: &mut [f64; N],
    ) -> Result<(), F> {
        let ((hosted, checked), mut values) =
            (Self::host(arguments, slots, true)?, Self::NO_RESULTS);
        Self::flatten(Self::value(&Self::first_half(parameters, slots)), values.as_mut());
        let scale = || {
            let mut between: Self::Between<f64> = Handover::blank(0.0);
            Self::begin(0.0, parameters, slots, &mut between);
            largest(between.parts().0.iter().chain(parameters).chain(&*slots).copied())
        };
        if !agree::<Self>(values.as_ref(), hosted.as_ref(), scale, checked) {
            Self::SPOILER.into_iter().for_each(|slot| slots[slot] = f64::NAN);
        }
        Ok(())
    }

    /// The same for each row of a block. One that fails, or has no arguments, is left NaN.
    #[inline]
    fn fill(
        block: Range<usize>,
        mut arguments: impl FnMut(usize) -> Option<(S, O)>,
        borrowed: &mut B,
        slots: &mut SlotBlock<N>,
    ) {
        if const { Self::IS_LOOPED } {
            return looped::eval_block::<Self, S, O, B, F, N>(block, arguments, borrowed, slots);
        }
        for (offset, row) in block.enumerate().filter(|_| Self::HAS_HOST) {
            let filled = arguments(row)
                .and_then(|(shared, owned)| Self::slots(shared, owned, borrowed).ok());
            for (slot, value) in slots.iter_mut().zip(filled.unwrap_or([UNFILLED; N])) {
                slot[offset] = value;
            }
        }
    }

    /// The results of a function with loops on other numbers, which are its inputs end to end.
    fn apply_loops<T: Real>(
        inputs: &[T],
        borrowed: &mut B,
        arguments: impl FnMut(usize) -> (S, O),
    ) -> Result<Vec<T>, F> {
        if const { Self::IS_LOOPED } {
            looped::apply::<Self, T, S, O, B, F>(inputs, borrowed, arguments)
        } else {
            Ok(Vec::new())
        }
    }

    /// Every output of one on them.
    fn eval_loops_on<T: Real>(
        inputs: &[T],
        borrowed: &mut B,
        arguments: impl FnMut(usize) -> (S, O),
    ) -> Result<Vec<T>, F> {
        if const { Self::IS_LOOPED } {
            looped::eval_on::<Self, T, S, O, B, F>(inputs, borrowed, arguments)
        } else {
            Ok(Vec::new())
        }
    }

    /// The length of each input that is a list, and every output.
    fn sized(shared: S, owned: O, borrowed: &mut B) -> (Vec<usize>, Result<Vec<f64>, F>) {
        Self::check_helpers();
        let (mut row, mut numbers) =
            (Row::<Self, S, O, B, F>::new(shared, owned, borrowed), Vec::new());
        let outcome = looped::eval::<Self, S, O, B, F, 0, false>(&mut row, borrowed, |outputs| {
            numbers = outputs.to_vec()
        });
        (row.lists.iter().map(Vec::len).collect(), outcome.map(|()| numbers))
    }
}

impl<K, S, O, B, F, const P: usize, const N: usize, const M: usize> Callable<S, O, B, F, P, N, M>
    for K
where
    K: Looped + Program<P, N, M> + Host<S, O, B, F>,
{
}

/// The slots of a straight line in each lane, as `host` fills them. The first `parts` are left for inputs, which `part`
/// finds. `None` if there are no others.
///
/// # Panics
///
/// If passive code reads a field whose value is not that of the number that stands for it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn slots_on<
    'a,
    K: Hosted + Program<P, N, M>,
    T: Real + 'a,
    F,
    const P: usize,
    const N: usize,
    const M: usize,
>(
    (parts, part): (usize, impl Given<'a, T>),
    mut host: impl FnMut(usize) -> Result<[f64; N], F>,
) -> Result<Option<[T; N]>, F> {
    K::check_helpers();
    if N == parts && !K::RUNS_BODY && !is_checking::<K>() {
        return Ok(None);
    }
    let mut slots = [T::from(UNFILLED); N];
    for lane in 0..T::LANES {
        let filled = host(lane)?;
        slots.iter_mut().zip(filled).for_each(|(slot, value)| T::set_lane(slot, lane, value));
        let is_stale = |&k: &usize| !filled[k].is_nan() && T::lanes(part(k))[lane] != filled[k];
        if let Some(part) = (0..parts).filter(|_| K::HOST_READS_PARTS).find(is_stale) {
            refuse_stale_field::<K>(
                K::INPUT_LEAVES.iter().position(|&leaf| leaf == P + part).unwrap_or(0),
            );
        }
    }
    Ok(Some(slots))
}

/// Panics if a straight line reads state from a `&mut`, and leaves derivatives there.
#[inline(always)]
pub fn admit_state<
    'a,
    K: Hosted + Program<P, N, M>,
    T: Real + 'a,
    const P: usize,
    const N: usize,
    const M: usize,
>(
    given: impl Given<'a, T>,
) {
    let has_derivatives =
        || K::INPUT_LEAVES.iter().any(|&leaf| !T::all(T::is_constant(*given(leaf))));
    let reads_state = |lane: usize| {
        let (parameters, slots): ([f64; P], [f64; N]) = (
            core::array::from_fn(|k| T::lane(*given(k), lane)),
            core::array::from_fn(|k| T::lane(*given(P + k), lane)),
        );
        K::reads_state(&K::first_half(&parameters, &slots))
    };
    if K::LEAVES_STATE && has_derivatives() && (0..T::LANES).any(reads_state) {
        refuse_state::<K>();
    }
}
