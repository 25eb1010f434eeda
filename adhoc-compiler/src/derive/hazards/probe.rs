//! A graph's numbers at made-up points.
//!
//! Whether a numerator vanishes with its divisor is an identity that no rewriting would find, but one
//! evaluation shows it. What is found here decides only what is watched, never a number.

use std::cell::Cell;

use adhoc_core::rules::Unary;

use super::shapes::is_leaf;
use crate::graph::{Comparison, Graph, Node, NodeId, Sort, WholeOp};

/// The most nodes that are evaluated for one function.
const BUDGET: usize = 4_000_000;

/// How far from a zero the two looks at it are taken.
const DISTANCES: [f64; 2] = [1e-3, 1e-5];

pub struct Probe<'a> {
    graph: &'a Graph,
    /// The live ones.
    pub nodes: Vec<NodeId>,
    /// For each comparison that may be a guard, its truth away from that.
    unguarded: Vec<Option<bool>>,
    /// Each node at an ordinary point. A mask is 1 or 0.
    pub ordinary: Vec<f64>,
    spent: Cell<usize>,
}

/// Where something is zero: at the ordinary point, but for one leaf.
#[derive(Clone, Copy, PartialEq)]
pub struct Zero {
    pub leaf: NodeId,
    pub at: f64,
}

/// Each node near a zero, and a hundred times nearer.
pub struct Approach(pub [Vec<f64>; 2]);

impl Approach {
    /// Its size at the nearer point, over that at the other.
    pub fn trend(&self, id: NodeId) -> f64 {
        self.trend_from(id, 0.0)
    }

    /// The same for its distance from `centre`.
    pub fn trend_from(&self, id: NodeId, centre: f64) -> f64 {
        ((self.0[1][id.index()] - centre) / (self.0[0][id.index()] - centre)).abs()
    }

    pub fn size(&self, id: NodeId) -> f64 {
        self.0[1][id.index()].abs()
    }

    pub fn vanishes(&self, id: NodeId) -> bool {
        self.trend(id) < 0.3
    }

    pub fn blows_up(&self, id: NodeId) -> bool {
        (3.0..f64::INFINITY).contains(&self.trend(id))
    }
}

impl<'a> Probe<'a> {
    /// Of a few points, takes the one at which most is defined. Every leaf is between 0.3 and 0.7, as a
    /// price, a volatility and a correlation all can be, and every count is from 3 to 7.
    pub fn new(graph: &'a Graph, nodes: Vec<NodeId>) -> Self {
        let mut unguarded = vec![None; graph.len()];
        nodes
            .iter()
            .for_each(|&id| unguarded[id.index()] = graph.nearness(id).map(|near| !near.truth));
        let mut probe = Self { graph, nodes, unguarded, ordinary: Vec::new(), spent: Cell::new(0) };
        let mut fewest = usize::MAX;
        for attempt in 1..=4 {
            let mut values = vec![0.0; graph.len()];
            for (count, id) in (1..).zip(probe.leaves(&probe.nodes)) {
                // A quadratic, so that no two leaves differ as two others do.
                let turns = f64::from(attempt)
                    * 0.618_033_988_749_895
                    * f64::from(count)
                    * (f64::from(count) + 0.37);
                values[id.index()] = 0.3 + 0.4 * turns.fract();
            }
            for (count, id) in
                (0..).zip(probe.nodes.iter().filter(|&&id| graph.sort(id) == Sort::Whole))
            {
                values[id.index()] = f64::from(3 + (count + attempt) % 5);
            }
            probe.run(&probe.nodes, &mut values);
            let undefined = values.iter().filter(|value| !value.is_finite()).count();
            if undefined < fewest {
                (fewest, probe.ordinary) = (undefined, values);
            }
            if fewest == 0 {
                break;
            }
        }
        probe
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > BUDGET
    }

    /// Those among `nodes`.
    pub fn leaves(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        nodes.iter().copied().filter(|&id| is_leaf(self.graph, id)).collect()
    }

    /// What `root` is computed from, in order.
    pub fn cone(&self, root: NodeId) -> Vec<NodeId> {
        let (mut pending, mut cone) = (std::collections::BTreeSet::from([root]), Vec::new());
        while let Some(id) = pending.pop_last() {
            cone.push(id);
            if self.graph.is_arithmetic(id) {
                pending.extend(self.graph.operands(id));
            }
        }
        cone.reverse();
        self.spent.set(self.spent.get() + 4 * cone.len());
        cone
    }

