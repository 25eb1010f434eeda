//! What the results of a form depend on, and the form without the rest.

use super::{Action, Alert, Form, Register, Step};
use crate::graph::{Node, NodeId, Source};

pub struct Live {
    pub nodes: Vec<bool>,
    registers: Vec<bool>,
    pub fields: Vec<bool>,
    has_grown: bool,
}

impl Live {
    /// `alerts` are the kinds that count as results.
    pub fn of(form: &Form, roots: &[NodeId], alerts: &[Alert]) -> Self {
        let mut live = Self {
            nodes: vec![false; form.graph.len()],
            registers: vec![false; form.registers.len()],
            fields: vec![false; form.fields.len()],
            has_grown: true,
        };
        form.results.iter().chain(roots).for_each(|&root| live.read(form, root));
        while std::mem::take(&mut live.has_grown) {
            live.mark(form, &form.steps, alerts, false);
        }
        live
    }

    /// The nodes that are live.
    pub fn iter<'a>(&'a self, form: &'a Form) -> impl Iterator<Item = Node> + 'a {
        form.graph.ids().filter(|id| self.nodes[id.index()]).map(|id| form.graph[id])
    }

    /// Whether any of `steps` is live. If the loop that they are in is, so are its exits.
    fn mark(&mut self, form: &Form, steps: &[Step], alerts: &[Alert], is_run: bool) -> bool {
        let mut has_live = false;
        for step in steps.iter().rev().filter(|step| form.graph.as_truth(step.path) != Some(false))
        {
            let wanted = |pairs: &[(usize, NodeId)], live: &[bool]| -> Vec<NodeId> {
                pairs.iter().filter(|pair| live[pair.0]).map(|pair| pair.1).collect()
            };
            let reads = match &step.action {
                Action::Set(pairs) => wanted(pairs, &self.registers),
                Action::Leave(pairs) => {
                    let mut reads = wanted(pairs, &self.registers);
                    reads.extend((is_run || !reads.is_empty()).then_some(step.path));
                    reads
                }
                Action::Load { target, buffer, index, field } if self.registers[*target] => {
                    self.has_grown |= !std::mem::replace(&mut self.fields[*field], true);
                    vec![*buffer, *index]
                }
                Action::Store { buffer, index, fields } => match wanted(fields, &self.fields) {
                    reads if reads.is_empty() => reads,
                    reads => [reads, vec![step.path, *buffer, *index]].concat(),
                },
                Action::Grow { target, .. } | Action::Copy { target, .. }
                    if self.registers[*target] =>
                {
                    step.nodes()
                }
                Action::Repeat { body, .. } if self.mark(form, body, alerts, false) => {
                    self.mark(form, body, alerts, true);
                    step.nodes()
                }
                Action::Alert(alert) if alerts.contains(alert) => vec![step.path],
                Action::Watch(_) => step.nodes(),
                _ => Vec::new(),
            };
            has_live |= !reads.is_empty();
            reads.into_iter().for_each(|node| self.read(form, node));
        }
        has_live
    }

    fn read(&mut self, form: &Form, root: NodeId) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut self.nodes[id.index()], true) {
                continue;
            }
            form.graph.for_each_operand(form.graph[id], |operand| pending.push(operand));
            if let Node::Supplied(call) = form.graph[id] {
                pending.extend(
                    form.graph.supplied[call]
                        .derivatives
                        .iter()
                        .chain([&form.graph.supplied[call].value]),
                );
            }
            if let Node::Source(Source::Held(register) | Source::After(register)) = form.graph[id] {
                self.has_grown |= !std::mem::replace(&mut self.registers[register], true);
            }
        }
    }

    /// Returns whether anything but exits is left.
    fn sweep(&self, form: &Form, steps: &mut Vec<Step>, alerts: &[Alert]) -> bool {
        let is_wanted = |(register, _): &(Register, NodeId)| self.registers[*register];
        steps.retain_mut(|step| match &mut step.action {
            _ if form.graph.as_truth(step.path) == Some(false) => false,
            Action::Set(pairs) => (pairs.retain(is_wanted), !pairs.is_empty()).1,
            Action::Leave(pairs) => (pairs.retain(is_wanted), true).1,
            Action::Store { fields, .. } => {
                (fields.retain(|pair| self.fields[pair.0]), !fields.is_empty()).1
            }
            Action::Load { target, .. }
            | Action::Grow { target, .. }
            | Action::Copy { target, .. } => self.registers[*target],
            Action::Repeat { body, .. } => self.sweep(form, body, alerts),
            Action::Alert(alert) => alerts.contains(alert),
            Action::Watch(_) => true,
        });
        steps.iter().any(|step| !matches!(&step.action, Action::Leave(pairs) if pairs.is_empty()))
    }
}

impl Form {
    /// Drops the steps that no result depends on, and the alerts of other kinds.
    pub fn prune(&mut self, roots: &[NodeId], alerts: &[Alert]) -> Live {
        let (live, mut steps) = (Live::of(self, roots, alerts), std::mem::take(&mut self.steps));
        live.sweep(self, &mut steps, alerts);
        self.steps = steps;
        live
    }
}
