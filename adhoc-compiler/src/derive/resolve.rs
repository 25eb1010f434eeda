//! Decides, for each value that the host and the program can both have, who computes it.

use crate::form::{Action, Form, Live, Step};
use crate::graph::{Graph, Node, NodeId, Source};

#[derive(Clone, Copy, PartialEq)]
pub enum Preference {
    /// The program works out whole numbers, and the host the rest.
    Wholes,
    Host,
    /// The program, wherever it can.
    Program,
}

/// A form with no choices left.
pub struct Resolved {
    pub form: Form,
    /// The id in it of each node of the form that was lowered.
    pub ids: Vec<NodeId>,
    /// What the results need, with no alerts.
    pub live: Live,
}

impl Resolved {
    pub fn new(form: &Form, preference: Preference, roots: &[NodeId]) -> Self {
        let is_lost = if preference == Preference::Program { lost_nodes(form) } else { Vec::new() };
        let attempt = |follows_host: bool| {
            let choose = |_: &mut Graph, (id, _): (NodeId, &[NodeId]), node: Node| match (
                form.graph[id],
                node,
            ) {
                (Node::Either(old, _), Node::Either(computed, hosted)) => Some(match preference {
                    Preference::Wholes if form.graph.is_dynamic(old) => computed,
                    Preference::Program if !is_lost[old.index()] => computed,
                    _ => hosted,
                }),
                (_, Node::Agreed(computed, hosted)) => {
                    Some(if follows_host { hosted } else { computed })
                }
                _ => None,
            };
            let (form, ids) = form.rewritten(Graph::default(), choose);
            let roots: Vec<NodeId> = roots.iter().map(|root| ids[root.index()]).collect();
            Self { live: Live::of(&form, &roots, &[]), form, ids }
        };
        let (alone, has_choice) =
            (attempt(false), form.graph.ids().any(|id| matches!(form.graph[id], Node::Agreed(..))));
        if has_choice && alone.live.iter(&alone.form).any(is_hosted) {
            attempt(true)
        } else {
            alone
        }
    }

    /// The numbers of the refusals that the results need, those of differentiated values first.
    pub fn refusals(&self) -> Vec<usize> {
        let graph = &self.form.graph;
        let refused =
            graph.ids().filter(|id| self.live.nodes[id.index()]).filter_map(|id| match graph[id] {
                Node::Source(Source::Refused(number)) => Some((!graph.is_active(id), number)),
                _ => None,
            });
        let mut refused: Vec<(bool, usize)> = refused.collect();
        refused.sort_unstable();
        refused.into_iter().map(|(_, number)| number).collect()
    }
}

/// Whether only a run of the host gives `node`.
pub fn is_hosted(node: Node) -> bool {
    matches!(node, Node::Logged(..) | Node::Source(Source::Tap(_) | Source::Returned(_)))
}

/// For each node, whether the program would need something that is refused to compute it.
fn lost_nodes(form: &Form) -> Vec<bool> {
    let mut lost = Lost {
        form,
        nodes: vec![false; form.graph.len()],
        registers: vec![false; form.registers.len()],
        fields: vec![false; form.fields.len()],
    };
    loop {
        let before = (lost.registers.clone(), lost.fields.clone());
        for id in form.graph.ids() {
            lost.nodes[id.index()] = match form.graph[id] {
                Node::Source(Source::Refused(_)) => true,
                Node::Source(Source::Held(register) | Source::After(register)) => {
                    lost.registers[register]
                }
                Node::Either(..) | Node::Agreed(..) => {
                    form.graph.operands(id).iter().all(|operand| lost.nodes[operand.index()])
                }
                _ => form.graph.operands(id).iter().any(|operand| lost.nodes[operand.index()]),
            };
        }
        lost.mark(&form.steps, false);
        if before == (lost.registers.clone(), lost.fields.clone()) {
            return lost.nodes;
        }
    }
}

struct Lost<'a> {
    form: &'a Form,
    nodes: Vec<bool>,
    registers: Vec<bool>,
    fields: Vec<bool>,
}

impl Lost<'_> {
    /// `is_astray` holds if it is not known how often `steps` run.
    fn mark(&mut self, steps: &[Step], is_astray: bool) {
        let is_lost = |node: &NodeId| self.nodes[node.index()];
        let is_astray = is_astray
            || steps
                .iter()
                .any(|step| matches!(step.action, Action::Leave(_)) && is_lost(&step.path));
        for step in steps.iter().filter(|step| self.form.graph.as_truth(step.path) != Some(false)) {
            let any =
                |nodes: &[NodeId]| is_astray || nodes.iter().any(|node| self.nodes[node.index()]);
            match &step.action {
                Action::Set(pairs) | Action::Leave(pairs) => pairs
                    .iter()
                    .for_each(|&(register, node)| self.registers[register] |= any(&[node])),
                Action::Load { target, buffer, index, field } => {
                    self.registers[*target] |= self.fields[*field] || any(&[*buffer, *index])
                }
                Action::Store { buffer, index, fields } => {
                    fields.iter().for_each(|&(field, node)| {
                        self.fields[field] |= any(&[step.path, *buffer, *index, node])
                    })
                }
                Action::Grow { target, .. } | Action::Copy { target, .. } => {
                    self.registers[*target] |= any(&step.nodes())
                }
                Action::Repeat { body, .. } => self.mark(body, any(&step.nodes())),
                Action::Alert(_) | Action::Watch(_) => {}
            }
        }
    }
}
