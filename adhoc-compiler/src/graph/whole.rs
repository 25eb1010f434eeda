//! The constructors of whole numbers.

use adhoc_core::whole;

use super::{Comparison, Graph, Node, NodeId, Sort, WholeOp};

impl WholeOp {
    pub fn value(self, a: i64, b: i64) -> i64 {
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => whole::product(a, b),
            Self::Div => whole::quotient(a, b),
            Self::Rem => whole::remainder(a, b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}

impl Graph {
    /// A whole number as a node, if it needs one, and a constant that is added to that.
    pub fn split_offset(&self, node: NodeId) -> (Option<NodeId>, i64) {
        match self[node] {
            Node::Integer(offset) => (None, offset),
            Node::Whole(WholeOp::Add, base, offset)
                if let Some(offset) = self.as_integer(offset) =>
            {
                (Some(base), offset)
            }
            _ => (Some(node), 0),
        }
    }

    pub fn integer(&mut self, value: i64) -> NodeId {
        self.insert(Node::Integer(value))
    }

    pub fn as_integer(&self, id: NodeId) -> Option<i64> {
        if let Node::Integer(value) = self[id] { Some(value) } else { None }
    }

    pub fn whole(&mut self, op: WholeOp, a: NodeId, b: NodeId) -> NodeId {
        use WholeOp::{Add, Div, Max, Min, Mul, Sub};
        match (op, self.as_integer(a), self.as_integer(b)) {
            (_, Some(x), Some(y)) => self.integer(op.value(x, y)),
            (Add | Sub, _, Some(0)) | (Mul | Div, _, Some(1)) => a,
            (Add | Mul, Some(_), None) => self.whole(op, b, a),
            (Min | Max, ..) if a == b => a,
            (Sub, ..) if a == b => self.integer(0),
            (Sub, _, Some(y)) => self.offset(a, y.wrapping_neg()),
            (Add, _, Some(y))
                if let Node::Whole(Add, base, x) = self[a]
                    && let Some(x) = self.as_integer(x) =>
            {
                self.offset(base, x.wrapping_add(y))
            }
            _ => self.insert(Node::Whole(op, a, b)),
        }
    }

    /// `a + by`.
    pub fn offset(&mut self, a: NodeId, by: i64) -> NodeId {
        let by = self.integer(by);
        self.whole(WholeOp::Add, a, by)
    }

    /// `a - b`, or 0 if that is less.
    pub fn excess(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (difference, zero) = (self.whole(WholeOp::Sub, a, b), self.integer(0));
        if b == zero { a } else { self.whole(WholeOp::Max, difference, zero) }
    }

    pub fn float(&mut self, a: NodeId) -> NodeId {
        match self.as_integer(a) {
            Some(value) => self.constant(whole::float(value)),
            None => self.insert(Node::Float(a)),
        }
    }

    pub fn cast(&mut self, a: NodeId, bits: u8, is_signed: bool) -> NodeId {
        match (self.as_integer(a), self.as_constant(a)) {
            (Some(value), _) if bits > 0 => self.integer(whole::wrapped(value, bits, is_signed)),
            (_, Some(value)) => self.integer(whole::truncated(value, bits, is_signed)),
            _ if self.sort(a) == Sort::Whole && (bits == 0 || bits >= 64 && is_signed) => a,
            _ => self.insert(Node::Cast(a, bits, is_signed)),
        }
    }

    /// `None` unless it is known now, or follows from a choice between constants.
    pub(super) fn compare_wholes(
        &mut self,
        op: Comparison,
        a: NodeId,
        b: NodeId,
    ) -> Option<NodeId> {
        let holds = |x: i64, y: i64| match op {
            Comparison::Below => x < y,
            Comparison::AtMost => x <= y,
            Comparison::Equals => x == y,
        };
        match (self[a], self[b]) {
            (Node::Integer(x), Node::Integer(y)) => Some(self.truth(holds(x, y))),
            _ if a == b && self.sort(a) == Sort::Whole => Some(self.truth(holds(0, 0))),
            (Node::Select(mask, x, y), Node::Integer(_))
                if self.as_integer(x).or(self.as_integer(y)).is_some() =>
            {
                let (x, y) = (self.compare(op, x, b), self.compare(op, y, b));
                Some(self.select(mask, x, y))
            }
            _ => None,
        }
    }
}
