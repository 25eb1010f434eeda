//! What a straight line costs, and which of its nodes it needs.

use adhoc_core::rules::Binary;

use crate::graph::{Graph, Node, NodeId};

/// The largest constant exponent that is multiplied out. Beyond it, `powf` is more accurate.
const MAX_WHOLE_EXPONENT: f64 = 32.0;

/// The nodes that `roots` need, where a supplied function needs its value but not its operands.
pub fn live_nodes(graph: &Graph, roots: &[NodeId]) -> Vec<bool> {
    let mut is_live = vec![false; graph.len()];
    roots.iter().for_each(|root| is_live[root.index()] = true);
    for id in graph.ids().rev() {
        match graph[id] {
            _ if !is_live[id.index()] => {}
            Node::Supplied(call) => is_live[graph.supplied[call].value.index()] = true,
            node => graph.for_each_operand(node, |operand| is_live[operand.index()] = true),
        }
    }
    is_live
}

/// Whether the node is written where it is used, and so is never stored.
pub fn is_literal(node: Node) -> bool {
    matches!(node, Node::Constant(_) | Node::Truth(_))
}

/// The exponent, if `op` is a power that is better multiplied out.
pub fn whole_exponent(graph: &Graph, op: Binary, exponent: NodeId) -> Option<i32> {
    let exponent =
        graph.as_constant(exponent).filter(|_| matches!(op, Binary::Powi | Binary::Powf))?;
    (exponent.fract() == 0.0 && exponent.abs() <= MAX_WHOLE_EXPONENT).then_some(exponent as i32)
}

/// The operations that computing `roots` takes.
pub fn operation_count(graph: &Graph, roots: &[NodeId]) -> usize {
    let is_live = live_nodes(graph, roots);
    graph.ids().filter(|id| is_live[id.index()]).map(|id| cost(graph[id])).sum()
}

/// A fused multiply-add counts as two operations, and a change of sign or of sense as none.
pub fn cost(node: Node) -> usize {
    match node {
        Node::Constant(_) | Node::Source(_) | Node::Truth(_) | Node::Supplied(_) => 0,
        Node::Neg(_) | Node::Not(_) => 0,
        Node::MulAdd(..) | Node::Fused(..) => 2,
        _ => 1,
    }
}
