//! Which monomials can still contribute to a requested derivative.

use super::Goal;
use super::monomial::Monomial;
use crate::graph::{Graph, NodeId};

/// A test that never drops a monomial that is needed. What it keeps needlessly, the removal of
/// dead nodes drops later.
pub(super) struct Pruner(Vec<Budget>);

/// How often each of up to 32 groups of inputs may be differentiated in.
struct Budget {
    counts: Vec<usize>,
    /// For each node, the groups that it depends on, as bits.
    groups: Vec<u32>,
}

impl Pruner {
    pub fn new(graph: &Graph, goal: &Goal, inputs: &[NodeId]) -> Self {
        let tensor: Monomial = goal.tensor.0.iter().map(|&input| inputs[input]).collect();
        let mut budgets = vec![Budget::new(graph, &[(&tensor, goal.tensor.1)])];
        let is_within = |part: &[usize], whole: &[usize]| {
            let count = |list: &[usize], input: usize| list.iter().filter(|&&i| i == input).count();
            part.len() < whole.len() && part.iter().all(|&i| count(part, i) <= count(whole, i))
        };
        for derivative in &goal.selected {
            if !goal.selected.iter().any(|other| is_within(derivative, other)) {
                let runs = derivative.chunk_by(|a, b| a == b);
                let groups: Vec<(&[NodeId], usize)> =
                    runs.map(|run| (&inputs[run[0]..=run[0]], run.len())).collect();
                budgets.push(Budget::new(graph, &groups));
            }
        }
        Self(budgets)
    }

    pub fn keeps(&self, monomial: &[NodeId]) -> bool {
        self.0.iter().any(|budget| budget.covers(monomial))
    }
}

impl Budget {
    fn new(graph: &Graph, inputs: &[(&[NodeId], usize)]) -> Self {
        let mut groups = vec![0; graph.len()];
        for (group, (nodes, _)) in inputs.iter().enumerate() {
            nodes.iter().for_each(|node| groups[node.index()] |= 1 << group);
        }
        for id in graph.ids().filter(|&id| graph.is_active(id)) {
            graph.for_each_operand(graph[id], |operand| {
                groups[id.index()] |= groups[operand.index()]
            });
        }
        Self { counts: inputs.iter().map(|&(_, count)| count).collect(), groups }
    }

    /// Each perturbation uses up a derivative in some group that its node depends on. So those
    /// that are confined to a set of groups may not outnumber what the set allows.
    fn covers(&self, monomial: &[NodeId]) -> bool {
        let sets = monomial.iter().map(|node| self.groups[node.index()]);
        if let [count] = self.counts[..] {
            return monomial.len() <= count && sets.clone().all(|set| set != 0);
        }
        sets.clone().chain([u32::MAX]).all(|set| {
            let allowed = self.counts.iter().enumerate().filter(|(group, _)| set >> group & 1 == 1);
            sets.clone().filter(|other| other & !set == 0).count()
                <= allowed.map(|(_, count)| count).sum()
        })
    }
}
