//! Forward Taylor propagation: every node gets its series in the inputs.
//!
//! Its cost grows with the number of inputs, and that of back-propagation with the number of
//! nodes alive at once. So it wins for a wide graph with few inputs, and for many results.

use rustc_hash::FxHashMap;

use super::Expansion;
use super::algebra::Term;
use super::monomial::{Monomial, leading_product, quotient};
use super::polynomial::{Polynomial, Series};
use crate::graph::{Node, NodeId};

/// The series of each of `results` in the inputs; `None` if that takes too much work.
pub(super) fn propagate(expansion: &Expansion<'_>, results: &[NodeId]) -> Option<Vec<Series>> {
    let algebra = expansion.algebra;
    let (ids, needed) = (algebra.borrow().graph.ids(), algebra.borrow().graph.reachable(results));
    let mut known: Vec<Series> = Vec::new();
    for id in ids {
        let is_source = matches!(algebra.borrow().graph[id], Node::Source(_));
        known.push(match needed[id.index()] && expansion.pruner.keeps(&[id]) {
            false => Vec::new(),
            true if is_source => vec![(vec![id], Term::ONE)],
            true => {
                let local = expansion.series(id);
                let mut chain =
                    Chain { expansion, known: &known, local: &local, done: FxHashMap::default() };
                chain.change(&[])?
            }
        });
    }
    Some(results.iter().map(|result| known[result.index()].clone()).collect())
}

/// The chain rule at one node.
struct Chain<'a> {
    expansion: &'a Expansion<'a>,
    /// The series of the earlier nodes.
    known: &'a [Series],
    /// The node's series in its operands.
    local: &'a Series,
    done: FxHashMap<Monomial, Series>,
}

impl Chain<'_> {
    /// The series in the inputs, less its constant, of the node's derivative in `operands`.
    ///
    /// That derivative's own derivative is the sum, over each operand, of the next derivative
    /// times the operand's. Leibniz's rule on that product gives all higher ones.
    fn change(&mut self, operands: &[NodeId]) -> Option<Series> {
        if let Some(series) = self.done.get(operands) {
            return Some(series.clone());
        }
        let Expansion { algebra, pruner, order, .. } = self.expansion;
        let higher = self.local.iter().filter_map(|(monomial, _)| quotient(monomial, operands));
        let mut directions: Vec<NodeId> = higher.flatten().collect();
        directions.sort_unstable();
        directions.dedup();

        let mut polynomial = Polynomial::default();
        for operand in directions {
            let mut next = [operands, &[operand]].concat();
            next.sort_unstable();
            let constant = self.local.iter().find(|(monomial, _)| *monomial == next);
            let mut derivative = self.change(&next)?;
            derivative.extend(constant.map(|&(_, term)| (Vec::new(), term)));
            for (outer, a) in &derivative {
                let room = order - operands.len() - outer.len();
                for (inner, b) in
                    self.known[operand.index()].iter().filter(|(m, _)| m.len() <= room)
                {
                    if let Some((monomial, weight)) = leading_product(outer, inner)
                        && pruner.keeps(&monomial)
                    {
                        polynomial
                            .add(monomial, algebra.borrow_mut().product(*a, *b).scaled(weight));
                    }
                }
                self.expansion.is_within_budget().then_some(())?;
            }
        }
        let series = polynomial.summed(&mut algebra.borrow_mut());
        self.done.insert(operands.to_vec(), series.clone());
        Some(series)
    }
}
