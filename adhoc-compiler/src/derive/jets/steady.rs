//! The chain rule in forms that stay in the range of `f64`.
//!
//! A partial derivative such as `-a / b²` can underflow where its product with the operand's own
//! derivative does not. So quotients and roots are solved for, and logarithms and powers work on
//! relative changes.

use std::cell::RefCell;
use std::collections::BTreeMap;

use adhoc_core::rules::{Binary, Unary};

use super::chain::{Chain, Entry, Jet, Term, sum};
use crate::graph::{Comparison, Graph, Node, NodeId};

/// Below this, a power may have underflowed although its derivatives have not.
const LEAST_BASE: f64 = 1e-15;

/// The terms of each of `entries` of `node`, whose operands have `jets`.
pub fn terms(
    graph: &RefCell<Graph>,
    (node, value): (Node, NodeId),
    jets: &[&Jet],
    entries: &[Entry],
) -> BTreeMap<Entry, Vec<Term>> {
    let each = |node: Node, value: NodeId, jets: &[&Jet]| {
        let mut chain = Chain::new(graph, node, value, jets);
        entries.iter().map(|entry| (entry.clone(), chain.terms([0; 3], entry))).collect()
    };
    match node {
        Node::Binary(Binary::Div, _, divisor) if !jets[1].is_empty() => {
            solved(graph, value, Some((divisor, jets[1])), jets[0], entries)
        }
        Node::Unary(Unary::Sqrt, _) => solved(graph, value, None, jets[0], entries),
        // The derivative of order k, times x^k, is that at 1; for a root, times the value too.
        Node::Unary(op @ (Unary::Ln | Unary::Log2 | Unary::Log10 | Unary::Cbrt), x) => {
            let (changes, one) = (relative(graph, jets[0], x), graph.borrow_mut().constant(1.0));
            let at_one = graph.borrow_mut().unary(op, one);
            let mut all: BTreeMap<Entry, Vec<Term>> =
                each(Node::Unary(op, one), at_one, &[&changes]);
            for terms in all.values_mut().filter(|_| op == Unary::Cbrt) {
                let total = sum(&mut graph.borrow_mut(), terms);
                *terms = total.map(|total| (1.0, total, Some(value))).into_iter().collect();
            }
            all
        }
        Node::Binary(Binary::Powf | Binary::Powi, base, _) if !jets[0].is_empty() => {
            let base = unless_tiny(&mut graph.borrow_mut(), base);
            each(node, value, &[&relative(graph, jets[0], base), jets[1]])
        }
        _ => each(node, value, jets),
    }
}

/// Those of `value`, from Leibniz's rule for `value * factor = product`. With no `factor`, it is a square.
fn solved(
    graph: &RefCell<Graph>,
    value: NodeId,
    factor: Option<(NodeId, &Jet)>,
    product: &Jet,
    entries: &[Entry],
) -> BTreeMap<Entry, Vec<Term>> {
    let (mut own, mut all, mut entries) = (Jet::new(), BTreeMap::new(), entries.to_vec());
    let (other, weight) = factor.map_or((value, 0.5), |(factor, _)| (factor, 1.0));
    let weight = graph.borrow_mut().constant(weight);
    let scale = graph.borrow_mut().binary(Binary::Div, weight, other);
    entries.sort_by_key(Vec::len);
    for entry in entries {
        // `own` does not have this entry yet, so these are all the other terms.
        let jets = [&own, factor.map_or(&own, |(_, jet)| jet)];
        let times = Node::Binary(Binary::Mul, value, other);
        let others = Chain::new(graph, times, value, &jets).terms([0; 3], &entry);
        let mut rest: Vec<Term> =
            others.into_iter().map(|(weight, a, b)| (-weight, a, b)).collect();
        rest.extend(product.get(&entry).map(|&node| (1.0, node, None)));
        let graph = &mut *graph.borrow_mut();
        let terms: Vec<Term> =
            sum(graph, &rest).map(|rest| (1.0, rest, Some(scale))).into_iter().collect();
        own.extend(sum(graph, &terms).map(|node| (entry.clone(), node)));
        all.insert(entry, terms);
    }
    all
}

/// `jet` over `x`.
fn relative(graph: &RefCell<Graph>, jet: &Jet, x: NodeId) -> Jet {
    let graph = &mut *graph.borrow_mut();
    let scale = graph.reciprocal(x);
    jet.iter()
        .map(|(entry, &node)| (entry.clone(), graph.binary(Binary::Mul, node, scale)))
        .collect()
}

/// NaN sends the row to the generic program.
fn unless_tiny(graph: &mut Graph, base: NodeId) -> NodeId {
    let (size, least) = (graph.unary(Unary::Abs, base), graph.constant(LEAST_BASE));
    let (is_tiny, nan) = (graph.compare(Comparison::Below, size, least), graph.constant(f64::NAN));
    graph.select(is_tiny, nan, base)
}
