//! Runs the jets: on one row, or on a vector of rows for as long as those agree.

use core::marker::PhantomData;
use core::ops::Range;

use super::mode::{OneRow, Rows};
use super::{Looped, Reader, Row, Stop, generic};
use crate::batch::SlotBlock;
use crate::heap::Vec;
use crate::host::Host;
use crate::host::verdict::is_checking;
use crate::kernel::spoil_each;
use crate::number::{Number, Packed};
use crate::simd::{Job, RowJob, SimdLevel};
use crate::typenum::Unsigned;

/// After so many vectors in a row have diverged, the rest of a block goes row by row.
const MOST_DIVERGED: usize = 2;

/// Every output of one row. `N` is their number, unless an input is a list. With `IS_LANE` they have the
/// bits that they would have in a vector of rows.
pub fn eval<K: Looped + Host<S, O, B, F>, S, O, B, F, const N: usize, const IS_LANE: bool>(
    row: &mut Row<K, S, O, B, F>,
    borrowed: &mut B,
    outputs: impl FnOnce(&[f64]),
) -> Result<(), F> {
    let (mut fixed, mut sized) = ([0.0; N], Vec::new());
    row.finish(borrowed, |row| {
        if const { K::HAS_JETS } {
            alone::<K, _, N, IS_LANE>(row, &mut fixed)?;
            if are_sound::<K>(&mut fixed) {
                return Ok(());
            }
        }
        generic::outputs(row).map(|numbers| sized = numbers)
    })?;
    let numbers = if sized.is_empty() { &mut fixed[..] } else { &mut sized[..] };
    settle::<K, S, O, B, F, N, IS_LANE>(row, numbers);
    outputs(numbers);
    Ok(())
}

#[inline]
fn alone<K: Looped, R: Reader, const N: usize, const IS_LANE: bool>(
    row: &R,
    outputs: &mut [f64; N],
) -> Result<(), Stop> {
    let mut outcome = Ok(());
    SimdLevel::current().dispatch_row::<IS_LANE>(Alone::<K, _, N> {
        row,
        outputs,
        outcome: &mut outcome,
        kernel: PhantomData,
    });
    outcome
}

/// Jets know a flat zero from another only at a root or a power, and may leave the range of `f64`,
/// where the generic program has a number.
#[inline]
fn are_sound<K: Looped>(outputs: &mut [f64]) -> bool {
    let entries = K::OUTPUTS.len();
    spoil_each(outputs, entries);
    outputs
        .chunks_exact(entries)
        .all(|result| !result[0].is_finite() || result.iter().all(|number| number.is_finite()))
}

/// Mends the outputs if they need care, and compares their values with the host's.
#[inline]
fn settle<K: Looped + Host<S, O, B, F>, S, O, B, F, const N: usize, const IS_LANE: bool>(
    row: &mut Row<K, S, O, B, F>,
    outputs: &mut [f64],
) {
    row.mend::<f64, true>((&[], 0), outputs, |row| match const { K::HAS_JETS } {
        true => {
            let mut fixed = [0.0; N];
            alone::<K, _, N, IS_LANE>(row, &mut fixed).map(|()| fixed.to_vec())
        }
        false => generic::outputs(row),
    });
    let stride = outputs.len() / K::Results::USIZE;
    if !row.agrees(|result| outputs[result * stride], outputs.iter().copied()) {
        outputs.fill(f64::NAN);
    }
}

#[inline(always)]
fn run<K: Looped, M: super::Mode, const N: usize>(
    mode: M,
    rows: &[impl Reader],
) -> Result<[M::Row; N], Stop> {
    let mut outputs = [mode.row(); N];
    K::jets(mode, rows, &mut outputs)?;
    Ok(outputs)
}

struct Alone<'a, K, R, const N: usize> {
    row: &'a R,
    outputs: &'a mut [f64; N],
    outcome: &'a mut Result<(), Stop>,
    kernel: PhantomData<K>,
}

impl<K: Looped, R: Reader, const N: usize> RowJob for Alone<'_, K, R, N> {
    #[inline(always)]
    fn run<L: Number, V: Packed>(self, row: L, lanes: V) {
        match run::<K, _, N>(OneRow(row, lanes), core::slice::from_ref(self.row)) {
            Ok(outputs) => self
                .outputs
                .iter_mut()
                .zip(outputs)
                .for_each(|(place, output)| *place = output.row(0)),
            Err(stop) => *self.outcome = Err(stop),
        }
    }
}

/// The outputs of each row of a block, as its slots. A row with no arguments is left out.
pub fn eval_block<K: Looped + Host<S, O, B, F>, S, O, B, F, const N: usize>(
    block: Range<usize>,
    mut arguments: impl FnMut(usize) -> Option<(S, O)>,
    borrowed: &mut B,
    slots: &mut SlotBlock<N>,
) {
    slots.iter_mut().for_each(|slot| slot.fill(f64::NAN));
    let (level, mut diverged) = (SimdLevel::current(), 0);
    let width = if const { K::HAS_LANES } { level.width(K::DOUBLES_LANES) } else { 1 };
    let (mut rows, mut offsets, mut done) = (Vec::new(), Vec::new(), Vec::new());
    for first in block.clone().step_by(width) {
        for number in first..block.end.min(first + width) {
            let Some((shared, owned)) = arguments(number) else { continue };
            rows.push(Row::<K, S, O, B, F>::new(shared, owned, borrowed));
            offsets.push(number - block.start);
        }
        if const { K::HAS_LANES } && rows.len() > 1 && diverged < MOST_DIVERGED {
            level.dispatch(Together::<K, _, N> {
                rows: &rows,
                outputs: &mut done,
                kernel: PhantomData,
            });
            diverged = if done.is_empty() { diverged + 1 } else { 0 };
        }
        let mut done = done.drain(..);
        for (mut row, offset) in rows.drain(..).zip(offsets.drain(..)) {
            let mut store = |outputs: &[f64]| {
                slots.iter_mut().zip(outputs).for_each(|(slot, &output)| slot[offset] = output)
            };
            match done
                .next()
                .and_then(|mut outputs| are_sound::<K>(&mut outputs).then_some(outputs))
            {
                Some(_) if is_checking::<K>() && row.host(borrowed).is_err() => {}
                Some(mut outputs) if const { K::HAS_LANES } => {
                    settle::<K, S, O, B, F, N, true>(&mut row, &mut outputs);
                    store(&outputs);
                }
                _ if const { K::HAS_LANES } => {
                    drop(eval::<K, S, O, B, F, N, true>(&mut row, borrowed, store))
                }
                _ => drop(eval::<K, S, O, B, F, N, false>(&mut row, borrowed, store)),
            }
        }
    }
}

struct Together<'a, K, R, const N: usize> {
    rows: &'a [R],
    /// Those of each row; none if they did not get to the end together.
    outputs: &'a mut Vec<[f64; N]>,
    kernel: PhantomData<K>,
}

impl<K: Looped, R: Reader, const N: usize> Job for Together<'_, K, R, N> {
    #[inline(always)]
    fn run<L: Packed>(self, lanes: L) {
        if const { L::WIDTH > 1 }
            && let Ok(outputs) = run::<K, _, N>(Rows(lanes), self.rows)
        {
            self.outputs.extend(
                (0..self.rows.len())
                    .map(|lane| outputs.each_ref().map(|output| output.as_slice()[lane])),
            );
        }
    }

    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, double: D) {
        if const { K::DOUBLES_LANES } { self.run(double) } else { self.run(lanes) }
    }
}
