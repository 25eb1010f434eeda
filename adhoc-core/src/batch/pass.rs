//! The vector loop: loads rows, runs the kernel, and stores or accumulates its outputs.
//!
//! It is generic over the kernel and the lanes alone, so every kind of argument shares one copy.
//! It uses no closures on lanes, since a closure is compiled without the instruction set.

use core::marker::PhantomData;
use core::ops::Range;

use super::Floats;
use super::calls::{begin, finish, part_of, whole};
use crate::kernel::{Handover, Program, UNFILLED};
use crate::number::Packed;
use crate::simd::Job;

/// Rows whose slots are filled together. Loading a vector straight after storing its lanes one by
/// one would stall.
const BLOCK: usize = 64;

/// Up to this many operations, the derivatives too take two vectors at once. More keep the processor
/// busy as they are, and twice the values would not fit its registers.
const MOST_DOUBLED: usize = 200;

/// Each slot of each row of a block.
pub type SlotBlock<const S: usize> = [[f64; BLOCK]; S];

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

    /// Computes the `N` vectors from `row` on, and returns how many of their lanes are rows. The first
    /// half runs on `D`, which is as wide as all of them.
    #[inline(always)]
    fn step<L: Packed, D: Packed, const N: usize>(
        &mut self,
        (lanes, wide): (L, D),
        row: usize,
        (block, between): &mut (SlotBlock<S>, [K::Between<L>; N]),
        outputs: &mut [[L; O]; N],
    ) -> usize {
        let (count, offset) = (D::WIDTH.min(self.rows.end - row), (row - self.rows.start) % BLOCK);
        if offset == 0 {
            (self.fill)(row..self.rows.end.min(row + BLOCK), block);
        }
        if const { N == 1 } {
            let (parameters, slots) = self.inputs(lanes, (row, offset, count), block);
            whole::<K, L, P, S, O>(&parameters, &slots, &mut outputs[0]);
        } else {
            let (parameters, slots) = self.inputs(wide, (row, offset, count), block);
            begin::<K, L, D, P, S, O>((&lanes, &wide), &parameters, &slots, between);
            for (between, outputs) in between.iter().zip(outputs) {
                finish::<K, L, P, S, O>(between, outputs);
            }
        }
        count
    }

    #[inline(always)]
    fn inputs<L: Packed>(
        &self,
        lanes: L,
        (row, offset, count): (usize, usize, usize),
        block: &SlotBlock<S>,
    ) -> ([L; P], [L; S]) {
        let (mut parameters, mut slots) = ([lanes; P], [lanes; S]);
        for (parameter, &column) in parameters.iter_mut().zip(self.parameters) {
            *parameter = load(lanes, column, row, count);
        }
        for (slot, column) in slots.iter_mut().zip(block) {
            *slot = load(lanes, Floats::Many(column), offset, count);
        }
        (parameters, slots)
    }

    #[inline(always)]
    fn buffers<L: Packed, const N: usize>(lanes: L) -> (SlotBlock<S>, [K::Between<L>; N]) {
        ([[UNFILLED; BLOCK]; S], [Handover::blank(lanes); N])
    }
}

/// A pass with its sink.
trait Loop {
    const OPERATIONS: usize;

    /// `D` is `N` times as wide as `L`.
    fn go<L: Packed, D: Packed, const N: usize>(self, lanes: L, wide: D);
}

impl<K, Sink, const P: usize, const S: usize, const O: usize> Job for Pass<'_, K, Sink, P, S, O>
where
    Self: Loop,
{
    #[inline(always)]
    fn run<L: Packed>(self, lanes: L) {
        self.go::<L, L, 1>(lanes, lanes);
    }

    #[inline(always)]
    fn run_with_double<L: Packed, D: Packed>(self, lanes: L, double: D) {
        if const { Self::OPERATIONS <= MOST_DOUBLED || L::WIDTH == D::WIDTH } {
            self.go::<D, D, 1>(double, double);
        } else {
            self.go::<L, D, 2>(lanes, double);
        }
    }
}

impl<K, const P: usize, const S: usize, const O: usize> Loop for Pass<'_, K, Store<'_, O>, P, S, O>
where
    K: Program<P, S, O>,
{
    const OPERATIONS: usize = K::OPERATIONS;

    #[inline(always)]
    fn go<L: Packed, D: Packed, const N: usize>(mut self, lanes: L, wide: D) {
        let (mut buffers, mut outputs) = (Self::buffers(lanes), [[lanes; O]; N]);
        for row in self.rows.clone().step_by(D::WIDTH) {
            let count = self.step((lanes, wide), row, &mut buffers, &mut outputs);
            let start = row - self.rows.start;
            for (k, column) in self.sink.0.iter_mut().enumerate() {
                if count == D::WIDTH {
                    let parts = column[start..start + D::WIDTH].chunks_exact_mut(L::WIDTH);
                    for (part, outputs) in parts.zip(&outputs) {
                        part.copy_from_slice(outputs[k].as_slice());
                    }
                } else {
                    core::hint::cold_path();
                    for (lane, number) in column[start..].iter_mut().enumerate() {
                        *number = outputs[lane / L::WIDTH][k].row(lane % L::WIDTH);
                    }
                }
            }
        }
    }
}

impl<K, const P: usize, const S: usize, const O: usize> Loop
    for Pass<'_, K, Accumulate<'_, O>, P, S, O>
where
    K: Program<P, S, O>,
{
    const OPERATIONS: usize = K::OPERATIONS;

    #[inline(always)]
    fn go<L: Packed, D: Packed, const N: usize>(mut self, lanes: L, wide: D) {
        let (mut buffers, mut outputs) = (Self::buffers(lanes), [[lanes; O]; N]);
        let mut sums = [lanes.splat(0.0); O];
        for row in self.rows.clone().step_by(D::WIDTH) {
            let count = self.step((lanes, wide), row, &mut buffers, &mut outputs);
            let mut all = load(wide, self.sink.weights, row, count);
            // Both factors: a padding lane can be infinite in either.
            for lane in count..D::WIDTH {
                core::hint::cold_path();
                all.set_row(lane, 0.0);
                outputs[lane / L::WIDTH]
                    .iter_mut()
                    .for_each(|output| output.set_row(lane % L::WIDTH, 0.0));
            }
            let mut weights = [lanes; N];
            for (part, weight) in weights.iter_mut().enumerate() {
                *weight = part_of(all, part, lanes);
            }
            for (k, sum) in sums.iter_mut().enumerate() {
                for (weight, outputs) in weights.iter().zip(&outputs) {
                    *sum = weight.fused(outputs[k], *sum);
                }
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
