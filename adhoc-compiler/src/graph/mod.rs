//! The hash-consed graph that holds a function's value and its derivatives.
//!
//! Constructors merge duplicates and fold constants. No rewrite here changes rounding or a NaN.

mod guard;
mod node;
mod primitive;
mod whole;

use std::ops::Index;

use adhoc_core::rules::{Binary, Ternary, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

pub use guard::Nearness;
pub use node::{Comparison, Node, NodeId, Sort, Source, Supplied, WholeOp};
pub use primitive::{Primitive, known_constant};

/// Nodes in topological order.
#[derive(Clone, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    ids: FxHashMap<Node, NodeId>,
    pub supplied: Vec<Supplied>,
    /// The nodes whose value is that of the `libm` crate's function, not that of `std`.
    pub by_libm: FxHashSet<NodeId>,
}

#[derive(Clone, Copy)]
struct Facts {
    sort: Sort,
    /// Whether it has a derivative in some input.
    is_active: bool,
    /// Whether only a program with loops can compute it.
    is_dynamic: bool,
    /// Whether it is computed from a tap.
    is_tapped: bool,
    /// Whether it is computed from a register or a round, and so only from some step on.
    is_placed: bool,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn is_active(&self, id: NodeId) -> bool {
        self.facts[id.index()].is_active
    }

    pub fn is_dynamic(&self, id: NodeId) -> bool {
        self.facts[id.index()].is_dynamic
    }

    pub fn is_tapped(&self, id: NodeId) -> bool {
        self.facts[id.index()].is_tapped
    }

    pub fn is_placed(&self, id: NodeId) -> bool {
        self.facts[id.index()].is_placed
    }

    /// Whether it is arithmetic on numbers and masks alone, as a straight line has.
    pub fn is_arithmetic(&self, id: NodeId) -> bool {
        match self[id] {
            Node::Select(_, a, _) | Node::Compare(_, a, _) => self.sort(a) == Sort::Number,
            Node::Neg(_)
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::Ternary(..)
            | Node::MulAdd(..)
            | Node::Fused(..) => true,
            node => matches!(node, Node::Not(_) | Node::And(..) | Node::Or(..)),
        }
    }

    pub fn operands(&self, id: NodeId) -> Vec<NodeId> {
        let mut operands = Vec::new();
        self.for_each_operand(self[id], |operand| operands.push(operand));
        operands
    }

    pub fn sort(&self, id: NodeId) -> Sort {
        self.facts[id.index()].sort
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
        let sort = match node {
            _ if node.is_mask() => Sort::Mask,
            Node::Integer(_) | Node::Whole(..) | Node::Cast(..) | Node::Pair(..) => Sort::Whole,
            Node::Source(Source::Round(_) | Source::Length(_) | Source::Order) => Sort::Whole,
            Node::Source(Source::Empty(_)) => Sort::Buffer,
            Node::Select(_, a, _) | Node::Either(a, _) | Node::Agreed(a, _) => self.sort(a),
            _ => Sort::Number,
        };
        let is_placed =
            matches!(node, Node::Source(Source::Held(_) | Source::After(_) | Source::Round(_)));
        let is_dynamic = is_placed
            || matches!(node, Node::Whole(..) | Node::Read(..) | Node::Item(..) | Node::Logged(..));
        let is_tapped = matches!(node, Node::Logged(..) | Node::Source(Source::Tap(_)));
        let mut facts = Facts { sort, is_active: false, is_dynamic, is_tapped, is_placed };
        self.for_each_operand(node, |operand| {
            let other = self.facts[operand.index()];
            facts.is_active |= other.is_active && node.carries_derivatives();
            facts.is_dynamic |= other.is_dynamic;
            facts.is_tapped |= other.is_tapped;
            facts.is_placed |= other.is_placed;
        });
        if let Node::Either(computed, _) = node {
            (facts.is_dynamic, facts.is_tapped) = (false, self.is_tapped(computed));
        }
        self.facts.push(facts);
        self.nodes.push(node);
        self.ids.insert(node, id);
        id
    }

    /// A source that derivatives are taken in.
    pub fn input(&mut self, source: Source) -> NodeId {
        self.leaf(Node::Source(source), Sort::Number, true)
    }

    /// A node whose sort and derivatives do not follow from its operands.
    pub fn leaf(&mut self, node: Node, sort: Sort, is_active: bool) -> NodeId {
        let id = self.insert(node);
        let facts = &mut self.facts[id.index()];
        (facts.sort, facts.is_active) = (sort, is_active);
        id
    }

    /// Adds a node of `other` whose operands have been replaced, simplifying it if that is exact.
    pub fn copy(&mut self, other: &Self, id: NodeId, node: Node) -> NodeId {
        let copy = match node {
            Node::Source(_) | Node::Read(..) | Node::Item(..) => {
                self.leaf(node, other.sort(id), other.is_active(id))
            }
            _ => self.build(node),
        };
        self.by_libm.extend(other.by_libm.contains(&id).then_some(copy));
        copy
    }

    /// `node` through its constructor.
    pub fn build(&mut self, node: Node) -> NodeId {
        match node {
            Node::Neg(a) => self.neg(a),
            Node::Binary(op, a, b) => self.binary(op, a, b),
            Node::Select(mask, a, b) => self.select(mask, a, b),
            Node::Compare(op, a, b) => self.compare(op, a, b),
            Node::Not(a) => self.not(a),
            Node::And(a, b) => self.and(a, b),
            Node::Or(a, b) => self.or(a, b),
            Node::Whole(op, a, b) => self.whole(op, a, b),
            Node::Float(a) => self.float(a),
            Node::Cast(a, bits, is_signed) => self.cast(a, bits, is_signed),
            _ => self.insert(node),
        }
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
            (Binary::Sub, _, Some(zero @ 0.0)) if zero.is_sign_positive() => a,
            (Add, Some(zero @ 0.0), _) if zero.is_sign_negative() => b,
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
            _ if self.sort(a) == Sort::Mask => self.select_mask(mask, a, b),
            _ => self.insert(Node::Select(mask, a, b)),
        }
    }

    fn select_mask(&mut self, mask: NodeId, a: NodeId, b: NodeId) -> NodeId {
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
        if let Some(mask) = self.compare_wholes(op, a, b) {
            return mask;
        }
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

    /// `mask`, for the rows in which `known` holds.
    pub fn given(&mut self, mask: NodeId, known: NodeId) -> NodeId {
        match self[mask] {
            _ if mask == known => self.truth(true),
            // An operand that is older than `known` cannot have been built on it.
            Node::And(a, b) if mask > known && self.as_truth(known).is_none() => {
                let (a, b) = (self.given(a, known), self.given(b, known));
                self.and(a, b)
            }
            _ => mask,
        }
    }

    pub fn as_truth(&self, id: NodeId) -> Option<bool> {
        if let Node::Truth(truth) = self[id] { Some(truth) } else { None }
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
