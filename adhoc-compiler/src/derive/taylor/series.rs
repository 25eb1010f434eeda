//! A node's perturbation as a series in those of its operands, from the rule table.

use std::cell::RefCell;

use adhoc_core::rules::{Arithmetic, Binary, combinations};

use super::algebra::{Algebra, Term};
use super::monomial::{Monomial, product};
use super::polynomial::{Polynomial, Series};
use super::symbol::{Mask, Symbol};
use crate::graph::{Node, NodeId, Source};

/// How many products deep to look for a flat zero.
const SUPPORT_DEPTH: usize = 4;

/// The series of `id`, up to `order`.
pub(super) fn series(algebra: &RefCell<Algebra>, id: NodeId, order: usize) -> Series {
    let node = algebra.borrow().graph[id];
    let symbol = |node: NodeId| Symbol::new(algebra, node);
    let z = symbol(id);
    let one = z.constant(1.0);
    let mut polynomial = Polynomial::default();
    // Takes the derivative `count` times in each `operand`.
    let mut add = |counts: &[(NodeId, usize)], derivative: &dyn Fn() -> Term| {
        if counts
            .iter()
            .all(|&(operand, count)| count == 0 || algebra.borrow().graph.is_active(operand))
        {
            let (mut monomial, mut weight): (Monomial, f64) = (Vec::new(), 1.0);
            for &(operand, count) in counts {
                let (longer, repeats) = product(&monomial, &vec![operand; count]);
                (monomial, weight) = (longer, weight * repeats);
            }
            let derivative = derivative().scaled(weight);
            polynomial.add(monomial, algebra.borrow_mut().expanded(derivative));
        }
    };
    match node {
        Node::Neg(a) => add(&[(a, 1)], &|| (-one).value),
        Node::Unary(op, a) => {
            let mut derivatives = vec![one; order];
            op.derivatives(symbol(a), z, &mut derivatives);
            (1..).zip(derivatives).for_each(|(k, derivative)| add(&[(a, k)], &|| derivative.value));
        }
        Node::Binary(_, a, b) | Node::MulAdd(a, b, _) => {
            let op = if let Node::Binary(op, ..) = node { op } else { Binary::Mul };
            let [x, y] =
                [a, b].map(|id| if op == Binary::Mul { factor(algebra, id) } else { symbol(id) });
            for (i, j) in (1..=order).flat_map(|total| (0..=total).map(move |j| (total - j, j))) {
                add(&[(a, i), (b, j)], &|| op.partial(x, y, z, i as i32, j as i32).value);
            }
            if let Node::MulAdd(.., c) = node {
                add(&[(c, 1)], &|| one.value);
            }
        }
        Node::Ternary(op, operands @ [a, b, c]) => {
            let partials = op.partials(operands.map(symbol));
            for positions in combinations(3, order) {
                let [i, j, k] = [0, 1, 2].map(|k| positions.iter().filter(|&&p| p == k).count());
                add(&[(a, i), (b, j), (c, k)], &|| partials([i, j, k]).value);
            }
        }
        Node::Select(mask, a, b) => {
            add(&[(a, 1)], &|| one.only_where(z.mask(mask)).value);
            add(&[(b, 1)], &|| one.only_where(!z.mask(mask)).value);
        }
        Node::Supplied(call) => {
            let operands = algebra.borrow().graph.supplied[call].operands.clone();
            for (number, positions) in combinations(operands.len(), order).enumerate() {
                let supplied =
                    algebra.borrow().graph.supplied[call].derivatives.get(number).copied();
                let derivative = supplied
                    .unwrap_or_else(|| algebra.borrow_mut().graph.source(Source::Unsupplied(call)));
                let runs =
                    positions.chunk_by(|a, b| a == b).map(|run| (operands[run[0]], run.len()));
                add(&runs.collect::<Vec<(NodeId, usize)>>(), &|| symbol(derivative).value);
            }
        }
        _ => {}
    }
    polynomial.summed(&mut algebra.borrow_mut())
}

/// `id` as a factor: a zero that absorbs an infinity wherever it is both zero and flat.
fn factor(algebra: &RefCell<Algebra>, id: NodeId) -> Symbol<'_> {
    let symbol = Symbol::new(algebra, id);
    support(algebra, id, SUPPORT_DEPTH).map_or(symbol, |mask| symbol.only_where(mask))
}

/// Outside the mask returned, `id` is both zero and flat.
fn support(algebra: &RefCell<Algebra>, id: NodeId, depth: usize) -> Option<Mask<'_>> {
    let node = algebra.borrow().graph[id];
    let symbol = |node: NodeId| Symbol::new(algebra, node);
    let beside_zero = |takes_first: Mask<'_>, a: NodeId, b: NodeId| {
        let mask = symbol(id).mask(takes_first.value);
        match (symbol(a).value.is_zero(), symbol(b).value.is_zero()) {
            (_, true) => Some(mask),
            (true, _) => Some(!mask),
            _ => None,
        }
    };
    match node {
        Node::Unary(op, a) => op.support(symbol(a)),
        Node::Ternary(op, operands) => Some(op.support(operands.map(symbol))),
        Node::Select(mask, a, b) => beside_zero(symbol(id).mask(mask), a, b),
        Node::Neg(a) if depth > 0 => support(algebra, a, depth - 1),
        Node::Binary(Binary::Mul, a, b) if depth > 0 => {
            let supports =
                [a, b].into_iter().filter_map(|operand| support(algebra, operand, depth - 1));
            supports.reduce(|a, b| a & b)
        }
        Node::Binary(op, a, b) => beside_zero(op.takes_first(symbol(a), symbol(b))?, a, b),
        _ => None,
    }
}
