//! Products of integer powers of nodes, as lists by ascending node.

use crate::graph::NodeId;

pub(super) type Powers = [(NodeId, i32)];

/// `a * b^exponent`.
pub(super) fn multiplied(a: &Powers, b: &Powers, exponent: i32) -> Vec<(NodeId, i32)> {
    let mut product: Vec<(NodeId, i32)> = Vec::with_capacity(a.len() + b.len());
    let (mut i, mut j) = (0, 0);
    // By index, since iterators are slow in a macro, which runs unoptimised.
    while i < a.len() || j < b.len() {
        let from_a = j == b.len() || i < a.len() && a[i].0.index() <= b[j].0.index();
        let from_b = i == a.len() || j < b.len() && b[j].0.index() <= a[i].0.index();
        let node = if from_a { a[i].0 } else { b[j].0 };
        let power = if from_a { a[i].1 } else { 0 } + if from_b { b[j].1 * exponent } else { 0 };
        if power != 0 {
            product.push((node, power));
        }
        (i, j) = (i + from_a as usize, j + from_b as usize);
    }
    product
}

pub(super) fn exponent_of(powers: &Powers, node: NodeId) -> i32 {
    powers.iter().find(|&&(other, _)| other == node).map_or(0, |&(_, exponent)| exponent)
}

/// The powers that divide both, without changing the sign of any exponent.
pub(super) fn common(a: &Powers, b: &Powers) -> Vec<(NodeId, i32)> {
    let shared = a.iter().filter_map(|&(node, x)| {
        let y = exponent_of(b, node);
        (x.signum() == y.signum()).then(|| (node, x.abs().min(y.abs()) * x.signum()))
    });
    shared.collect()
}

/// The number of factors, with repeats.
pub(super) fn degree(powers: &Powers) -> i32 {
    powers.iter().map(|(_, exponent)| exponent.abs()).sum()
}
