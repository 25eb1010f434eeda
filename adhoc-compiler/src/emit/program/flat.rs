//! Outputs that are zero under one and the same condition, such as at expiry.
//!
//! A large group of them is written without its condition, and put right afterwards in the few
//! vectors where that matters.

use std::collections::BTreeMap;

use crate::derive::Program;
use crate::graph::{Node, NodeId};

/// Fewer outputs than this are as well off in registers, with a select for each.
const LEAST_GROUP: usize = 12;

/// The second half, less those selects.
pub(super) struct Flat {
    pub nodes: Vec<NodeId>,
    pub outputs: Vec<NodeId>,
    /// For a mask and a truth value, the outputs that are zero where it has that value.
    pub groups: BTreeMap<(NodeId, bool), Vec<usize>>,
}

impl Flat {
    pub fn new(program: &Program) -> Self {
        let graph = &program.graph;
        let is_zero = |id: NodeId| graph[id] == Node::Constant(0);
        let guarded = |id: NodeId| match graph[id] {
            _ if program.derivatives.binary_search(&id).is_err() => None,
            Node::Select(mask, a, b) if is_zero(a) => Some(((mask, true), b)),
            Node::Select(mask, a, b) if is_zero(b) => Some(((mask, false), a)),
            _ => None,
        };
        let mut groups: BTreeMap<(NodeId, bool), Vec<usize>> = BTreeMap::new();
        for (position, &id) in program.outputs.iter().enumerate() {
            guarded(id)
                .into_iter()
                .for_each(|(key, _)| groups.entry(key).or_default().push(position));
        }
        groups.retain(|_, positions| positions.len() >= LEAST_GROUP);

        let inside = |&id: &NodeId| {
            guarded(id).filter(|(key, _)| groups.contains_key(key)).map_or(id, |g| g.1)
        };
        let outputs: Vec<NodeId> = program.outputs.iter().map(inside).collect();
        let masks = groups.keys().map(|&(mask, _)| mask);
        let others = masks.chain(program.bases.iter().map(|&(base, _)| base));
        let is_needed = graph.reachable(&others.chain(outputs.clone()).collect::<Vec<NodeId>>());
        let nodes =
            program.derivatives.iter().copied().filter(|id| is_needed[id.index()]).collect();
        Self { nodes, outputs, groups }
    }
}
