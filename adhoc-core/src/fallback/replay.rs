//! A trace on any numbers: forward for its values, and back for their gradients.

use core::marker::PhantomData;

use super::trace::{CONSTANT, Trace};
use crate::heap::{Vec, vec};
use crate::kernel::{Kernel, refuse_stale_field};
use crate::real::Real;
use crate::real::external::Replayed;
use crate::real::on_real::OnReal;
use crate::real::slopes::{absent, is_absent, product};

/// Far above rounding, relative to the largest number on a trace.
const MAX_GAP: f64 = 1e-6;

/// The trace of each lane of one call. Lanes may have taken different paths.
pub(super) struct Replay<K>(Vec<Trace>, PhantomData<K>);

impl<K: Kernel> Replay<K> {
    /// `order` is that of the derivatives to be taken on top of those that `inputs` carry.
    pub(super) fn new<T: Real>(
        inputs: &[T],
        order: usize,
        mut trace: impl FnMut(usize) -> Trace,
    ) -> Self {
        K::check_helpers();
        let order = order + T::order(inputs);
        assert!(
            order <= K::FALLBACK.rule_order,
            "`{}` calls a function whose own rule goes up to order {}, and this needs order {order}",
            K::NAME,
            K::FALLBACK.rule_order
        );
        let traces: Vec<Trace> = (0..T::LANES).map(|lane| Trace { lane, ..trace(lane) }).collect();
        for (lane, trace) in traces.iter().enumerate() {
            let mut pairs = inputs.iter().zip(&trace.point);
            if let Some(node) =
                pairs.position(|(&x, seen)| T::lane(x, lane).total_cmp(seen).is_ne())
            {
                refuse_stale_field::<K>(trace.input_of(node));
            }
        }
        Self(traces, PhantomData)
    }

    /// Takes each lane from the numbers that its own trace gives.
    pub(super) fn by_lane<T: Real>(&self, numbers: impl Fn(&Trace) -> Vec<T>) -> Vec<T> {
        let mut all = numbers(&self.0[0]);
        for (lane, trace) in self.0.iter().enumerate().skip(1) {
            let mut marker = T::from(0.0);
            T::set_lane(&mut marker, lane, 1.0);
            let is_lane = marker.is_equal_to(T::from(1.0));
            for (others, own) in all.iter_mut().zip(numbers(trace)) {
                *others = T::select(is_lane, own, *others);
            }
        }
        all
    }
}

impl<K: Kernel> Replayed for Replay<K> {
    fn values<T: Real>(&self, inputs: &[T]) -> Vec<T> {
        self.by_lane(|trace| values::<K, T>(trace, inputs))
    }

    fn gradients<T: Real>(&self, inputs: &[T]) -> Vec<T> {
        self.by_lane(|trace| gradients::<K, T>(trace, inputs))
    }
}

pub(super) fn values<K: Kernel, T: Real>(trace: &Trace, inputs: &[T]) -> Vec<T> {
    let (nodes, _) = forward::<K, T, false>(trace, inputs);
    trace.results.iter().map(|&result| value(trace, &nodes, result)).collect()
}

/// Each result, followed by its slope in each input, which may be absent.
pub(super) fn gradients<K: Kernel, T: Real>(trace: &Trace, inputs: &[T]) -> Vec<T> {
    let (mut nodes, slopes) = forward::<K, T, true>(trace, inputs);
    let values: Vec<T> = trace.results.iter().map(|&result| value(trace, &nodes, result)).collect();
    let mut numbers = Vec::with_capacity(values.len() * (1 + inputs.len()));
    for (&(node, _), value) in trace.results.iter().zip(values) {
        // The nodes' memory now holds their adjoints.
        nodes.fill(absent());
        if node != CONSTANT {
            nodes[node as usize] = T::from(1.0);
            sweep::<K, T>(trace, &slopes, &mut nodes);
        }
        numbers.push(value);
        numbers.extend_from_slice(&nodes[..inputs.len()]);
    }
    numbers
}

/// A result, or NaN if it is not the host's. The two part where a type has its own meaning for a
/// method such as `clone`, or where a loop has blown a difference in rounding up.
fn value<T: Real>(trace: &Trace, nodes: &[T], (node, hosted): (u32, f64)) -> T {
    let Some(&value) = nodes.get(node as usize) else { return T::from(hosted) };
    let size = |number: T| T::lane(number, trace.lane).abs();
    let gap = size(value - hosted);
    // The result itself may be what is left of much larger numbers.
    let is_apart = gap > MAX_GAP * hosted.abs()
        && nodes
            .iter()
            .map(|&node| size(node))
            .all(|size| !size.is_finite() || gap > MAX_GAP * size);
    if is_apart || hosted.is_nan() { value * f64::NAN } else { value }
}

/// The value of each node, and the slopes of each call if they are wanted.
fn forward<K: Kernel, T: Real, const SLOPES: bool>(
    trace: &Trace,
    inputs: &[T],
) -> (Vec<T>, Vec<T>) {
    let stretches = K::FALLBACK.stretches;
    let (mut nodes, mut slopes) = (Vec::with_capacity(trace.node_count as usize), Vec::new());
    nodes.extend_from_slice(inputs);
    if SLOPES {
        slopes.reserve(
            trace.stretches.iter().map(|&number| stretches[number as usize].slopes.len()).sum(),
        );
    }
    let widest = stretches.iter().map(|s| (s.active + s.passive).max(s.results + s.slopes.len()));
    let mut leaves = vec![OnReal(T::from(0.0)); widest.max().unwrap_or(0)];
    let mut outputs = leaves.clone();
    let (mut operands, mut constants) = (trace.operands.iter(), trace.constants.iter());
    for &number in &trace.stretches {
        let stretch = &stretches[number as usize];
        for (position, leaf) in leaves[..stretch.active + stretch.passive].iter_mut().enumerate() {
            leaf.0 = match (position < stretch.active).then(|| operands.next()).flatten() {
                Some(&node) if node != CONSTANT => nodes[node as usize],
                _ => T::from(*constants.next().expect("a call left each of its constants")),
            };
        }
        K::stretch::<OnReal<T>, SLOPES>(number, &leaves, &mut outputs);
        let (results, rest) = outputs.split_at(stretch.results);
        nodes.extend(results.iter().map(|result| result.0));
        if SLOPES {
            slopes.extend(rest[..stretch.slopes.len()].iter().map(|slope| slope.0));
        }
    }
    (nodes, slopes)
}

fn sweep<K: Kernel, T: Real>(trace: &Trace, mut slopes: &[T], adjoints: &mut [T]) {
    let (mut operands, mut first_result) = (&trace.operands[..], adjoints.len());
    for &number in trace.stretches.iter().rev() {
        let stretch = &K::FALLBACK.stretches[number as usize];
        let leaves = take_last(&mut operands, stretch.active);
        let own_slopes = take_last(&mut slopes, stretch.slopes.len());
        first_result -= stretch.results;
        for (&(result, leaf), &slope) in stretch.slopes.iter().zip(own_slopes) {
            let adjoint = adjoints[first_result + result];
            if leaves[leaf] != CONSTANT && !is_absent(adjoint) {
                adjoints[leaves[leaf] as usize] += product(slope, adjoint);
            }
        }
    }
}

#[inline]
fn take_last<'a, T>(items: &mut &'a [T], count: usize) -> &'a [T] {
    let last;
    (*items, last) = items.split_at(items.len() - count);
    last
}
