//! A form with another graph.

use super::{Form, each_step_mut};
use crate::graph::{Graph, Node, NodeId, Supplied};

impl Form {
    /// Copies each node, in order, into `graph`. `replace` is shown its id, the new ids so far, and it with its
    /// new operands, and may give another in its place. Returns the new id of each too.
    pub fn rewritten(
        &self,
        mut graph: Graph,
        mut replace: impl FnMut(&mut Graph, (NodeId, &[NodeId]), Node) -> Option<NodeId>,
    ) -> (Self, Vec<NodeId>) {
        let mut new: Vec<NodeId> = Vec::with_capacity(self.graph.len());
        graph.supplied.clone_from(&self.graph.supplied);
        for id in self.graph.ids() {
            let node = self.graph[id].map(|operand| new[operand.index()]);
            if let Node::Supplied(call) = node {
                let Supplied { operands, value, derivatives } = &mut graph.supplied[call];
                let all = operands.iter_mut().chain([value]).chain(derivatives);
                all.for_each(|operand| *operand = new[operand.index()]);
            }
            let copy = replace(&mut graph, (id, &new), node);
            new.push(copy.unwrap_or_else(|| graph.copy(&self.graph, id, node)));
        }
        let mut steps = self.steps.clone();
        each_step_mut(&mut steps, &mut |step| step.for_each_node(|node| *node = new[node.index()]));
        let form = Self {
            graph,
            steps,
            registers: self.registers.clone(),
            loops: self.loops.clone(),
            fields: self.fields.clone(),
            classes: self.classes.clone(),
            results: self.results.iter().map(|result| new[result.index()]).collect(),
            names: self
                .names
                .iter()
                .map(|(name, id, own)| (name.clone(), new[id.index()], *own))
                .collect(),
        };
        (form, new)
    }
}
