//! The order in which a kernel computes its nodes.

use adhoc_core::rules::{Binary, Unary};

use crate::graph::{Graph, Node, NodeId};

/// The live nodes of each half. The first `primal_count` nodes of `graph` are the value's.
pub fn halves(
    graph: &Graph,
    primal_count: usize,
    is_live: &[bool],
    outputs: &[NodeId],
) -> [Vec<NodeId>; 2] {
    let (first, mut is_left) = (first_half(graph, primal_count, is_live), is_live.to_vec());
    first.iter().for_each(|id| is_left[id.index()] = false);
    [first, second_half(graph, is_left, outputs)]
}

/// Sums keep the order in which they were made, which measures faster than depth first. A product
/// comes just before its first use, and an output straight after its last sum, still in a register.
fn second_half(graph: &Graph, mut is_left: Vec<bool>, outputs: &[NodeId]) -> Vec<NodeId> {
    let mut last_sums = vec![0_usize; graph.len()];
    let mut roots: Vec<(usize, NodeId)> = Vec::new();
    for id in graph.ids().filter(|id| is_left[id.index()]) {
        let mut last = 0;
        graph.for_each_operand(graph[id], |operand| last = last.max(last_sums[operand.index()]));
        if matches!(graph[id], Node::Binary(Binary::Add | Binary::Sub, ..)) {
            last = id.index();
            roots.push((last, id));
        }
        last_sums[id.index()] = last;
    }
    roots.extend(outputs.iter().map(|&id| (last_sums[id.index()], id)));
    roots.sort_unstable();

    let mut nodes: Vec<NodeId> = Vec::new();
    let mut pending: Vec<(NodeId, bool)> =
        roots.into_iter().rev().map(|(_, id)| (id, false)).collect();
    while let Some((id, is_ready)) = pending.pop() {
        if is_ready {
            nodes.push(id);
        } else if std::mem::take(&mut is_left[id.index()]) {
            pending.push((id, true));
            graph.for_each_operand(graph[id], |operand| pending.push((operand, false)));
        }
    }
    nodes
}

/// The value's nodes, with each `norm_cdf` next to its density and to those that do not depend on it.
fn first_half(graph: &Graph, primal_count: usize, is_live: &[bool]) -> Vec<NodeId> {
    let cdf_of = |x: NodeId| {
        let cdf = graph.find(Node::Unary(Unary::NormCdf, x));
        cdf.filter(|cdf| cdf.index() < primal_count && is_live[cdf.index()])
    };
    // How many of them lie on the longest path to each node.
    let mut depths = vec![0_usize; graph.len()];
    let mut places: Vec<(usize, bool, NodeId, bool, NodeId)> = Vec::new();
    for id in graph.ids().filter(|id| is_live[id.index()]) {
        let (cdf, mut depth) = match graph[id] {
            Node::Unary(Unary::NormCdf | Unary::NormPdf, x) => (cdf_of(x), 0),
            Node::Supplied(call) => (None, depths[graph.supplied[call].value.index()]),
            _ => (None, 0),
        };
        if cdf.is_some() || id.index() < primal_count {
            graph.for_each_operand(graph[id], |operand| depth = depth.max(depths[operand.index()]));
            depths[id.index()] = depth + usize::from(cdf.is_some());
            places.push((
                depths[id.index()],
                cdf.is_none(),
                cdf.unwrap_or(id),
                cdf != Some(id),
                id,
            ));
        }
    }
    places.sort_unstable();
    places.into_iter().map(|(.., id)| id).collect()
}
