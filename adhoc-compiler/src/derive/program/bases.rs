//! The nodes that a kernel watches, to see whether a row's scale is too extreme for its derivatives.

use std::collections::BTreeMap;

use adhoc_core::rules::{Binary, Ternary, Unary};

use crate::derive::taylor::Raised;
use crate::graph::{Graph, Node, NodeId};

/// The degree that the base of a power counts as, if the power is not multiplied out.
const UNKNOWN_DEGREE: u32 = 4;

/// Each base with its highest degree. The first `primal_count` nodes of `graph` are the value's.
pub fn bases(
    graph: &Graph,
    primal_count: usize,
    raised: &[Raised],
    is_live: &[bool],
) -> BTreeMap<NodeId, u32> {
    let mut bases: BTreeMap<NodeId, u32> = BTreeMap::new();
    let mut watch = |base: NodeId, degree: u32| {
        let highest = bases.entry(base).or_default();
        *highest = degree.max(*highest);
    };
    // A product that the value has too is as good as the value.
    let is_derivative = |id: NodeId| is_live[id.index()] && id.index() >= primal_count;
    raised.iter().filter(|r| is_derivative(r.product)).for_each(|r| watch(r.base, r.degree));

    // Whether each node can be huge for inputs that are not.
    let mut may_be_huge = vec![false; graph.len()];
    for id in graph.ids().filter(|id| is_live[id.index()]) {
        let mut is_huge = grows_fast(graph[id]);
        graph.for_each_operand(graph[id], |operand| is_huge |= may_be_huge[operand.index()]);
        may_be_huge[id.index()] = is_huge && !grows_slowly(graph[id]);
        match graph[id] {
            Node::Binary(Binary::Powf | Binary::Powi, base, _) if is_derivative(id) => {
                watch(id, 1);
                watch(base, UNKNOWN_DEGREE);
            }
            // The slope has the divisor twice, once inside the quotient. To watch every divisor
            // would slow the simplest kernels.
            Node::Binary(Binary::Div, _, divisor)
                if !is_derivative(id)
                    && graph.is_active(divisor)
                    && may_be_huge[divisor.index()] =>
            {
                watch(divisor, 1);
            }
            _ => {}
        }
    }
    bases
}

fn grows_fast(node: Node) -> bool {
    use Unary::{Cosh, Erfcx, Exp, Exp2, ExpM1, Gamma, Sinh};
    matches!(
        node,
        Node::Unary(Exp | Exp2 | ExpM1 | Sinh | Cosh | Erfcx | Gamma, _)
            | Node::Binary(Binary::Powf | Binary::Powi, ..)
    )
}

fn grows_slowly(node: Node) -> bool {
    let keeps_size = matches!(node, Node::Unary(Unary::Sqrt | Unary::Cbrt | Unary::Abs, _));
    let is_bounded = node.is_mask() || matches!(node, Node::Ternary(Ternary::BivariateNormCdf, _));
    is_bounded || matches!(node, Node::Unary(..)) && !keeps_size && !grows_fast(node)
}
