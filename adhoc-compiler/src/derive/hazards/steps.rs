//! The steps at which a function with loops looks at what it has measured.

use adhoc_core::rules::Binary;

use super::watch::{Measures, Watch};
use crate::form::{Action, Nest, Step, each_step};
use crate::graph::NodeId;

impl Watch<'_> {
    /// `steps`, which are the body of `nest`, with a watch for what each reads and for `results`.
    pub fn in_steps(
        &mut self,
        steps: &[Step],
        (nest, nests): (Nest, &[Nest]),
        results: &[NodeId],
    ) -> Vec<Step> {
        let (mut new, always) = (Vec::new(), self.graph.truth(true));
        for step in steps {
            let own = |nodes: &[NodeId]| {
                nodes
                    .iter()
                    .copied()
                    .filter(|id| nests[id.index()] == nest)
                    .collect::<Vec<NodeId>>()
            };
            let Action::Repeat { nest: inner, count, body } = &step.action else {
                let nodes = step.nodes();
                let is_unconditional = matches!(step.action, Action::Set(_) | Action::Load { .. });
                new.extend(self.step(nest, always, &own(&nodes[..usize::from(!is_unconditional)])));
                new.extend(self.step(
                    nest,
                    if is_unconditional { always } else { step.path },
                    &own(&nodes[1..]),
                ));
                new.push(step.clone());
                continue;
            };
            let body_watched = self.in_steps(body, (*inner, nests), &[]);
            new.push(Step {
                path: step.path,
                action: Action::Repeat { nest: *inner, count: *count, body: body_watched },
            });
            // After the loop, since the step before it must stay the one that sets its registers.
            new.extend(self.step(nest, always, &own(&[step.path])));
            let invariants = own(&self.invariants(body, (nest, nests)));
            new.extend(self.step(nest, step.path, &invariants));
        }
        new.extend(self.step(nest, always, results));
        new
    }

    /// The nodes of `nest` that a loop in it reads.
    fn invariants(&self, body: &[Step], (nest, nests): (Nest, &[Nest])) -> Vec<NodeId> {
        let (mut pending, mut found) = (std::collections::BTreeSet::new(), Vec::new());
        each_step(body, &mut |step| pending.extend(step.nodes()));
        while let Some(id) = pending.pop_last() {
            match nests[id.index()] == nest {
                true => found.push(id),
                false => pending.extend(self.graph.operands(id)),
            }
        }
        found
    }

    /// `None` if there is no hazard in `nodes`.
    fn step(&mut self, nest: Nest, path: NodeId, nodes: &[NodeId]) -> Option<Step> {
        let all: Vec<Measures> = nodes
            .iter()
            .map(|id| self.measures[id.index()].clone())
            .filter(|m| !m.nearness.is_empty())
            .collect();
        all.first()?;
        let united = self.united(&all);
        let [mut loss, nearness, _] = self.totals(&united);
        // A term of one round may be tiny beside the others, and then needs no digits of its own. So it
        // counts as no worse than a double pole.
        if nest > 0 {
            let square = self.graph.binary(Binary::Mul, nearness, nearness);
            loss = self.at_most(loss, square);
        }
        Some(Step { path, action: Action::Watch([loss, nearness]) })
    }
}
