//! Rows at extreme scales.
//!
//! Derivatives are products of integer powers of intermediates. One power can underflow or overflow
//! where the product would not, so a kernel shows the bases of its powers. A row with a base out of
//! range has its derivatives computed again on [`Wide`] numbers.

use super::{Values, Wide};
use crate::number::Number;

/// The second half of a program, which also writes its `B` bases.
type Half<const N: usize, const M: usize, const O: usize, const B: usize> =
    fn(Wide, &Values<Wide, N, M>, &mut [Wide; O], &mut [Wide; B]);

/// Recomputes the outputs of each row in which a base lies beyond its limit or below the reciprocal
/// of that. `least` is the least limit. Zeros, infinities and NaN lose nothing in a power, so rows at
/// expiry stay in their vector.
#[inline(always)]
pub fn mend_extremes<L: Number, const N: usize, const M: usize, const O: usize, const B: usize>(
    bases: &[L; B],
    (least, limits): (f64, &[f64; B]),
    stored: &Values<L, N, M>,
    outputs: &mut [L; O],
    half: Half<N, M, O, B>,
) {
    if L::PLAIN_ROWS == 0 || !L::may_be_beyond(bases, least) {
        return;
    }
    let lanes = bases[0];
    let (zero, infinity) = (lanes.splat(0.0), lanes.splat(f64::INFINITY));
    let mut is_extreme = zero.below(zero);
    for (base, &limit) in bases.iter().zip(limits) {
        let size = base.abs();
        is_extreme = is_extreme
            | lanes.splat(limit).below(size) & size.below(infinity)
            | zero.below(size) & size.below(lanes.splat(1.0 / limit));
    }
    if L::any(is_extreme) {
        core::hint::cold_path();
        // Copies that the optimiser cannot share, so that the ordinary path may keep both in registers.
        let mut copy = ([zero; N], stored.1);
        for (number, &own) in copy.0.iter_mut().zip(&stored.0) {
            *number = core::hint::black_box(own);
        }
        *outputs = recomputed(is_extreme, copy, *outputs, half);
    }
}

#[inline(never)]
fn recomputed<L: Number, const N: usize, const M: usize, const O: usize, const B: usize>(
    is_extreme: L::Mask,
    (numbers, masks): Values<L, N, M>,
    mut outputs: [L; O],
    half: Half<N, M, O, B>,
) -> [L; O] {
    let (zero, one, wide) = (outputs[0].splat(0.0), outputs[0].splat(1.0), Wide::from(0.0));
    for row in 0..L::PLAIN_ROWS {
        let holds = |mask: L::Mask| L::select(mask, one, zero).row(row) == 1.0;
        if holds(is_extreme) {
            let (mut stored, mut mended) = (([wide; N], [false; M]), [wide; O]);
            (0..N).for_each(|k| stored.0[k] = numbers[k].row(row).into());
            (0..M).for_each(|k| stored.1[k] = holds(masks[k]));
            half(wide, &stored, &mut mended, &mut [wide; B]);
            (0..O).for_each(|k| outputs[k].set_row(row, mended[k].narrowed()));
        }
    }
    outputs
}
