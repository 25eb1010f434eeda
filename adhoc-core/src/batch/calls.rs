//! A kernel on vectors. Never inlined, so that it is compiled once for each level however it is used.

use crate::kernel::{self, Handover, Program};
use crate::number::Packed;

/// Both halves.
#[inline(never)]
pub(super) fn whole<
    K: Program<P, S, O>,
    L: Packed,
    const P: usize,
    const S: usize,
    const O: usize,
>(
    parameters: &[L; P],
    slots: &[L; S],
    outputs: &mut [L; O],
) {
    outputs[0].enable(
        #[inline(always)]
        || kernel::run::<K, L, P, S, O>(parameters, slots, outputs),
    );
}

/// The first half, with its results cut into parts as wide as `L`.
#[inline(never)]
pub(super) fn begin<
    K: Program<P, S, O>,
    L: Packed,
    D: Packed,
    const P: usize,
    const S: usize,
    const O: usize,
>(
    (lanes, wide): (&L, &D),
    parameters: &[D; P],
    slots: &[D; S],
    parts: &mut [K::Between<L>],
) {
    wide.enable(
        #[inline(always)]
        || {
            let mut between = Handover::blank(*wide);
            K::begin(*wide, parameters, slots, &mut between);
            let ((numbers, masks), (zero, one)) =
                (between.parts(), (wide.splat(0.0), wide.splat(1.0)));
            for (part, own) in parts[..D::WIDTH / L::WIDTH].iter_mut().enumerate() {
                for (number, &all) in own.parts().0.iter_mut().zip(&*numbers) {
                    *number = part_of(all, part, *lanes);
                }
                for (mask, &all) in own.parts().1.iter_mut().zip(&*masks) {
                    *mask =
                        part_of(D::select(all, one, zero), part, *lanes).equals(lanes.splat(1.0));
                }
            }
        },
    );
}

/// The second half.
#[inline(never)]
pub(super) fn finish<
    K: Program<P, S, O>,
    L: Packed,
    const P: usize,
    const S: usize,
    const O: usize,
>(
    between: &K::Between<L>,
    outputs: &mut [L; O],
) {
    outputs[0].enable(
        #[inline(always)]
        || {
            K::finish(between, outputs);
            kernel::spoil_each(outputs, K::ENTRIES);
        },
    );
}

#[inline(always)]
pub(super) fn part_of<L: Packed>(all: impl Packed, part: usize, lanes: L) -> L {
    lanes.load(&all.as_slice()[part * L::WIDTH..][..L::WIDTH])
}
