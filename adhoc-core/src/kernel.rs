//! What generated code implements, and how one row or one vector of rows goes through it.

use crate::lanes::Number;

/// The straight line that computes a function's value, then its derivatives.
///
/// It reads `P` of the function's `f64` parameters, and `S` slots that the
/// [`Host`](crate::host::Host) filled. It writes `O` outputs.
pub trait Program<const P: usize, const S: usize, const O: usize> {
    /// Runs on one row for each lane.
    fn run<L: Number>(parameters: &[L; P], slots: &[L; S], outputs: &mut [L; O]);
}

/// The outputs of one row.
#[inline]
pub fn eval<K: Program<P, S, O>, const P: usize, const S: usize, const O: usize>(
    parameters: &[f64; P],
    slots: &[f64; S],
) -> [f64; O] {
    let mut outputs = [0.0; O];
    run::<K, f64, P, S, O>(parameters, slots, &mut outputs);
    outputs
}

/// Runs the program, then spoils the derivatives of any row whose value is NaN: a rule such as
/// `1 / x` for `ln x` stays finite outside the function's domain.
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
    let value = outputs[0];
    let undefined = !value.equals(value);
    if L::any(undefined) {
        std::hint::cold_path();
        for output in outputs {
            *output = L::select(undefined, value, *output);
        }
    }
}
