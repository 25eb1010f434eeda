//! Nodes as sums of products of powers, so that two ways of writing one number compare equal.
//!
//! Any node may be left whole, as an *atom*. That can hide an identity, but never invents one.

use std::collections::BTreeMap;

use adhoc_core::rules::{Binary, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

use super::factors::{Product, product_or_power};
use super::powers::{Powers, multiplied};
use crate::graph::{Graph, Node, NodeId};

/// A node with more terms than this, or deeper down than this, is an atom.
const MAX_TERMS: usize = 12;
const MAX_DEPTH: usize = 24;
const MAX_EXPONENT: i32 = 64;

/// The number that multiplies each product of powers of atoms.
#[derive(Clone, Default)]
pub(super) struct Sum(pub BTreeMap<Vec<(NodeId, i32)>, f64>);

/// `a + b`, or zero if the rounding of constants such as `1 / sqrt 2` is all that is left.
pub(super) fn cancelled(a: f64, b: f64) -> f64 {
    if a.is_finite() && (a + b).abs() <= 8.0 * f64::EPSILON * a.abs() { 0.0 } else { a + b }
}

impl Sum {
    pub fn of((number, powers): Product) -> Self {
        let mut sum = Self::default();
        sum.add_term(number, powers);
        sum
    }

    pub fn add(&mut self, other: &Self, weight: f64) {
        other.0.iter().for_each(|(powers, number)| self.add_term(number * weight, powers.clone()));
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (a, x) in &self.0 {
            other.0.iter().for_each(|(b, y)| product.add_term(x * y, multiplied(a, b, 1)));
        }
        product
    }

    fn add_term(&mut self, number: f64, powers: Vec<(NodeId, i32)>) {
        let total = cancelled(number, self.0.remove(&powers).unwrap_or(0.0));
        if total != 0.0 {
            self.0.insert(powers, total);
        }
    }

    /// Whether no number has left the range in which its digits count, and no power is absurd.
    pub fn is_ordinary(&self) -> bool {
        self.0.iter().all(|(powers, number)| {
            (1e-30..1e30).contains(&number.abs())
                && powers.iter().all(|(_, exponent)| exponent.abs() <= MAX_EXPONENT)
        })
    }
}

pub(super) struct NormalForms {
    /// What is divided by, or is under a root. A sum among these stays whole, so that it can cancel.
    whole: FxHashSet<NodeId>,
    known: FxHashMap<NodeId, Sum>,
}

impl NormalForms {
    pub fn new(graph: &Graph) -> Self {
        let mut whole: FxHashSet<NodeId> = FxHashSet::default();
        for id in graph.ids().rev() {
            let (_, factors) = product_or_power(graph, id).unwrap_or_default();
            let is_whole = whole.contains(&id);
            whole.extend(factors.iter().filter(|f| is_whole || f.1 < 0).map(|&(node, _)| node));
            if let Node::Unary(Unary::Sqrt, square) = graph[id] {
                whole.insert(square);
            }
        }
        Self { whole, known: FxHashMap::default() }
    }

    pub fn of(&mut self, graph: &Graph, id: NodeId) -> Sum {
        self.within(graph, id, MAX_DEPTH)
    }

    /// `powers` in atoms, where a sum of several terms is one.
    pub fn factors(&mut self, graph: &Graph, powers: &Powers) -> Product {
        let (mut number, mut all): Product = (1.0, Vec::new());
        for &(node, exponent) in powers {
            let (scale, atoms) = single(&self.of(graph, node)).unwrap_or((1.0, vec![(node, 1)]));
            (number, all) = (number * scale.powi(exponent), multiplied(&all, &atoms, exponent));
        }
        (number, all)
    }

    /// `sum` with each square of a root replaced by what is under that root.
    pub fn without_squared_roots(&mut self, graph: &Graph, sum: &Sum) -> Sum {
        let mut reduced = Sum::default();
        for (powers, &number) in &sum.0 {
            let mut rest: Vec<(NodeId, i32)> = Vec::new();
            for &(node, exponent) in powers {
                rest = match graph[node] {
                    Node::Unary(Unary::Sqrt, square) => {
                        let parts = [(square, exponent.div_euclid(2)), (node, exponent & 1)];
                        multiplied(&rest, &parts, 1)
                    }
                    _ => multiplied(&rest, &[(node, exponent)], 1),
                };
            }
            let (scale, atoms) = self.factors(graph, &rest);
            reduced.add_term(number * scale, atoms);
        }
        reduced
    }

    fn within(&mut self, graph: &Graph, id: NodeId, depth: usize) -> Sum {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let opened = depth.checked_sub(1).and_then(|depth| self.opened(graph, id, depth));
        let sum = opened.filter(|sum| sum.0.len() <= MAX_TERMS && sum.is_ordinary());
        let sum = sum.unwrap_or_else(|| Sum::of((1.0, vec![(id, 1)])));
        self.known.insert(id, sum.clone());
        sum
    }

    fn opened(&mut self, graph: &Graph, id: NodeId, depth: usize) -> Option<Sum> {
        if let Some((number, factors)) = product_or_power(graph, id) {
            let mut product = Sum::of((number, Vec::new()));
            for (node, exponent) in factors {
                let base = self.within(graph, node, depth);
                let power = match (single(&base), exponent) {
                    (_, 1) => base,
                    (_, 2) => base.times(&base),
                    (Some((scale, atoms)), _) => {
                        Sum::of((scale.powi(exponent), multiplied(&[], &atoms, exponent)))
                    }
                    (None, _) => Sum::of((1.0, vec![(node, exponent)])),
                };
                // An empty sum may be a number that underflowed.
                product = Some(product.times(&power)).filter(|product| !product.0.is_empty())?;
            }
            return Some(product);
        }
        let (mut sum, other, weight) = match graph[id] {
            Node::Constant(bits) => return Some(Sum::of((f64::from_bits(bits), Vec::new()))),
            _ if self.whole.contains(&id) => return None,
            Node::Binary(Binary::Add, a, b) => (self.within(graph, a, depth), b, 1.0),
            Node::Binary(Binary::Sub, a, b) => (self.within(graph, a, depth), b, -1.0),
            Node::MulAdd(a, b, c) => {
                (self.within(graph, a, depth).times(&self.within(graph, b, depth)), c, 1.0)
            }
            _ => return None,
        };
        sum.add(&self.within(graph, other, depth), weight);
        Some(sum)
    }
}

fn single(sum: &Sum) -> Option<Product> {
    sum.0.iter().next().filter(|_| sum.0.len() == 1).map(|(atoms, &number)| (number, atoms.clone()))
}
