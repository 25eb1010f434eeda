//! What generated code implements, and what is built on that.

mod program;

mod extremes;

mod wide;

mod mending;

pub mod derivative;

pub mod graph;

mod tree;

mod back_propagator;

mod composition;

mod applied;

mod lines;

mod first_order;

use generic_array::{ArrayLength, GenericArray};

pub use crate::real::external::SlopeVisitor;
pub use applied::Call;
pub(crate) use applied::{refuse_stale_field, refuse_state};
pub use back_propagator::{BackPropagator, Join};
pub use extremes::mend_extremes;
pub use first_order::FirstOrder;
pub use mending::mend_hazards;
pub use program::{Handover, Program, UNFILLED, Values, blank, eval, zero_where};
pub(crate) use program::{run, spoil_each};
pub use tree::{CalcTree, Kept, new_tree};
pub use wide::Wide;

use crate::careful::{Traced, Tracer};
use crate::heap::Vec;

/// A compiled function, as a zero-sized type: `call::Kernel` for `#[differentiate] fn call`.
///
/// Only the attribute implements this trait, and it may gain items.
pub trait Kernel: Generated + Copy + Default + 'static {
    /// The name of the function.
    const NAME: &'static str;
    /// What derivatives are taken in, in the order of the parameters: `S`, `market.spot`, `vols[0]`.
    const INPUTS: &'static [&'static str];
    /// The numbers in an `Output`, as its `iter` names them: `value`, `d_S`, `d_vols[0]`.
    const OUTPUTS: &'static [&'static str];
    /// The highest order of a derivative.
    const ORDER: usize;

    /// What the function returns: `f64`, or a tuple, array or struct of them.
    type Value: Copy;
    /// The `Output` for one result.
    type Output: Clone;
    /// The graph of the function's value.
    type Graph: graph::Graph;

    /// The length of [`Self::INPUTS`].
    type Inputs: ArrayLength;
    /// The length of [`Self::OUTPUTS`].
    type Outputs: ArrayLength;
    /// How many numbers the function returns.
    type Results: ArrayLength;
    /// How many nodes the graph has.
    type Nodes: ArrayLength;
    /// How many numbers the graph is given.
    type Leaves: ArrayLength;
    /// How many numbers a [`CalcTree`] stores.
    type TreeSize: ArrayLength;
}

/// The part of a kernel that only this crate and generated code use.
#[doc(hidden)]
pub trait Generated {
    const SLOTS: usize;
    /// Whether the host has anything to do.
    const HAS_HOST: bool;
    /// Whether it runs the body, rather than only picking inputs out of parameters.
    const RUNS_BODY: bool;
    /// Whether what the body does may depend on the values of those inputs.
    const HOST_READS_PARTS: bool;
    /// Whether a function with a user's rule is called.
    const HAS_RULES: bool;
    /// Whether an input is a slice.
    const HAS_SLICES: bool;
    /// The position of each input among the leaves.
    const INPUT_LEAVES: &'static [usize] = &[];
    /// How many slopes [`Self::visit_slopes`] shows.
    const SLOPES: u32 = 0;
    /// The position among the outputs of each first derivative. Empty if any is missing.
    const GRADIENT: &'static [usize] = &[];
    /// The same for each second derivative, row by row.
    const HESSIAN: &'static [usize] = &[];
    /// For each output, the numbers of the inputs that it is a derivative in.
    const DERIVATIVES: &'static [&'static [u16]];
    /// The order up to which it has every derivative in every input.
    const FULL_ORDER: usize;
    const EXPLANATION: &'static str;
    /// What its derivatives miss, to print below them.
    const KINKS: &'static str;
    const DOT: &'static str;
    /// Whether it leaves differentiated values behind a `&mut`, and may read what was there.
    const LEAVES_STATE: bool = false;
    /// Whether it watches for rows that need care.
    const IS_WATCHED: bool = false;
    /// The name of each result, unless they go by their numbers.
    const RESULT_NAMES: &'static [&'static str] = &[];

    /// The numbers and masks that the first half leaves for the second.
    type Stored: Copy;
    /// An array for all outputs of all results.
    type Numbers: AsMut<[f64]>;
    const ZEROS: Self::Numbers;

    /// Panics if a helper is not the function that it was taken for.
    fn check_helpers();
    /// Sets the leaves that are named constants, which come last.
    fn constants(leaves: &mut [f64]);
    fn first_half(parameters: &[f64], slots: &[f64]) -> Self::Stored;
    fn second_half(stored: &Self::Stored, outputs: &mut Self::Numbers);
    fn value(stored: &Self::Stored) -> <Self as Kernel>::Value
    where
        Self: Kernel;
    fn flatten(value: <Self as Kernel>::Value, numbers: &mut [f64])
    where
        Self: Kernel;
    fn output(numbers: &[f64]) -> <Self as Kernel>::Output
    where
        Self: Kernel;
    fn numbers(output: &<Self as Kernel>::Output) -> Vec<f64>
    where
        Self: Kernel;

    /// Shows the number of each parameter and slot.
    fn visit_given(_visit: impl FnMut(usize)) {}
    /// Shows each first derivative that is not known to be zero. Both are written out, since a loop
    /// would keep every number in memory.
    fn visit_slopes(_visitor: &mut impl SlopeVisitor) {}

    /// What a straight line that watches gives to [`is_hazardous`](crate::careful::is_hazardous).
    fn watched(_stored: &Self::Stored) -> [f64; 3] {
        [0.0; 3]
    }
    /// Its second half, with no care for that.
    fn unmended(_stored: &Self::Stored, _outputs: &mut [f64]) {}
    /// Its results from its parameters and slots, as a [`Traceable`](crate::careful::Traceable).
    fn trace_line<'t>(
        _leaves: &[f64],
        _tracer: &'t Tracer<'t>,
        _results: &mut [Traced<'t>],
    ) -> bool {
        false
    }

    /// Whether this call has read such a number.
    fn reads_state(_stored: &Self::Stored) -> bool {
        false
    }
}

/// The leaves of a graph: the `f64` parameters, the slots, then the named constants.
#[doc(hidden)]
pub fn leaves<K: Kernel>(parameters: &[f64], slots: &[f64]) -> GenericArray<f64, K::Leaves> {
    let mut leaves: GenericArray<f64, K::Leaves> = GenericArray::default();
    leaves.iter_mut().zip(parameters.iter().chain(slots)).for_each(|(leaf, &given)| *leaf = given);
    K::constants(&mut leaves[parameters.len() + slots.len()..]);
    leaves
}

/// The numbers that an `Output` lists.
#[doc(hidden)]
pub fn unnamed<N>(named: impl Iterator<Item = (N, f64)>) -> Vec<f64> {
    named.map(|(_, number)| number).collect()
}

/// A slice that generated code knows the length of.
#[doc(hidden)]
#[inline]
pub fn sized<T, const N: usize>(numbers: &[T]) -> &[T; N] {
    numbers.first_chunk().expect("the module and the kernel agree on sizes")
}
