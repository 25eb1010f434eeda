//! The rows of a straight line that need [care](crate::careful).

use super::Kernel;
use crate::careful::{Careful, Traceable, is_hazardous, is_severe, is_steady};
use crate::heap::Vec;
use crate::number::Number;
use crate::real::Real;
use crate::real::external::Given;
use crate::typenum::Unsigned;

/// Computes the derivatives of each hazardous row again. `leaves` are its parameters and slots.
#[inline(always)]
pub fn mend_hazards<K: Kernel, L: Number, const N: usize, const O: usize>(
    watched: [L; 3],
    leaves: [L; N],
    outputs: &mut [L; O],
) {
    if const { L::PLAIN_ROWS > 0 } && L::any(is_hazardous(watched, K::ORDER)) {
        core::hint::cold_path();
        // Copies that the optimiser cannot share, so that the ordinary path may keep its registers.
        *outputs = mended::<K, L, N, O>(core::hint::black_box((watched, leaves)), *outputs);
    }
}

#[inline(never)]
fn mended<K: Kernel, L: Number, const N: usize, const O: usize>(
    (watched, leaves): ([L; 3], [L; N]),
    mut outputs: [L; O],
) -> [L; O] {
    let mut last: Option<([u64; N], [f64; O])> = None;
    for row in 0..L::PLAIN_ROWS {
        let (watched, leaves) = (watched.map(|x| x.row(row)), leaves.map(|x| x.row(row)));
        if is_hazardous(watched, K::ORDER) {
            // The spare lanes of a batch repeat a row.
            let known = last.filter(|last| last.0 == leaves.map(f64::to_bits)).map(|last| last.1);
            let numbers = known.unwrap_or_else(|| {
                mended_row::<K, N, O>(watched, leaves, outputs.map(|x| x.row(row)))
            });
            last = Some((leaves.map(f64::to_bits), numbers));
            outputs
                .iter_mut()
                .zip(numbers)
                .for_each(|(output, number)| output.set_row(row, number));
        }
    }
    outputs
}

#[inline(never)]
fn mended_row<K: Kernel, const N: usize, const O: usize>(
    watched: [f64; 3],
    leaves: [f64; N],
    mut outputs: [f64; O],
) -> [f64; O] {
    let beside = |moved: &dyn Fn(usize, f64) -> f64| {
        let (mut leaves, mut outputs) = (leaves, [0.0; O]);
        for (input, &leaf) in K::INPUT_LEAVES.iter().enumerate() {
            leaves[leaf] = moved(input, leaves[leaf]);
        }
        let (parameters, slots) = leaves.split_at(N - K::SLOTS);
        K::unmended(&K::first_half(parameters, slots), &mut outputs);
        Some(outputs)
    };
    let is_defined = outputs.iter().step_by(K::OUTPUTS.len()).any(|value| value.is_finite());
    if is_defined && (is_severe(watched, K::ORDER) || !is_steady(K::ORDER, beside)) {
        careful::<K>(&leaves, K::ORDER).mend_all(&entries::<K>(), (&[], 0), 0, &mut outputs);
    }
    outputs
}

/// [`mend_hazards`] where `outputs` came of running the line on other numbers. They are every output if `ALL`,
/// and otherwise the results.
#[inline(never)]
pub(super) fn mend_nested<'a, K: Kernel, T: Real + 'a, const ALL: bool>(
    given: impl Given<'a, T>,
    parameter_count: usize,
    outputs: &mut [T],
) {
    let inputs: Vec<T> = K::INPUT_LEAVES.iter().map(|&leaf| *given(leaf)).collect();
    let order = T::order(&inputs);
    let highest = if ALL { order + K::ORDER } else { order };
    for lane in (0..T::LANES).filter(|_| highest > 0) {
        let leaves: Vec<f64> =
            (0..parameter_count + K::SLOTS).map(|leaf| T::lane(*given(leaf), lane)).collect();
        let (parameters, slots) = leaves.split_at(parameter_count);
        if is_hazardous(K::watched(&K::first_half(parameters, slots)), highest) {
            let (careful, entries) = (careful::<K>(&leaves, highest), entries::<K>());
            careful.mend_all(
                if ALL { &entries } else { &entries[..1] },
                (&inputs, order),
                lane,
                outputs,
            );
        }
    }
}

fn careful<K: Kernel>(leaves: &[f64], order: usize) -> Careful {
    let point: Vec<f64> = K::INPUT_LEAVES.iter().map(|&leaf| leaves[leaf]).collect();
    let starts: Vec<usize> = (0..=point.len()).collect();
    let function: Traceable<'_> = &|tracer, results| K::trace_line(leaves, tracer, results);
    Careful::new(function, (&point, &starts), K::Results::USIZE, order)
}

/// The inputs that each output of a result is a derivative in.
fn entries<K: Kernel>() -> Vec<Vec<usize>> {
    K::DERIVATIVES.iter().map(|inputs| inputs.iter().copied().map(usize::from).collect()).collect()
}
