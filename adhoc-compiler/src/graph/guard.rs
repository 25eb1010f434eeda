//! The comparisons that have the shape of a guard round a 0/0.

use adhoc_core::WIDEST_GUARD;
use adhoc_core::rules::{Binary, Unary};

use super::{Comparison, Graph, Node, NodeId, Sort};

/// `a == b`, or `x.abs() < tiny` in any of its spellings.
#[derive(Clone, Copy)]
pub struct Nearness {
    /// What is near zero: the first, less the second.
    pub distance: (NodeId, Option<NodeId>),
    /// `None` for an equality.
    pub band: Option<NodeId>,
    /// The truth of the comparison where the distance is small.
    pub truth: bool,
}

impl Graph {
    /// What `mask` tests, if it has that shape and a differentiated value can change it.
    pub fn nearness(&self, mask: NodeId) -> Option<Nearness> {
        let near = match self[mask] {
            Node::Compare(op, a, b) if self.sort(a) == Sort::Number && a != b => {
                self.compared(op, a, b)?
            }
            Node::And(a, b) => self.between([a, b], true).or(self.between([b, a], true))?,
            Node::Or(a, b) => self.between([a, b], false).or(self.between([b, a], false))?,
            _ => return None,
        };
        let is_active =
            [near.distance.0].into_iter().chain(near.distance.1).any(|id| self.is_active(id));
        let is_wide = near
            .band
            .and_then(|band| self.as_constant(band))
            .is_some_and(|band| !(0.0..=WIDEST_GUARD).contains(&band));
        (is_active && !is_wide).then_some(near)
    }

    fn compared(&self, op: Comparison, a: NodeId, b: NodeId) -> Option<Nearness> {
        let size =
            |id: NodeId| if let Node::Unary(Unary::Abs, x) = self[id] { Some(x) } else { None };
        let is_infinite = |id: NodeId| self.as_constant(id).is_some_and(f64::is_infinite);
        let (distance, band, truth) = match (op, size(a), size(b)) {
            (Comparison::Equals, ..) if is_infinite(a) || is_infinite(b) => return None,
            (Comparison::Equals, Some(x), _) if self.as_constant(b) == Some(0.0) => {
                ((x, None), None, true)
            }
            (Comparison::Equals, ..) => ((a, Some(b)), None, true),
            (_, Some(x), None) => ((x, None), Some(b), true),
            (_, None, Some(x)) => ((x, None), Some(a), false),
            _ => return None,
        };
        Some(Nearness { distance, band, truth })
    }

    /// `-tiny < x && x < tiny` if `truth`, and otherwise `x < -tiny || tiny < x`.
    fn between(&self, ends: [NodeId; 2], truth: bool) -> Option<Nearness> {
        let inwards = |end: NodeId| match self[end] {
            Node::Compare(Comparison::Below | Comparison::AtMost, a, b) => {
                Some(if truth { (a, b) } else { (b, a) })
            }
            _ => None,
        };
        let ((low, x), (same, high)) = (inwards(ends[0])?, inwards(ends[1])?);
        let is_even = self[low] == Node::Neg(high)
            || self.as_constant(low).is_some_and(|low| self.as_constant(high) == Some(-low));
        (x == same && is_even).then_some(Nearness { distance: (x, None), band: Some(high), truth })
    }

    /// Whether `mask` or its opposite has that shape.
    pub fn is_guard(&self, mask: NodeId) -> bool {
        self.nearness(if let Node::Not(inner) = self[mask] { inner } else { mask }).is_some()
    }

    /// Its distance as one node.
    pub fn distance(&mut self, Nearness { distance: (a, b), .. }: Nearness) -> NodeId {
        match b {
            Some(b) if self.as_constant(a) == Some(0.0) => b,
            Some(b) => self.binary(Binary::Sub, a, b),
            None => a,
        }
    }
}
