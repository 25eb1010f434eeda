//! Taylor back-propagation.
//!
//! The result is held as a polynomial in the perturbations of the nodes still alive. Nodes are
//! taken in reverse order, and each one's perturbation is replaced by its series in its operands.

use rustc_hash::FxHashMap;

use super::Expansion;
use super::algebra::Term;
use super::monomial::{exponent, leading_product, product};
use super::polynomial::{Polynomial, Series};
use crate::graph::{Node, NodeId};

/// The series of each of `results` in the inputs; `None` if that takes too much work.
pub(super) fn propagate(expansion: &Expansion<'_>, results: &[NodeId]) -> Option<Vec<Series>> {
    let mut sweep = Sweep { expansion, powers: FxHashMap::default() };
    results.iter().map(|&result| sweep.run(result)).collect()
}

struct Sweep<'a> {
    expansion: &'a Expansion<'a>,
    /// For each node met, the powers of its series over their factorials, from the first on.
    powers: FxHashMap<NodeId, Vec<Series>>,
}

impl Sweep<'_> {
    fn run(&mut self, result: NodeId) -> Option<Series> {
        let Expansion { algebra, pruner, order, .. } = self.expansion;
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
                let power = exponent(&monomial, id);
                let rest = &monomial[..monomial.len() - power];
                for (operands, term) in self.power(id, power) {
                    if rest.len() + operands.len() > *order {
                        continue;
                    }
                    let (merged, weight) = product(rest, operands);
                    if pruner.keeps(&merged) {
                        let term = algebra.borrow_mut().product(coefficient, *term).scaled(weight);
                        waiting[merged[merged.len() - 1].index()].add(merged, term);
                    }
                }
                self.expansion.is_within_budget().then_some(())?;
            }
        }
        Some(finished)
    }

    /// The series of `id` to this power, over the power's factorial.
    fn power(&mut self, id: NodeId, power: usize) -> &Series {
        let Expansion { algebra, pruner, order, .. } = self.expansion;
        let powers = self.powers.entry(id).or_insert_with(|| vec![self.expansion.series(id)]);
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
