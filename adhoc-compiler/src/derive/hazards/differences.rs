//! The differences that back-propagation expands in both their terms, before those cancel.
//!
//! If the terms are `n` times their sum, something curved after it then loses `n^order`.

use std::collections::{BTreeMap, BTreeSet};

use adhoc_core::rules::{Binary, Unary};

use super::probe::Probe;
use super::shapes::{is_leaf, is_logarithm, may_cancel, singular_operand, terms};
use crate::graph::{Graph, Node, NodeId};

/// A sum that a probe finds so many times smaller than its terms can cancel in its slopes too.
const TELLING: f64 = 100.0;

#[derive(Default)]
pub struct Differences {
    /// The sums whose terms share an input, and the sums and logarithms of anything whose operands do.
    pub sums: BTreeSet<NodeId>,
    /// Each curved node after one, with the operands to watch.
    pub curved: BTreeMap<NodeId, Vec<NodeId>>,
}

impl Differences {
    /// A root, a logarithm or a quotient counts after any such sum. Other functions count only after one
    /// that is seen to cancel, since to cross zero, as `d1` does, is harmless.
    pub fn new(
        graph: &Graph,
        probe: &Probe<'_>,
        positives: &[bool],
        cancelling: &BTreeSet<NodeId>,
    ) -> Self {
        let (mut inputs, mut sums) = (vec![0_u128; graph.len()], BTreeSet::new());
        let active = || probe.nodes.iter().copied().filter(|&id| graph.is_active(id));
        for (count, id) in active().filter(|&id| is_leaf(graph, id)).enumerate() {
            inputs[id.index()] = 1 << (count % 128);
        }
        // Whether two ways from one input have met, so that slopes may cancel where values have not yet.
        let mut has_met = vec![false; graph.len()];
        for id in active() {
            let mut operands = graph.operands(id);
            operands.dedup();
            for a in operands {
                let meets = inputs[id.index()] & inputs[a.index()] != 0
                    && !matches!(graph[id], Node::Select(..));
                has_met[id.index()] |= meets || has_met[a.index()];
                inputs[id.index()] |= inputs[a.index()];
            }
            let may_vanish = may_cancel(graph, positives, id) || is_logarithm(graph[id]);
            sums.extend((has_met[id.index()] && may_vanish).then_some(id));
        }
        let after = |sums: &BTreeSet<NodeId>| {
            let mut is_after = vec![false; graph.len()];
            for id in active() {
                is_after[id.index()] = sums.contains(&id);
                graph.for_each_operand(graph[id], |a| is_after[id.index()] |= is_after[a.index()]);
            }
            is_after
        };
        let (follows_any, mut curved) = (after(&sums), BTreeMap::<NodeId, Vec<NodeId>>::new());
        let bent = |follows: &[bool], id: NodeId| -> Vec<NodeId> {
            let mut operands = graph.operands(id);
            operands.retain(|operand| follows[operand.index()]);
            let is_curved = match graph[id] {
                Node::Unary(op, _) => op != Unary::Abs,
                Node::Binary(Binary::Mul, ..) => operands.len() == 2,
                Node::Binary(Binary::Powf | Binary::Powi | Binary::Hypot | Binary::Atan2, ..) => {
                    true
                }
                node => matches!(node, Node::Ternary(..) | Node::MulAdd(..)),
            };
            if is_curved { operands } else { Vec::new() }
        };
        for id in active() {
            let singular = singular_operand(graph, graph[id]).filter(|a| follows_any[a.index()]);
            curved.extend(singular.map(|operand| (id, vec![operand])));
        }
        if active().any(|id| !curved.contains_key(&id) && !bent(&follows_any, id).is_empty()) {
            let follows_seen = after(
                &seen_to_cancel(graph, probe, &sums)
                    .chain(sums.intersection(cancelling).copied())
                    .collect(),
            );
            for (id, operands) in active().map(|id| (id, bent(&follows_seen, id))) {
                curved.extend((!operands.is_empty()).then_some((id, operands)));
            }
        }
        Self { sums, curved }
    }
}

/// Those that cancel at the ordinary point, with any one leaf very large or small, or with all passive
/// leaves nearly equal.
fn seen_to_cancel(
    graph: &Graph,
    probe: &Probe<'_>,
    sums: &BTreeSet<NodeId>,
) -> impl Iterator<Item = NodeId> {
    let leaves = probe.leaves(&probe.nodes);
    let passive = leaves.iter().filter(|&&leaf| !graph.is_active(leaf));
    let alike: Vec<(NodeId, f64)> =
        (0..).zip(passive).map(|(k, &leaf)| (leaf, 0.5 + 1e-7 * f64::from(k))).collect();
    let scaled = leaves.iter().flat_map(|&leaf| {
        [1e7, 1e-7].map(|scale| vec![(leaf, scale * probe.ordinary[leaf.index()])])
    });
    let mut seen: BTreeSet<NodeId> = BTreeSet::new();
    for changes in [Vec::new(), alike]
        .into_iter()
        .chain(scaled)
        .take_while(|changes| changes.is_empty() || !probe.is_spent())
    {
        let values = probe.at(&changes);
        let size = |id: NodeId| values[id.index()].abs();
        let cancels =
            |&&id: &&NodeId| TELLING * size(id) < terms(graph[id]).map_or(1.0, |[a, _]| size(a));
        seen.extend(sums.iter().filter(cancels));
    }
    seen.into_iter()
}
