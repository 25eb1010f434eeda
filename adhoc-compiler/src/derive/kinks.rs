//! The kinks and the tolerances in loops, whose share of a derivative the code itself does not have.

use super::hazards::{Fate, Guard};
use super::resolve::{Preference, Resolved};
use crate::form::{Action, Kink, Lowered, each_step};
use crate::graph::{NodeId, Sort};

#[derive(Clone, Default, PartialEq)]
pub struct Kinks {
    /// Each `max` or its like, which only derivatives from order 2 on miss.
    pub bends: Vec<String>,
    /// Each branch, which may be a jump.
    pub branches: Vec<String>,
    /// Each test that ends a loop.
    pub exits: Vec<String>,
}

impl Kinks {
    /// A guard round a 0/0 is none.
    pub fn of(Lowered { form, kinks, .. }: &Lowered, guards: &[Guard], order: usize) -> Self {
        let is_limit = |kink: &Kink| {
            guards.iter().any(|guard| {
                guard.text.as_ref().is_some_and(|text| text.contains(&kink.text))
                    && guard.has_pole
                    && guard.fate == Fate::Resolved
            })
        };
        let kinks: Vec<&Kink> =
            kinks.iter().filter(|kink| kink.is_in_loop && !is_limit(kink)).collect();
        if kinks.is_empty() {
            return Self::default();
        }
        // A sum of jumps has no derivative, and so may be left to the host. They count all the same.
        let Resolved { form, ids, live } = &Resolved::new(form, Preference::Program, &[]);
        let (graph, mut all, mut paths) = (&form.graph, Self::default(), Vec::new());
        let mut is_carried = vec![false; graph.len()];
        let mut carry = |node: NodeId| is_carried[node.index()] = true;
        each_step(&form.steps, &mut |step| {
            paths.extend(matches!(step.action, Action::Leave(_)).then_some(step.path));
            step.nodes().into_iter().for_each(&mut carry);
        });
        let active = graph.ids().filter(|&id| live.nodes[id.index()] && graph.is_active(id));
        active
            .flat_map(|id| graph.operands(id))
            .chain(form.results.iter().copied())
            .for_each(carry);
        let decides_exit = graph.reachable(&paths);
        for Kink { node, text, .. } in
            kinks.iter().filter(|kink| live.nodes[ids[kink.node.index()].index()])
        {
            let node = ids[node.index()];
            let list = match graph.sort(node) {
                Sort::Mask if decides_exit[node.index()] => &mut all.exits,
                Sort::Mask => &mut all.branches,
                _ if order >= 2 && is_carried[node.index()] => &mut all.bends,
                _ => continue,
            };
            if !list.contains(text) {
                list.push(text.clone());
            }
        }
        all
    }
}
