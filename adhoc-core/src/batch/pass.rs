//! The vector loop: loads rows, runs the kernel, and stores or accumulates its outputs.
//!
//! It is generic over the kernel and the lanes alone, so every kind of argument shares one copy.
//! It uses no closures on lanes, since a closure is compiled without the instruction set.

use std::marker::PhantomData;
use std::ops::Range;

use super::Floats;
use crate::host::UNFILLED;
use crate::kernel::{self, Program};
use crate::lanes::Packed;
use crate::simd::Job;

/// Rows whose slots are filled together. Loading a vector straight after storing its lanes one by
/// one would stall.
const BLOCK: usize = 64;

/// Up to this many operations, a kernel takes two vectors at once. In a longer one the derivatives
/// keep the processor busy, and twice the values would not fit its registers.
const MOST_INTERLEAVED: usize = 600;

/// Each slot of each row of a block.
pub(super) type SlotBlock<const S: usize> = [[f64; BLOCK]; S];

type Fill<'a, const S: usize> = &'a mut dyn FnMut(Range<usize>, &mut SlotBlock<S>);

/// One run of kernel `K` over a range of rows.
pub(super) struct Pass<'a, K, Sink, const P: usize, const S: usize, const O: usize> {
    rows: Range<usize>,
    parameters: &'a [Floats<'a>; P],
    fill: Fill<'a, S>,
    sink: Sink,
    kernel: PhantomData<K>,
}

/// Columns that start at the first row of the pass.
pub(super) struct Store<'a, const O: usize>(pub [&'a mut [f64]; O]);

pub(super) struct Accumulate<'a, const O: usize> {
    pub weights: Floats<'a>,
    pub totals: &'a mut [f64; O],
}

impl<'a, K, Sink, const P: usize, const S: usize, const O: usize> Pass<'a, K, Sink, P, S, O>
where
    K: Program<P, S, O>,
{
    pub(super) fn new(
        rows: Range<usize>,
        parameters: &'a [Floats<'a>; P],
        fill: Fill<'a, S>,
        sink: Sink,
    ) -> Self {
        Self { rows, parameters, fill, sink, kernel: PhantomData }
    }

    /// Computes the vector that starts at `row`, and returns how many of its lanes are rows.
    #[inline(always)]
    fn step<L: Packed>(
        &mut self,
        lanes: L,
        row: usize,
        block: &mut SlotBlock<S>,
        outputs: &mut [L; O],
    ) -> usize {
        let count = L::WIDTH.min(self.rows.end - row);
        let offset = (row - self.rows.start) % BLOCK;
        if offset == 0 {
            (self.fill)(row..self.rows.end.min(row + BLOCK), block);
        }
        let mut parameters = [lanes; P];
        for (parameter, &column) in parameters.iter_mut().zip(self.parameters) {
            *parameter = load(lanes, column, row, count);
        }
        let mut slots = [lanes; S];
        for (slot, column) in slots.iter_mut().zip(&*block) {
            *slot = load(lanes, Floats::Many(column), offset, count);
        }
        call::<K, L, P, S, O>(&parameters, &slots, outputs);
        count
    }
}

impl<K, const P: usize, const S: usize, const O: usize> Job for Pass<'_, K, Store<'_, O>, P, S, O>
where
    K: Program<P, S, O>,
{
    const WAITS: bool = K::OPERATIONS <= MOST_INTERLEAVED;

    #[inline(always)]
    fn run<L: Packed>(mut self, lanes: L) {
        let mut block = [[UNFILLED; BLOCK]; S];
        let mut outputs = [lanes; O];
        for row in self.rows.clone().step_by(L::WIDTH) {
            let count = self.step(lanes, row, &mut block, &mut outputs);
            let start = row - self.rows.start;
            if count == L::WIDTH {
                for (column, output) in self.sink.0.iter_mut().zip(&outputs) {
                    column[start..start + L::WIDTH].copy_from_slice(output.as_slice());
                }
            } else {
                for (column, output) in self.sink.0.iter_mut().zip(&outputs) {
                    column[start..].copy_from_slice(&output.as_slice()[..count]);
                }
            }
        }
    }
}

impl<K, const P: usize, const S: usize, const O: usize> Job
    for Pass<'_, K, Accumulate<'_, O>, P, S, O>
where
    K: Program<P, S, O>,
{
    const WAITS: bool = K::OPERATIONS <= MOST_INTERLEAVED;

    #[inline(always)]
    fn run<L: Packed>(mut self, lanes: L) {
        let mut block = [[UNFILLED; BLOCK]; S];
        let mut outputs = [lanes; O];
        let mut sums = [lanes.splat(0.0); O];
        for row in self.rows.clone().step_by(L::WIDTH) {
            let count = self.step(lanes, row, &mut block, &mut outputs);
            let mut weight = load(lanes, self.sink.weights, row, count);
            if count < L::WIDTH {
                // Both factors: a padding lane can be infinite in either.
                weight.as_mut_slice()[count..].fill(0.0);
                for output in &mut outputs {
                    output.as_mut_slice()[count..].fill(0.0);
                }
            }
            for (sum, &output) in sums.iter_mut().zip(&outputs) {
                *sum = weight.fused(output, *sum);
            }
        }
        for (total, sum) in self.sink.totals.iter_mut().zip(&sums) {
            *total = sum.as_slice().iter().sum();
        }
    }
}

/// `count` rows from `row` on. Spare lanes repeat the first, so that they hold nothing unusual.
#[inline(always)]
fn load<L: Packed>(lanes: L, column: Floats<'_>, row: usize, count: usize) -> L {
    match column {
        Floats::One(value) => lanes.splat(value),
        Floats::Many(values) if count == L::WIDTH => lanes.load(&values[row..row + L::WIDTH]),
        Floats::Many(values) => {
            let mut padded = lanes.splat(values[row]);
            padded.as_mut_slice()[..count].copy_from_slice(&values[row..row + count]);
            padded
        }
    }
}

/// Never inlined, so that a kernel is compiled once for each level however it is used.
#[inline(never)]
fn call<K: Program<P, S, O>, L: Packed, const P: usize, const S: usize, const O: usize>(
    parameters: &[L; P],
    slots: &[L; S],
    outputs: &mut [L; O],
) {
    outputs[0].enable(
        #[inline(always)]
        || kernel::run::<K, L, P, S, O>(parameters, slots, outputs),
    );
}
