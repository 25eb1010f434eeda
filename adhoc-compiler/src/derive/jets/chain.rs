//! The chain rule at one node, to any order.

use std::cell::RefCell;
use std::collections::BTreeMap;

use adhoc_core::rules::{Arithmetic, Binary, binomial};
use rustc_hash::FxHashMap;

use super::symbol::Symbol;
use crate::graph::{Graph, Node, NodeId};

/// The inputs that a derivative is taken in, ascending, with repeats.
pub type Entry = Vec<usize>;

/// A weight times one node or two.
pub type Term = (f64, NodeId, Option<NodeId>);

/// The derivatives of a node that are not known to be zero.
pub type Jet = BTreeMap<Entry, NodeId>;

/// One node, with the jet of each operand.
pub struct Chain<'a> {
    graph: &'a RefCell<Graph>,
    node: Node,
    value: NodeId,
    jets: &'a [&'a Jet],
    /// By how often it is first differentiated in each operand.
    known: FxHashMap<([usize; 3], Entry), Option<NodeId>>,
}

impl<'a> Chain<'a> {
    pub fn new(graph: &'a RefCell<Graph>, node: Node, value: NodeId, jets: &'a [&'a Jet]) -> Self {
        Self { graph, node, value, jets, known: FxHashMap::default() }
    }

    /// The derivative of the partial derivative with these `counts`. Its slope is the sum, over the
    /// operands, of the next partial times the operand's slope; Leibniz's rule gives the rest.
    pub fn terms(&mut self, counts: [usize; 3], entry: &[usize]) -> Vec<Term> {
        let (&lead, rest) = entry.split_first().expect("it is a derivative");
        let mut terms: Vec<Term> = Vec::new();
        for (operand, jet) in self.jets.iter().enumerate().filter(|(_, jet)| !jet.is_empty()) {
            let mut next = counts;
            next[operand] += 1;
            for (weight, outer, mut inner) in splits(rest) {
                inner.insert(0, lead);
                let Some(&slope) = jet.get(&inner) else { continue };
                terms.extend(
                    self.derivative(next, outer).map(|partial| (weight, partial, Some(slope))),
                );
            }
        }
        terms
    }

    fn derivative(&mut self, counts: [usize; 3], entry: Entry) -> Option<NodeId> {
        let key = (counts, entry);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let node = match &key.1[..] {
            [] => self.partial(counts),
            entry => {
                let terms = self.terms(counts, entry);
                sum(&mut self.graph.borrow_mut(), &terms)
            }
        };
        self.known.insert(key, node);
        node
    }

    fn partial(&self, counts @ [i, j, k]: [usize; 3]) -> Option<NodeId> {
        let is_power = matches!(self.node, Node::Binary(Binary::Powf | Binary::Powi, ..));
        let power = is_power.then_some(self.node).zip(Some(self.value));
        let symbol = |node: NodeId| Symbol { graph: self.graph, node, power };
        let (z, [i, j]) = (symbol(self.value), [i as i32, j as i32]);
        let partial = match self.node {
            Node::Neg(_) => z.constant(if i == 1 { -1.0 } else { 0.0 }),
            Node::Unary(op, a) => {
                let mut all = vec![z; counts[0]];
                op.derivatives(symbol(a), z, &mut all);
                all[counts[0] - 1]
            }
            Node::Binary(op, a, b) => op.partial(symbol(a), symbol(b), z, i, j),
            Node::Ternary(op, operands) => op.partials(operands.map(symbol))(counts),
            Node::MulAdd(..) | Node::Fused(..) if k > 0 => {
                z.constant(f64::from(counts == [0, 0, 1]))
            }
            Node::MulAdd(a, b, _) | Node::Fused(a, b, _) => {
                Binary::Mul.partial(symbol(a), symbol(b), z, i, j)
            }
            _ => return None,
        };
        (!partial.is_zero()).then_some(partial.node)
    }
}

/// Each way to share `entry` between two factors, with how often that arises.
pub fn splits(entry: &[usize]) -> Vec<(f64, Entry, Entry)> {
    entry.chunk_by(|a, b| a == b).fold(vec![(1.0, Vec::new(), Vec::new())], |splits, run| {
        let longer = splits.iter().flat_map(|(weight, first, second)| {
            (0..=run.len()).map(move |k| {
                (
                    weight * binomial(run.len(), k),
                    [first, &run[..k]].concat(),
                    [second, &run[k..]].concat(),
                )
            })
        });
        longer.collect()
    })
}

/// `None` if it is zero.
pub fn sum(graph: &mut Graph, terms: &[Term]) -> Option<NodeId> {
    let mut merged: Vec<Term> = Vec::new();
    for &(mut weight, a, b) in terms {
        let mut factors: Vec<NodeId> = Vec::new();
        for factor in [a].into_iter().chain(b) {
            match graph[factor] {
                Node::Constant(bits) => weight *= f64::from_bits(bits),
                Node::Neg(inner) => (weight = -weight, factors.push(inner)).1,
                _ => factors.push(factor),
            }
        }
        // The weight goes with a factor that no loop changes, if there is one.
        factors.sort_by_key(|&factor| (graph.is_placed(factor), factor));
        let (a, b) = (
            factors.first().copied().unwrap_or_else(|| graph.constant(1.0)),
            factors.get(1).copied(),
        );
        match merged.iter_mut().find(|term| (term.1, term.2) == (a, b)) {
            Some(term) => term.0 += weight,
            None => merged.push((weight, a, b)),
        }
    }
    merged.retain(|term| term.0 != 0.0);
    merged.sort_by_key(|&(weight, _, b)| (b.is_some(), weight != 1.0));
    merged.into_iter().fold(None, |total, (weight, a, b)| {
        let weight_node = graph.constant(weight);
        let (a, b) = match b {
            Some(b) => (graph.binary(Binary::Mul, weight_node, a), b),
            None => (weight_node, a),
        };
        Some(match (total, graph.as_constant(a)) {
            (None, _) => graph.binary(Binary::Mul, a, b),
            (Some(total), Some(1.0)) => graph.binary(Binary::Add, total, b),
            (Some(total), Some(-1.0)) => graph.binary(Binary::Sub, total, b),
            (Some(total), _) => graph.insert(Node::Fused(a, b, total)),
        })
    })
}
