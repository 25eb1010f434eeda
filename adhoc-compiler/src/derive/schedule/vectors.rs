//! What the ways of putting several rounds of a loop in one vector share.

use adhoc_core::rules::{Binary, Unary};

use super::Scheduler;
use crate::form::Nest;
use crate::graph::{Node, NodeId, Source, WholeOp};

/// The operations that putting a number into a lane costs.
pub(super) const COST_OF_LANE: isize = 4;

/// What a vector saves on an exponential or its like.
pub(super) const COSTLY: isize = 20;

/// What vector code reads, and does not work out.
pub struct Leaves {
    /// What each round has to put into its lane. A number that changes by a known step needs only the first.
    pub varying: Vec<(NodeId, Option<i64>)>,
    /// What comes from outside the loop.
    pub fixed: Vec<NodeId>,
}

impl Leaves {
    /// How many are put together lane by lane.
    pub(super) fn gathered(&self) -> usize {
        self.varying.iter().filter(|(_, step)| step.is_none()).count()
    }
}

impl Scheduler<'_> {
    pub(super) fn leaves(&self, nodes: impl Iterator<Item = NodeId>, nest: Nest) -> Leaves {
        let (varying, fixed): (Vec<NodeId>, Vec<NodeId>) =
            nodes.partition(|id| self.nests[id.index()] == nest);
        let step = |id: NodeId| {
            if let Node::Float(whole) = self.form.graph[id] {
                self.slope(whole, nest)
            } else {
                None
            }
        };
        Leaves { varying: varying.into_iter().map(|id| (id, step(id))).collect(), fixed }
    }

    /// By how much a whole number grows in each round, if that is known.
    pub(super) fn slope(&self, whole: NodeId, nest: Nest) -> Option<i64> {
        let graph = &self.form.graph;
        let slope = match graph[whole] {
            _ if self.nests[whole.index()] != nest => 0,
            Node::Source(Source::Round(_)) => 1,
            Node::Whole(WholeOp::Add, a, b) => self.slope(a, nest)? + self.slope(b, nest)?,
            Node::Whole(WholeOp::Sub, a, b) => self.slope(a, nest)? - self.slope(b, nest)?,
            Node::Whole(WholeOp::Mul, a, b) => {
                let (factor, other) =
                    graph.as_integer(a).map(|a| (a, b)).or(graph.as_integer(b).map(|b| (b, a)))?;
                self.slope(other, nest)?.checked_mul(factor)?
            }
            _ => return None,
        };
        (slope.abs() < 1 << 20).then_some(slope)
    }
}

/// The operations that a vector saves in each round. A function with no vector form loses some.
pub(super) fn gain(node: Node) -> isize {
    use Unary::{
        Abs, Ceil, Detach, Erf, Erfc, Erfcx, Exp, Floor, Gaussian, Ln, NormCdf, NormInv, NormPdf,
        Signum, Sqrt, Trunc,
    };
    match node {
        Node::Unary(Exp | Ln | Erf | Erfc | Erfcx | Gaussian | NormCdf | NormPdf | NormInv, _)
        | Node::Binary(Binary::Powf, ..) => COSTLY,
        Node::Unary(Sqrt, _) | Node::Binary(Binary::Div, ..) => 4,
        Node::Unary(Abs | Ceil | Detach | Floor | Signum | Trunc, _) => 1,
        Node::Binary(
            Binary::Add | Binary::Sub | Binary::Mul | Binary::Max | Binary::Min | Binary::Copysign,
            ..,
        ) => 1,
        Node::Unary(..) | Node::Binary(..) | Node::Ternary(..) => -COST_OF_LANE,
        _ => 1,
    }
}
