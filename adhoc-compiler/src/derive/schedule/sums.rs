//! The sums in a loop whose terms nothing else needs. Several rounds of those go in one vector.

use std::collections::BTreeSet;

use adhoc_core::rules::Binary;

use super::Scheduler;
use super::vectors::{COST_OF_LANE, Leaves, gain};
use crate::form::{Action, Nest, Register, Step, each_step};
use crate::graph::{Node, NodeId, Sort, Source};

pub struct Sums {
    /// Each with what it holds after a round.
    pub registers: Vec<(Register, NodeId)>,
    /// The path and the measures of each step that watches.
    pub watches: Vec<Vec<NodeId>>,
    /// What is worked out in vectors.
    pub nodes: Vec<NodeId>,
    pub leaves: Leaves,
}

impl Scheduler<'_> {
    /// The steps of a loop less its sums, and those. `None` if that would gain nothing.
    pub(super) fn sums(&self, body: &[Step], nest: Nest) -> Option<(Vec<Step>, Sums)> {
        let (graph, mut rest) = (&self.form.graph, body.to_vec());
        let Action::Set(pairs) = &mut rest.last_mut()?.action else { return None };
        let registers: Vec<(Register, NodeId)> =
            pairs.extract_if(.., |&mut (register, next)| self.is_sum(register, next)).collect();
        if registers.is_empty() || body.iter().any(|step| matches!(step.action, Action::Leave(_))) {
            return None;
        }
        let is_own = |id: NodeId| self.nests[id.index()] == nest;
        let watches: Vec<Vec<NodeId>> = rest
            .extract_if(.., |step| matches!(step.action, Action::Watch(_)))
            .map(|step| step.nodes())
            .collect();
        let (nexts, mut others): (Vec<NodeId>, Vec<NodeId>) =
            (registers.iter().map(|pair| pair.1).chain(watches.concat()).collect(), Vec::new());
        each_step(&rest, &mut |step| others.extend(step.nodes()));
        others.extend(self.closure(&nexts, |id| is_own(id) && graph.is_arithmetic(id)).1);
        let needed: BTreeSet<NodeId> =
            self.closure(&others, |id| graph.is_placed(id)).0.into_iter().collect();
        let (nodes, mut leaves) = self
            .closure(&nexts, |id| is_own(id) && graph.is_arithmetic(id) && !needed.contains(&id));
        leaves.retain(|&id| {
            registers.iter().all(|pair| graph[id] != Node::Source(Source::Held(pair.0)))
        });
        let leaves = self.leaves(leaves.into_iter(), nest);
        let gain: isize = nodes.iter().map(|&id| gain(graph[id])).sum();
        (gain > COST_OF_LANE * (2 + leaves.gathered() as isize))
            .then_some((rest, Sums { registers, watches, nodes, leaves }))
    }

    /// Whether a round only adds to the register, and nothing else in the loop reads it.
    fn is_sum(&self, register: Register, next: NodeId) -> bool {
        let (graph, content) = (&self.form.graph, self.form.registers[register].content);
        let Some(held) = graph
            .find(Node::Source(Source::Held(register)))
            .filter(|_| content.sort == Sort::Number && !content.is_active)
        else {
            return false;
        };
        let (mut partial, mut pending) = (
            BTreeSet::from([held]),
            self.users[held.index()].iter().copied().collect::<BTreeSet<NodeId>>(),
        );
        while let Some(id) = pending.pop_first() {
            let places: Vec<bool> =
                graph.operands(id).iter().map(|operand| partial.contains(operand)).collect();
            let adds = matches!(
                (graph[id], &places[..]),
                (Node::Binary(Binary::Add, ..), [true, false] | [false, true])
                    | (Node::Binary(Binary::Sub, ..), [true, false])
                    | (Node::Fused(..), [false, false, true])
                    | (Node::Select(..), [false, true, true])
            );
            if !adds {
                return false;
            }
            partial.insert(id);
            pending.extend(&self.users[id.index()]);
        }
        next != held
            && partial.contains(&next)
            && partial.iter().all(|&id| self.reads[id.index()] == usize::from(id == next))
    }
}
