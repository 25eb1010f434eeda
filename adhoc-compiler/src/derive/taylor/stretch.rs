//! Stretches of roots, powers and scalings, which back-propagation crosses in one step.
//!
//! Each derivative of such a stretch is a single term, so pre-accumulating it costs nothing. Crossing
//! it a node at a time would add up every coefficient of the polynomial once for each node. Taking in
//! products of two active nodes as well gives more operations, not fewer.

use adhoc_core::rules::Unary;

use super::factors::product_or_power;
use crate::graph::{Graph, Node, NodeId};

/// The longest chain that one step crosses.
const MAX_DEPTH: usize = 4;

/// For each node, whether the series of its users are written in its operand instead.
pub(super) fn inner_nodes(graph: &Graph, root: NodeId) -> Vec<bool> {
    let is_needed = graph.reachable(&[root]);
    let (mut depths, mut is_inner) = (vec![0_usize; graph.len()], vec![false; graph.len()]);
    for id in graph.ids().filter(|&id| is_needed[id.index()] && graph.is_active(id)) {
        let is_monomial = matches!(graph[id], Node::Unary(Unary::Sqrt | Unary::Cbrt, _))
            || product_or_power(graph, id).is_some();
        let mut active: Vec<NodeId> = Vec::new();
        graph.for_each_operand(graph[id], |a| {
            active.extend(Some(a).filter(|&a| graph.is_active(a)))
        });
        active.dedup();
        for operand in &active {
            is_inner[operand.index()] &=
                is_monomial || matches!(graph[id], Node::Unary(Unary::Ln, _));
        }
        if let ([operand], true) = (&active[..], is_monomial) {
            depths[id.index()] = (depths[operand.index()] + 1) % (MAX_DEPTH + 1);
            is_inner[id.index()] = depths[id.index()] > 0;
        }
    }
    is_inner
}
