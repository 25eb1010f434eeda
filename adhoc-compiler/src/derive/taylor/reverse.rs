//! Taylor back-propagation.
//!
//! The result is held as a polynomial in the perturbations of the nodes still alive. Nodes are
//! taken in reverse order, and each one's perturbation is replaced by its series in its operands.

use rustc_hash::FxHashMap;

use super::Expansion;
use super::algebra::Term;
use super::monomial::{Monomial, leading_product, product};
use super::polynomial::{Polynomial, Series};
use super::stretch::inner_nodes;
use crate::graph::{Node, NodeId};

/// The series of each of `results` in the inputs; `None` if that takes too much work.
pub(super) fn propagate(expansion: &Expansion<'_>, results: &[NodeId]) -> Option<Vec<Series>> {
    let run = |&result: &NodeId| {
        let is_inner = inner_nodes(&expansion.algebra.borrow().graph, result);
        Sweep { expansion, is_inner, powers: FxHashMap::default() }.run(result)
    };
    results.iter().map(run).collect()
}

struct Sweep<'a> {
    expansion: &'a Expansion<'a>,
    is_inner: Vec<bool>,
    /// For each node met, the powers of its series over their factorials, from the first on.
    powers: FxHashMap<NodeId, Vec<Series>>,
}

impl Sweep<'_> {
    fn run(&mut self, result: NodeId) -> Option<Series> {
        let Expansion { algebra, pruner, .. } = self.expansion;
        // Each monomial waits under its last node, which is the next of its nodes to be replaced.
        let mut waiting: Vec<Polynomial> =
            (0..=result.index()).map(|_| Polynomial::default()).collect();
        if pruner.keeps(&[result]) {
            waiting[result.index()].add(vec![result], Term::ONE);
        }
        let mut finished: Series = Vec::new();
        let ids = algebra.borrow().graph.ids();
        for id in ids.take(result.index() + 1).collect::<Vec<NodeId>>().into_iter().rev() {
            let ready = std::mem::take(&mut waiting[id.index()]).summed(&mut algebra.borrow_mut());
            if let Node::Source(_) = algebra.borrow().graph[id] {
                finished.extend(ready);
                continue;
            }
            for (monomial, coefficient) in ready {
                self.replace(id, &monomial, coefficient, |merged, term| {
                    waiting[merged[merged.len() - 1].index()].add(merged, term);
                });
                self.expansion.is_within_budget().then_some(())?;
            }
        }
        Some(finished)
    }

    /// Gives `add` each term of `coefficient * monomial`, with `id` replaced by its series.
    fn replace(
        &mut self,
        id: NodeId,
        monomial: &[NodeId],
        coefficient: Term,
        mut add: impl FnMut(Monomial, Term),
    ) {
        let Expansion { algebra, pruner, order, .. } = self.expansion;
        let mut rest: Monomial = monomial.to_vec();
        rest.retain(|&node| node != id);
        if rest.len() == monomial.len() {
            return add(rest, coefficient);
        }
        for (operands, term) in self.power(id, monomial.len() - rest.len()) {
            if rest.len() + operands.len() > *order {
                continue;
            }
            let (merged, weight) = product(&rest, operands);
            if pruner.keeps(&merged) {
                let term = algebra.borrow_mut().product(coefficient, *term).scaled(weight);
                add(merged, term);
            }
        }
    }

    /// The series of `id` in the nodes beyond the stretch that it ends.
    fn series(&mut self, id: NodeId) -> Series {
        let mut series = self.expansion.series(id);
        while let Some(&inner) = series
            .iter()
            .flat_map(|(monomial, _)| monomial)
            .find(|node| self.is_inner[node.index()])
        {
            let mut next = Polynomial::default();
            for (monomial, coefficient) in &series {
                self.replace(inner, monomial, *coefficient, |merged, term| next.add(merged, term));
            }
            series = next.summed(&mut self.expansion.algebra.borrow_mut());
        }
        series
    }

    /// The series of `id` to this power, over the power's factorial.
    fn power(&mut self, id: NodeId, power: usize) -> &Series {
        let Expansion { algebra, pruner, order, .. } = self.expansion;
        let first = (!self.powers.contains_key(&id)).then(|| self.series(id));
        let powers = self.powers.entry(id).or_insert_with(|| first.into_iter().collect());
        while powers.len() < power {
            let mut next = Polynomial::default();
            for (lower, a) in &powers[powers.len() - 1] {
                for (first, b) in
                    powers[0].iter().filter(|(first, _)| lower.len() + first.len() <= *order)
                {
                    if let Some((monomial, weight)) = leading_product(lower, first)
                        && pruner.keeps(&monomial)
                    {
                        next.add(monomial, algebra.borrow_mut().product(*a, *b).scaled(weight));
                    }
                }
            }
            powers.push(next.summed(&mut algebra.borrow_mut()));
        }
        &powers[power - 1]
    }
}
