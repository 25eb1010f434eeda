//! Functions that no one kernel can hold.
//!
//! The host runs the real control flow, and logs its taps round by round. A generated script then
//! follows that log with [`Shadow`]s, and leaves a [`Trace`]: a tape whose entries are calls of small
//! fused kernels. Unlike the host, a trace can be replayed any number of times, on any [`Real`].

mod shadow;

mod trace;

mod replay;

mod orders;

pub mod sliced;

pub use crate::kernel::stretches::{Fallback, Stretch};
pub use shadow::Shadow;
pub use trace::Trace;

use crate::heap::Vec;
use crate::kernel::Kernel;
use crate::real::Real;
use replay::Replay;

/// For each result in turn, every number of its `Output`.
pub fn eval<K: Kernel>(trace: &Trace) -> Vec<f64> {
    orders::outputs::<K, f64>(trace, &trace.point)
}

/// The results on other numbers, given the flattened inputs and what traces one lane of them.
pub fn apply<K: Kernel, T: Real>(inputs: &[T], trace: impl FnMut(usize) -> Trace) -> Vec<T> {
    T::replay(&Replay::<K>::new(inputs, 0, trace), inputs)
}

/// [`eval`] on what [`apply`] takes.
pub fn eval_on<K: Kernel, T: Real>(inputs: &[T], trace: impl FnMut(usize) -> Trace) -> Vec<T> {
    let replay = Replay::<K>::new(inputs, K::ORDER, trace);
    replay.by_lane(|trace| orders::outputs::<K, T>(trace, inputs))
}
