//! What the shape of a graph says about its numbers.

use std::collections::BTreeSet;

use adhoc_core::rules::{Binary, Unary};

use crate::graph::{Graph, Node, NodeId, Sort, Source};

/// Of a running product only so many count. Earlier divisors have had the others.
const MOST_FACTORS: usize = 16;

/// The terms of a sum or a difference.
pub fn terms(node: Node) -> Option<[NodeId; 2]> {
    if let Node::Binary(Binary::Add | Binary::Sub, a, b) = node { Some([a, b]) } else { None }
}

/// Whether a number comes from outside the arithmetic.
pub fn is_leaf(graph: &Graph, id: NodeId) -> bool {
    let is_worked_out =
        graph.is_arithmetic(id) || matches!(graph[id], Node::Constant(_) | Node::Float(_));
    graph.sort(id) == Sort::Number && !is_worked_out
}

/// Whether it is what a loop has worked out.
pub fn is_carried(graph: &Graph, id: NodeId) -> bool {
    matches!(graph[id], Node::Source(Source::Held(_) | Source::After(_))) && graph.is_active(id)
}

/// Whether it is zero where its operand is, or at 1, and is then no product of that.
pub fn has_own_zero(node: Node) -> bool {
    use Unary::{
        Asin, Asinh, Atan, Atanh, Cos, Erf, ExpM1, Ln, Ln1p, Log2, Log10, NormInv, Sin, Sinh, Tan,
        Tanh,
    };
    matches!(
        node,
        Node::Unary(
            Ln | Log2
                | Log10
                | Ln1p
                | ExpM1
                | Sin
                | Cos
                | Tan
                | Sinh
                | Tanh
                | Asin
                | Atan
                | Asinh
                | Atanh
                | Erf
                | NormInv,
            _
        ) | Node::Binary(Binary::Atan2, ..)
    )
}

pub fn is_power(node: Node) -> bool {
    matches!(node, Node::Binary(Binary::Powf | Binary::Powi, ..))
}

pub fn is_logarithm(node: Node) -> bool {
    matches!(node, Node::Unary(Unary::Ln | Unary::Log2 | Unary::Log10, _))
}

/// What it divides by, or raises to a power that may be negative.
pub fn divisor(graph: &Graph, node: Node) -> Option<NodeId> {
    match node {
        Node::Binary(Binary::Div, _, divisor) => Some(divisor),
        Node::Binary(Binary::Powf | Binary::Powi, base, exponent) => {
            graph.as_constant(exponent).is_none_or(|exponent| exponent < 0.0).then_some(base)
        }
        _ => None,
    }
}

/// The operand at whose zero it is singular, so that it curves on the scale of that.
pub fn singular_operand(graph: &Graph, node: Node) -> Option<NodeId> {
    match node {
        Node::Unary(Unary::Sqrt | Unary::Cbrt, a) | Node::Binary(Binary::Powf, a, _) => Some(a),
        Node::Unary(_, a) if is_logarithm(node) => Some(a),
        _ => divisor(graph, node),
    }
}

/// The numbers, none of them a product, whose zeros are those of `product`.
pub fn factors(graph: &Graph, product: NodeId) -> Vec<NodeId> {
    let (mut pending, mut found) = (BTreeSet::from([product]), Vec::new());
    // The latest first, so that none comes twice.
    while let Some(id) = pending.pop_last().filter(|_| found.len() < MOST_FACTORS) {
        match graph[id] {
            Node::Constant(_) => {}
            Node::Binary(Binary::Mul, a, b) | Node::Select(_, a, b) => pending.extend([a, b]),
            Node::Neg(a)
            | Node::Unary(Unary::Sqrt | Unary::Cbrt | Unary::Abs, a)
            | Node::Binary(Binary::Div | Binary::Powf | Binary::Powi, a, _) => pending.extend([a]),
            _ => found.push(id),
        }
    }
    found
}

/// For each node, whether it is never negative.
pub fn positives(graph: &Graph) -> Vec<bool> {
    use Unary::{Abs, Cosh, Erfc, Erfcx, Exp, Exp2, Gaussian, NormCdf, NormPdf, Sqrt};
    let mut all: Vec<bool> = Vec::with_capacity(graph.len());
    for id in graph.ids() {
        let is = |id: NodeId| all[id.index()];
        all.push(match graph[id] {
            Node::Constant(bits) => f64::from_bits(bits) >= 0.0,
            Node::Unary(op, _) => {
                matches!(
                    op,
                    Abs | Cosh | Erfc | Erfcx | Exp | Exp2 | Gaussian | NormCdf | NormPdf | Sqrt
                )
            }
            Node::Binary(Binary::Mul, a, b) if a == b => true,
            Node::Binary(Binary::Add | Binary::Mul | Binary::Div | Binary::Min, a, b)
            | Node::Select(_, a, b) => is(a) && is(b),
            Node::Binary(Binary::Max, a, b) => is(a) || is(b),
            Node::Binary(Binary::Powf | Binary::Powi, a, exponent) => {
                is(a) || graph.as_constant(exponent).is_some_and(|n| n % 2.0 == 0.0)
            }
            node => matches!(node, Node::Binary(Binary::Hypot, ..)),
        });
    }
    all
}

/// Whether it is a sum that can magnify the rounding of its terms. Given numbers have none.
pub fn may_cancel(graph: &Graph, positives: &[bool], id: NodeId) -> bool {
    let is_given = |id: NodeId| !graph.is_arithmetic(id) && !is_carried(graph, id);
    terms(graph[id]).is_some_and(|terms| !positives[id.index()] && !terms.into_iter().all(is_given))
}
