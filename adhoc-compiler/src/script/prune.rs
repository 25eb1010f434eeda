//! Drops the steps that no result depends on. With them go their taps, which may hold no number.

use super::{Action, Holder, Read, Script, Step};
use crate::graph::{Graph, Node, NodeId, Source};

/// Returns whether each node of `graph` is still read.
pub(super) fn prune(script: &mut Script, graph: &Graph) -> Vec<bool> {
    let mut live = Liveness {
        graph,
        holders: &script.registers,
        registers: vec![false; script.registers.len()],
        nodes: vec![false; graph.len()],
        has_grown: true,
    };
    script.results.iter().for_each(|&result| live.registers[result] = true);
    while std::mem::take(&mut live.has_grown) {
        live.mark(&script.steps);
    }
    live.sweep(&mut script.steps);
    live.nodes
}

struct Liveness<'a> {
    graph: &'a Graph,
    holders: &'a [Holder],
    registers: Vec<bool>,
    nodes: Vec<bool>,
    has_grown: bool,
}

impl Liveness<'_> {
    /// Whether any of `steps` is live.
    fn mark(&mut self, steps: &[Step]) -> bool {
        let mut has_live = false;
        for step in steps.iter().rev() {
            let mut reads: Vec<Read> = Vec::new();
            match &step.action {
                Action::Assign(pairs) => {
                    for (_, source) in pairs.iter().filter(|(target, _)| self.registers[*target]) {
                        reads.push(Read::Passive(step.path));
                        source.reads(&mut reads);
                    }
                }
                Action::Edit { target, .. } if !self.registers[target.register] => {}
                Action::Rounds { body, .. } if !self.mark(body) => {}
                _ => reads = step.reads(),
            }
            has_live |= !reads.is_empty();
            reads.into_iter().for_each(|read| self.read(read));
        }
        has_live
    }

    fn read(&mut self, read: Read) {
        let mut pending: Vec<NodeId> = Vec::new();
        match read {
            Read::Register(register) => {
                self.has_grown |= !std::mem::replace(&mut self.registers[register], true);
            }
            Read::Passive(node) | Read::Number(node) => pending.push(node),
        }
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut self.nodes[id.index()], true) {
                continue;
            }
            self.graph.for_each_operand(self.graph[id], |operand| pending.push(operand));
            if let Node::Source(source) = self.graph[id]
                && let Some(register) = source.register()
            {
                self.read(Read::Register(register));
                if let Source::Held(_) = source {
                    pending.extend(&self.holders[register].taps);
                }
            }
        }
    }

    fn sweep(&self, steps: &mut Vec<Step>) {
        steps.retain_mut(|step| match &mut step.action {
            Action::Assign(pairs) => {
                pairs.retain(|(target, _)| self.registers[*target]);
                !pairs.is_empty()
            }
            Action::Edit { target, .. } => self.registers[target.register],
            Action::Rounds { body, .. } => {
                self.sweep(body);
                !body.is_empty()
            }
            Action::Measure { .. } | Action::Call(_) => true,
        });
    }
}
