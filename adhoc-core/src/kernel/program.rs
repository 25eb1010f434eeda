//! The straight line that generated code holds, and how one row or a vector of rows goes through it.

use crate::number::Number;

/// From this many operations on, fused multiply-add pays for a call and for a second copy of `eval`.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
const LEAST_DISPATCHED: usize = 600;

/// What a slot holds until it is filled. Read as a condition it is false; as a number, NaN.
pub const UNFILLED: f64 = f64::NAN;

/// Computes a function's results, then their derivatives.
///
/// It reads the function's `P` parameters of type `f64`, and `S` slots that the
/// [`Host`](crate::host::Host) filled. It writes `O` outputs.
pub trait Program<const P: usize, const S: usize, const O: usize> {
    /// How many of the outputs belong to each result, whose value is the first of them.
    const ENTRIES: usize;
    /// How many operations the derivatives take.
    const OPERATIONS: usize;

    /// What the first half leaves for the second.
    type Between<L: Number>: Handover<L>;

    /// The first half, on one row for each lane.
    fn begin<L: Number>(
        lanes: L,
        parameters: &[L; P],
        slots: &[L; S],
        between: &mut Self::Between<L>,
    );
    /// The second half.
    fn finish<L: Number>(between: &Self::Between<L>, outputs: &mut [L; O]);

    /// Both halves.
    #[inline(always)]
    fn run<L: Number>(parameters: &[L; P], slots: &[L; S], outputs: &mut [L; O]) {
        let mut between = Handover::blank(outputs[0]);
        Self::begin(outputs[0], parameters, slots, &mut between);
        Self::finish(&between, outputs);
    }

    /// [`Self::run`] for the values alone.
    fn values<L: Number>(parameters: &[L; P], slots: &[L; S], outputs: &mut [L; O]);
}

/// `N` numbers and `M` masks, which one part of a program leaves for another.
pub type Values<L, const N: usize, const M: usize> = ([L; N], [<L as Number>::Mask; M]);

/// [`Values`] to be overwritten.
#[inline(always)]
pub fn blank<L: Number, const N: usize, const M: usize>(lanes: L) -> Values<L, N, M> {
    let zero = lanes.splat(0.0);
    ([zero; N], [zero.below(zero); M])
}

/// Sets the outputs at `positions` to zero in the rows where `is_flat` holds.
#[inline(always)]
pub fn zero_where<L: Number>(is_flat: L::Mask, outputs: &mut [L], positions: &[u16]) {
    if L::any(is_flat) {
        core::hint::cold_path();
        let zero = outputs[0].splat(0.0);
        for &position in positions {
            let output = &mut outputs[usize::from(position)];
            *output = L::select(is_flat, zero, *output);
        }
    }
}

/// [`Values`] of any size.
pub trait Handover<L: Number>: Copy {
    /// As [`blank`].
    fn blank(lanes: L) -> Self;
    /// The numbers and the masks.
    fn parts(&mut self) -> (&mut [L], &mut [L::Mask]);
}

impl<L: Number, const N: usize, const M: usize> Handover<L> for Values<L, N, M> {
    #[inline(always)]
    fn blank(lanes: L) -> Self {
        blank(lanes)
    }

    #[inline(always)]
    fn parts(&mut self) -> (&mut [L], &mut [L::Mask]) {
        (&mut self.0, &mut self.1)
    }
}

/// The outputs of one row.
#[inline]
pub fn eval<K: Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    parameters: &[f64; P],
    slots: &[f64; S],
) -> [f64; O] {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if const { K::OPERATIONS >= LEAST_DISPATCHED }
        && let Some(simd) = crate::processor::best().as_avx2()
    {
        let zero = crate::simd::fused::Fused::<_>(0.0, simd);
        return zero.enable(
            #[inline(always)]
            || {
                let (mut outputs, lift) = ([zero; O], |x: f64| zero.splat(x));
                run::<K, _, P, S, O>(&parameters.map(lift), &slots.map(lift), &mut outputs);
                let mut numbers = [0.0; O];
                numbers.iter_mut().zip(&outputs).for_each(|(number, output)| *number = output.0);
                numbers
            },
        );
    }
    let mut outputs = [0.0; O];
    run::<K, f64, P, S, O>(parameters, slots, &mut outputs);
    outputs
}

#[inline(always)]
pub(crate) fn run<
    K: Program<P, S, O>,
    L: Number,
    const P: usize,
    const S: usize,
    const O: usize,
>(
    parameters: &[L; P],
    slots: &[L; S],
    outputs: &mut [L; O],
) {
    K::run(parameters, slots, outputs);
    spoil_each(outputs, K::ENTRIES);
}

/// [`spoil_undefined`] for each result, which has so many entries.
#[inline(always)]
pub(crate) fn spoil_each<L: Number>(outputs: &mut [L], entries: usize) {
    for result in outputs.chunks_exact_mut(entries) {
        spoil_undefined(result);
    }
}

/// Makes the derivatives NaN in any row whose value is: a rule such as `1 / x` for `ln x` stays
/// finite outside the function's domain.
#[inline(always)]
pub(crate) fn spoil_undefined<L: Number>(result: &mut [L]) {
    let value = result[0];
    let undefined = !value.equals(value);
    if L::any(undefined) {
        core::hint::cold_path();
        for output in result {
            *output = L::select(undefined, value, *output);
        }
    }
}
