//! A straight line as it is emitted.

mod bases;
mod optimize;
mod order;
mod steps;

use rustc_hash::FxHashSet;

pub use optimize::optimize;
pub use steps::{normal_arguments, steps};

use super::cost::cost;
use super::taylor::Method;
use crate::graph::{Graph, Node, NodeId, Source};

/// A kernel in two halves: the value, then the derivatives. The density of a `norm_cdf` is in the first.
pub struct Program {
    pub graph: Graph,
    pub value: Vec<NodeId>,
    pub derivatives: Vec<NodeId>,
    /// The nodes of the first half that the second half reads, or that are results.
    pub stored: Vec<NodeId>,
    pub results: Vec<NodeId>,
    pub kept: Vec<NodeId>,
    /// The three measures of its hazards, or none. With them, every source is stored.
    pub watched: Vec<NodeId>,
    /// For each result in turn, the node of each entry of the request.
    pub outputs: Vec<NodeId>,
    /// Each node whose powers could leave the range of `f64`, with its highest degree.
    pub bases: Vec<(NodeId, u32)>,
    /// Each name that was bound, in order: its node if that is used, and whether it is the
    /// function's own rather than a helper's.
    pub names: Vec<(String, Option<NodeId>, bool)>,
    /// For each node, whether the host computes it too and decides something by it.
    pub is_decisive: Vec<bool>,
    /// Those of them that the host computes with the `libm` crate.
    pub by_libm: FxHashSet<NodeId>,
    pub method: Method,
}

impl Program {
    /// One whose outputs are given to it, with so many for each result.
    pub fn copying(output_count: usize, entry_count: usize) -> Self {
        let mut graph = Graph::default();
        let outputs: Vec<NodeId> =
            (0..output_count).map(|k| graph.source(Source::Computed(k))).collect();
        Self {
            graph,
            value: outputs.clone(),
            derivatives: Vec::new(),
            stored: outputs.clone(),
            results: outputs.iter().copied().step_by(entry_count).collect(),
            kept: Vec::new(),
            watched: Vec::new(),
            outputs,
            bases: Vec::new(),
            names: Vec::new(),
            is_decisive: vec![false; output_count],
            by_libm: FxHashSet::default(),
            method: Method::default(),
        }
    }

    /// The operations of the value, and those that the derivatives add.
    pub fn operation_counts(&self) -> [usize; 2] {
        let total = |nodes: &[NodeId]| nodes.iter().map(|&id| cost(self.graph[id])).sum::<usize>();
        let value = total(&self.value_graph());
        [value, total(&self.value) + total(&self.derivatives) - value]
    }

    /// The nodes that the results and the kept intermediates are computed from, in order.
    pub fn value_graph(&self) -> Vec<NodeId> {
        let is_needed = self.graph.reachable(&[&self.results[..], &self.kept].concat());
        self.value.iter().copied().filter(|id| is_needed[id.index()]).collect()
    }

    pub fn sources(&self) -> impl Iterator<Item = Source> {
        self.value.iter().filter_map(|&id| match self.graph[id] {
            Node::Source(source) => Some(source),
            _ => None,
        })
    }
}
