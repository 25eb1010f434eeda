//! The hash-consed graph that holds a function's value and its derivatives.
//!
//! Constructors merge duplicates and fold constants. No rewrite here changes rounding or a NaN.

mod node;

use std::ops::Index;

use adhoc_core::rules::{Binary, Ternary, Unary};
use rustc_hash::FxHashMap;

pub use node::{Comparison, Node, NodeId, Source, Supplied};

/// Nodes in topological order.
#[derive(Clone, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    /// Whether each node has a derivative in some input.
    active: Vec<bool>,
    ids: FxHashMap<Node, NodeId>,
    pub supplied: Vec<Supplied>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn is_active(&self, id: NodeId) -> bool {
        self.active[id.index()]
    }

    pub fn as_constant(&self, id: NodeId) -> Option<f64> {
        match self[id] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// For each node, whether it is one of `roots` or is needed to compute one.
    pub fn reachable(&self, roots: &[NodeId]) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        for root in roots {
            reached[root.index()] = true;
        }
        for id in self.ids().rev() {
            if reached[id.index()] {
                self.for_each_operand(self[id], |operand| reached[operand.index()] = true);
            }
        }
        reached
    }

    pub fn for_each_operand(&self, node: Node, mut f: impl FnMut(NodeId)) {
        if let Node::Supplied(call) = node {
            self.supplied[call].operands.iter().copied().for_each(&mut f);
        }
        node.map(|operand| {
            f(operand);
            operand
        });
    }

    pub fn find(&self, node: Node) -> Option<NodeId> {
        self.ids.get(&node).copied()
    }

    /// Adds `node` as it is, unless the graph has it already.
    pub fn insert(&mut self, node: Node) -> NodeId {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let id = NodeId(self.nodes.len() as u32);
        let mut active = false;
        self.for_each_operand(node, |operand| active |= self.active[operand.index()]);
        self.active.push(active && node.carries_derivatives());
        self.nodes.push(node);
        self.ids.insert(node, id);
        id
    }

    /// A source that derivatives are taken in.
    pub fn input(&mut self, source: Source) -> NodeId {
        let id = self.source(source);
        self.active[id.index()] = true;
        id
    }

    pub fn source(&mut self, source: Source) -> NodeId {
        self.insert(Node::Source(source))
    }

    pub fn constant(&mut self, value: f64) -> NodeId {
        self.insert(Node::Constant(value.to_bits()))
    }

    pub fn neg(&mut self, a: NodeId) -> NodeId {
        match self[a] {
            Node::Constant(bits) => self.constant(-f64::from_bits(bits)),
            Node::Neg(inner) => inner,
            _ => self.insert(Node::Neg(a)),
        }
    }

    pub fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        // The last bit of the normal distribution depends on the processor that runs it.
        match self.as_constant(a).filter(|_| !matches!(op, Unary::NormCdf | Unary::NormPdf)) {
            Some(x) => self.constant(op.value(x)),
            None => self.insert(Node::Unary(op, a)),
        }
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        use Binary::{Add, Div, Mul, Powf, Powi};
        match (op, self.as_constant(a), self.as_constant(b)) {
            (_, Some(x), Some(y)) => self.constant(op.value(x, y)),
            (Mul | Div | Powf | Powi, _, Some(1.0)) => a,
            (Mul, Some(1.0), _) => b,
            (Mul | Div, _, Some(-1.0)) => self.neg(a),
            (Mul, Some(-1.0), _) => self.neg(b),
            (Powf | Powi, _, Some(0.0)) => self.constant(1.0),
            (Powf | Powi, _, Some(2.0)) => self.binary(Mul, a, a),
            (Add | Mul, ..) => self.insert(Node::Binary(op, a.min(b), a.max(b))),
            _ => self.insert(Node::Binary(op, a, b)),
        }
    }

    /// Never folded, since it is built on the normal distribution.
    pub fn ternary(&mut self, op: Ternary, operands: [NodeId; 3]) -> NodeId {
        self.insert(Node::Ternary(op, operands))
    }

    /// `base` to a positive power, by repeated squaring in the order of `f64::powi`.
    pub fn power(&mut self, mut base: NodeId, mut exponent: u32) -> NodeId {
        let mut product = self.constant(1.0);
        loop {
            if exponent % 2 == 1 {
                product = self.binary(Binary::Mul, product, base);
            }
            exponent /= 2;
            if exponent == 0 {
                return product;
            }
            base = self.binary(Binary::Mul, base, base);
        }
    }

    pub fn reciprocal(&mut self, a: NodeId) -> NodeId {
        let one = self.constant(1.0);
        self.binary(Binary::Div, one, a)
    }

    pub fn select(&mut self, mask: NodeId, a: NodeId, b: NodeId) -> NodeId {
        match self[mask] {
            _ if a == b => a,
            Node::Truth(true) => a,
            Node::Truth(false) => b,
            Node::Not(inner) => self.select(inner, b, a),
            _ => self.insert(Node::Select(mask, a, b)),
        }
    }

    /// [`Self::select`] between masks.
    pub fn select_mask(&mut self, mask: NodeId, a: NodeId, b: NodeId) -> NodeId {
        if a == b {
            return a;
        }
        let otherwise = self.not(mask);
        let (a, b) = (self.and(mask, a), self.and(otherwise, b));
        self.or(a, b)
    }

    pub fn truth(&mut self, value: bool) -> NodeId {
        self.insert(Node::Truth(value))
    }

    pub fn compare(&mut self, op: Comparison, a: NodeId, b: NodeId) -> NodeId {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(x), Some(y)) => self.truth(match op {
                Comparison::Below => x < y,
                Comparison::AtMost => x <= y,
                Comparison::Equals => x == y,
            }),
            _ => self.insert(Node::Compare(op, a, b)),
        }
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        match self[a] {
            Node::Truth(value) => self.truth(!value),
            Node::Not(inner) => inner,
            _ => self.insert(Node::Not(a)),
        }
    }

    pub fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(false, a, b)
    }

    pub fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(true, a, b)
    }

    pub fn are_opposite(&self, a: NodeId, b: NodeId) -> bool {
        self[a] == Node::Not(b) || self[b] == Node::Not(a)
    }

    /// The connective whose result is `decisive` as soon as either operand is.
    fn connect(&mut self, decisive: bool, a: NodeId, b: NodeId) -> NodeId {
        match (self[a], self[b]) {
            (Node::Truth(value), _) if value == decisive => a,
            (_, Node::Truth(value)) if value == decisive => b,
            (Node::Truth(_), _) => b,
            (_, Node::Truth(_)) => a,
            _ if a == b => a,
            _ if self.are_opposite(a, b) => self.truth(decisive),
            _ if decisive => self.insert(Node::Or(a.min(b), a.max(b))),
            _ => self.insert(Node::And(a.min(b), a.max(b))),
        }
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
