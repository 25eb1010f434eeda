//! Monomials in the perturbations of nodes.
//!
//! A monomial stands for the product of its perturbations divided by the factorials of their
//! exponents. Its coefficient is then a derivative, and every weight below is a whole number.

use adhoc_core::rules::binomial;

use crate::graph::NodeId;

/// Nodes in ascending order, with repeats.
pub(super) type Monomial = Vec<NodeId>;

/// The product of two monomials, and its weight.
pub(super) fn product(a: &[NodeId], b: &[NodeId]) -> (Monomial, f64) {
    let mut weight = 1.0;
    for run in b.chunk_by(|x, y| x == y) {
        weight *= binomial(exponent(a, run[0]) + run.len(), run.len());
    }
    let mut merged = [a, b].concat();
    merged.sort_unstable();
    (merged, weight)
}

/// The weight of `a * b` in a derivative of a product in which `b` takes the lowest perturbation.
///
/// Summed over all ways to split a monomial, this gives Faà di Bruno's formula with no division.
pub(super) fn leading_product(a: &[NodeId], b: &[NodeId]) -> Option<(Monomial, f64)> {
    if a.first().is_some_and(|first| *first < b[0]) {
        return None;
    }
    let (mut merged, weight) = product(a, &b[1..]);
    merged.insert(0, b[0]);
    Some((merged, weight))
}

fn exponent(monomial: &[NodeId], node: NodeId) -> usize {
    monomial.iter().filter(|&&other| other == node).count()
}

/// `whole / part`, if it divides.
pub(super) fn quotient(whole: &[NodeId], part: &[NodeId]) -> Option<Monomial> {
    let mut rest = whole.to_vec();
    for node in part {
        rest.remove(rest.iter().position(|other| other == node)?);
    }
    Some(rest)
}
