//! Runs a kernel over many rows: into columns or into a weighted sum, on one thread or several.

mod column;

mod pass;

mod calls;

use core::ops::Range;

pub use column::{BatchError, Column, Floats, row_count};

use crate::heap::Vec;
use crate::kernel::Program;
use crate::simd::SimdLevel;
use crate::threads;
pub use pass::SlotBlock;
use pass::{Accumulate, Pass, Store};

/// The most rows in one piece of work. Sums are reduced piece by piece in a tree that depends on
/// the row count alone, so that the number of threads cannot change their rounding.
const PIECE: usize = 1024;

/// The rows of a batch: the kernel's parameter columns, and the host that fills a row's slots.
pub struct Rows<'a, H, const P: usize> {
    /// The number of rows.
    pub count: usize,
    /// The `f64` parameters that the kernel reads.
    pub parameters: [Floats<'a>; P],
    /// Fills the slots of the given rows.
    pub host: H,
}

/// Writes each output of each row into its column.
pub fn store<K: Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    mut rows: Rows<'_, impl FnMut(Range<usize>, &mut SlotBlock<S>), P>,
    columns: [&mut Vec<f64>; O],
) {
    let sink = Store(resized(columns, rows.count));
    let pass = Pass::<K, _, P, S, O>::new(0..rows.count, &rows.parameters, &mut rows.host, sink);
    SimdLevel::current().dispatch(pass);
}

/// [`store`] on rayon's threads.
pub fn par_store<K: Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    rows: Rows<'_, impl Fn(Range<usize>, &mut SlotBlock<S>) + Sync, P>,
    columns: [&mut Vec<f64>; O],
) {
    let level = SimdLevel::current();
    store_halves(0..rows.count, resized(columns, rows.count), &|piece, columns| {
        let (mut fill, sink) = (&rows.host, Store(columns));
        level.dispatch(Pass::<K, _, P, S, O>::new(piece, &rows.parameters, &mut fill, sink));
    });
}

/// The weighted sum of each output over the rows.
pub fn sum<K: Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    mut rows: Rows<'_, impl FnMut(Range<usize>, &mut SlotBlock<S>), P>,
    weights: Floats<'_>,
) -> [f64; O] {
    let level = SimdLevel::current();
    sum_halves(0..rows.count, &mut |piece| {
        sum_piece::<K, P, S, O>(level, piece, &rows.parameters, &mut rows.host, weights)
    })
}

/// [`sum`] on rayon's threads, with the same bits.
pub fn par_sum<K: Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    rows: Rows<'_, impl Fn(Range<usize>, &mut SlotBlock<S>) + Sync, P>,
    weights: Floats<'_>,
) -> [f64; O] {
    let level = SimdLevel::current();
    par_sum_halves(0..rows.count, &|piece| {
        sum_piece::<K, P, S, O>(level, piece, &rows.parameters, &rows.host, weights)
    })
}

fn resized<const O: usize>(columns: [&mut Vec<f64>; O], count: usize) -> [&mut [f64]; O] {
    columns.map(|column| {
        column.resize(count, 0.0);
        column.as_mut_slice()
    })
}

fn sum_piece<K: Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    level: SimdLevel,
    piece: Range<usize>,
    parameters: &[Floats<'_>; P],
    mut fill: impl FnMut(Range<usize>, &mut SlotBlock<S>),
    weights: Floats<'_>,
) -> [f64; O] {
    let mut totals = [0.0; O];
    let sink = Accumulate { weights, totals: &mut totals };
    level.dispatch(Pass::<K, _, P, S, O>::new(piece, parameters, &mut fill, sink));
    totals
}

/// Splits rows between pieces, unless they are one piece.
fn halves(rows: &Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
    let middle = rows.start + rows.len().div_ceil(PIECE) / 2 * PIECE;
    (rows.len() > PIECE).then_some((rows.start..middle, middle..rows.end))
}

type StorePiece<'a, const O: usize> = &'a (dyn Fn(Range<usize>, [&mut [f64]; O]) + Sync);

fn store_halves<const O: usize>(
    rows: Range<usize>,
    mut columns: [&mut [f64]; O],
    store: StorePiece<'_, O>,
) {
    let Some((first, second)) = halves(&rows) else { return store(rows, columns) };
    let heads = columns.each_mut().map(|column| {
        let (head, tail) = core::mem::take(column).split_at_mut(first.len());
        *column = tail;
        head
    });
    threads::join(|| store_halves(first, heads, store), || store_halves(second, columns, store));
}

fn sum_halves<const O: usize>(
    rows: Range<usize>,
    sum: &mut dyn FnMut(Range<usize>) -> [f64; O],
) -> [f64; O] {
    let Some((first, second)) = halves(&rows) else { return sum(rows) };
    add((sum_halves(first, sum), sum_halves(second, sum)))
}

fn par_sum_halves<const O: usize>(
    rows: Range<usize>,
    sum: &(dyn Fn(Range<usize>) -> [f64; O] + Sync),
) -> [f64; O] {
    let Some((first, second)) = halves(&rows) else { return sum(rows) };
    add(threads::join(|| par_sum_halves(first, sum), || par_sum_halves(second, sum)))
}

fn add<const O: usize>((first, second): ([f64; O], [f64; O])) -> [f64; O] {
    core::array::from_fn(|output| first[output] + second[output])
}