    /// Every node, with some leaves changed.
    pub fn at(&self, changes: &[(NodeId, f64)]) -> Vec<f64> {
        let mut values = self.ordinary.clone();
        changes.iter().for_each(|&(leaf, value)| values[leaf.index()] = value);
        self.run(&self.nodes, &mut values);
        values
    }

    /// From the side of the ordinary point.
    pub fn approach(&self, Zero { leaf, at }: Zero) -> Approach {
        let side = (self.ordinary[leaf.index()] - at).signum();
        Approach(DISTANCES.map(|distance| self.at(&[(leaf, at + side * distance)])))
    }

    /// Where `root` is zero, by each of a few leaves. Those that are differentiated come first.
    pub fn zeros(&self, root: NodeId) -> Vec<Zero> {
        let (cone, mut values) = (self.cone(root), self.ordinary.clone());
        let mut leaves = self.leaves(&cone);
        leaves.retain(|&leaf| self.graph.is_active(leaf) == self.graph.is_active(root));
        let zero = |leaf: NodeId| {
            let start = self.ordinary[leaf.index()];
            let at = solve(start, &mut |x| {
                values[leaf.index()] = x;
                self.run(&cone, &mut values);
                values[root.index()]
            });
            values[leaf.index()] = start;
            Some(Zero { leaf, at: at? })
        };
        leaves.into_iter().take(8).filter_map(zero).collect()
    }

    fn run(&self, nodes: &[NodeId], values: &mut [f64]) {
        self.spent.set(self.spent.get() + nodes.len());
        for &id in nodes {
            let at = |id: NodeId| values[id.index()];
            values[id.index()] = match self.graph[id] {
                _ if let Some(truth) = self.unguarded[id.index()] => f64::from(truth),
                Node::Constant(bits) => f64::from_bits(bits),
                Node::Truth(truth) => f64::from(truth),
                Node::Integer(value) => adhoc_core::whole::float(value),
                Node::Float(a) => at(a),
                Node::Cast(a, ..) if self.graph.sort(a) == Sort::Whole => at(a),
                Node::Whole(WholeOp::Add, a, b) => at(a) + at(b),
                Node::Whole(WholeOp::Sub, a, b) => at(a) - at(b),
                Node::Whole(WholeOp::Mul, a, b) => at(a) * at(b),
                // A count of periods, which is not to be zero.
                Node::Unary(Unary::Floor | Unary::Round | Unary::Trunc, a) => at(a).round() + 2.0,
                Node::Neg(a) => -at(a),
                Node::Unary(op, a) => op.value(at(a)),
                Node::Binary(op, a, b) => op.value(at(a), at(b)),
                Node::Ternary(op, operands) => op.value(operands.map(at)),
                Node::MulAdd(a, b, c) | Node::Fused(a, b, c) => at(a) * at(b) + at(c),
                Node::Select(mask, a, b) => at(if at(mask) == 1.0 { a } else { b }),
                Node::Compare(Comparison::Below, a, b) => f64::from(at(a) < at(b)),
                Node::Compare(Comparison::AtMost, a, b) => f64::from(at(a) <= at(b)),
                Node::Compare(Comparison::Equals, a, b) => f64::from(at(a) == at(b)),
                Node::Not(a) => 1.0 - at(a),
                Node::And(a, b) => at(a) * at(b),
                Node::Or(a, b) => at(a).max(at(b)),
                _ => continue,
            };
        }
    }
}

/// A root near `start` by secants, or else zero itself, where a square root would end them.
fn solve(start: f64, f: &mut impl FnMut(f64) -> f64) -> Option<f64> {
    let (mut old, mut new) = ((start, f(start)), (1.1 * start, f(1.1 * start)));
    let size = old.1.abs();
    let is_zero_at_zero = f(1e-12).abs() < 1e-5 * size;
    for _ in 0..14 {
        if new.1.abs() <= 1e-12 * size {
            return Some(if new.0.abs() < 1e-5 && is_zero_at_zero { 0.0 } else { new.0 });
        }
        let next = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if !(..20.0).contains(&next.abs()) {
            break;
        }
        (old, new) = (new, (next, f(next)));
    }
    is_zero_at_zero.then_some(0.0)
}
