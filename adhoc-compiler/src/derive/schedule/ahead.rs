//! Costly functions in a loop that do not depend on what it carries, as the growth factors of a path
//! do not. They are worked out for several rounds at once, ahead of those.

use super::vectors::{COSTLY, Leaves, gain};
use super::{Item, Scheduler};
use crate::form::{Nest, Step, each_step};
use crate::graph::{Node, NodeId, Source};

pub struct Ahead {
    /// What each round works out for the leaves.
    pub items: Vec<Item>,
    pub leaves: Leaves,
    pub nodes: Vec<NodeId>,
    /// Those of them that the rounds take from their lanes.
    pub results: Vec<NodeId>,
}

impl Scheduler<'_> {
    /// `None` if there are none. Otherwise they count as computed.
    pub(super) fn ahead(&mut self, body: &[Step], nest: Nest) -> Option<Ahead> {
        let (graph, mut roots) = (&self.form.graph, Vec::new());
        each_step(body, &mut |step| roots.extend(step.nodes()));
        let mut is_carried = vec![false; graph.len()];
        let mut results = self.closure(&roots, |id| graph.is_placed(id)).0;
        for &id in &results {
            let is_register = matches!(graph[id], Node::Source(Source::Held(_) | Source::After(_)));
            is_carried[id.index()] = is_register && self.nests[id.index()] == nest
                || graph.operands(id).iter().any(|operand| is_carried[operand.index()]);
        }
        results.retain(|&id| {
            self.nests[id.index()] == nest && !is_carried[id.index()] && gain(graph[id]) >= COSTLY
        });
        results.first()?;
        let is_vector = |id: NodeId| self.nests[id.index()] == nest && graph.is_arithmetic(id);
        let (nodes, leaves) = self.closure(&results, is_vector);
        let (leaves, mut items, was_done) =
            (self.leaves(leaves.into_iter(), nest), Vec::new(), self.is_done.clone());
        self.need(
            &leaves.varying.iter().map(|leaf| leaf.0).collect::<Vec<NodeId>>(),
            nest,
            &mut items,
        )?;
        self.is_done = was_done;
        results.iter().for_each(|result| self.is_done[result.index()] = true);
        Some(Ahead { items, leaves, nodes, results })
    }
}
