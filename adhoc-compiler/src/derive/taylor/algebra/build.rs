//! From terms to nodes.

use adhoc_core::rules::Binary;

use super::{Algebra, Term};
use crate::derive::taylor::guard::{Guard, excluded};
use crate::derive::taylor::powers::{Powers, multiplied};
use crate::graph::{Node, NodeId};

impl Algebra {
    /// The node that computes `term`.
    pub fn node(&mut self, term: Term) -> NodeId {
        if term.is_zero() {
            return self.graph.constant(0.0);
        }
        let mask = self.guards.mask(&mut self.graph, term.guard, Guard::ALWAYS);
        let zero = self.graph.constant(0.0);
        // A function that is zero outside the guard needs none.
        if let [(node, 1)] = *self.powers.list(term.powers)
            && let (Node::Unary(op, x), Some((y, end))) =
                (self.graph[node], excluded(&self.graph, mask))
            && x == y
            && end.is_infinite()
            && op.value(end).to_bits() == 0
            && term.factor.abs() == 1.0
        {
            return if term.factor > 0.0 {
                node
            } else {
                self.graph.binary(Binary::Sub, zero, node)
            };
        }
        let inside = self.unguarded_node(term);
        self.graph.select(mask, inside, zero)
    }

    /// The same as a tape stores it: absent, which is `-0.0`, exactly where the term is flat.
    pub fn slope(&mut self, term: Term) -> NodeId {
        let (zero, absent) = (self.graph.constant(0.0), self.graph.constant(-0.0));
        if term.is_zero() {
            return absent;
        }
        let mask = self.guards.mask(&mut self.graph, term.guard, Guard::ALWAYS);
        let inside = self.unguarded_node(term);
        let present = self.graph.binary(Binary::Add, inside, zero);
        self.graph.select(mask, present, absent)
    }

    pub(super) fn unguarded_node(&mut self, term: Term) -> NodeId {
        let term = self.contracted(term);
        self.scaled_node(term.factor, term.powers)
    }

    pub(super) fn scaled_node(&mut self, factor: f64, powers: u32) -> NodeId {
        let (factor, product) = (self.graph.constant(factor), self.build(powers));
        self.graph.binary(Binary::Mul, factor, product)
    }

    /// The product of powers, from one already built if that takes a single multiplication.
    pub(super) fn build(&mut self, number: u32) -> NodeId {
        if let Some(&node) = self.built.get(&number) {
            return node;
        }
        let powers = self.powers.list(number);
        let node = match *powers {
            [] => self.graph.constant(1.0),
            [(node, 1)] => node,
            [(node, -1)] => self.graph.reciprocal(node),
            _ => {
                let part = self.part_to_split_off(&powers);
                let rest = multiplied(&powers, &[part], -1);
                let (rest, part) = (self.powers.number(&rest), self.powers.number(&[part]));
                let (rest, part) = (self.build(rest), self.build(part));
                self.graph.binary(Binary::Mul, rest, part)
            }
        };
        self.built.insert(number, node);
        node
    }

    fn part_to_split_off(&mut self, powers: &Powers) -> (NodeId, i32) {
        self.work += powers.len();
        let is_built = |powers: &Powers| {
            matches!(powers, [(_, 1)])
                || self.powers.find(powers).is_some_and(|n| self.built.contains_key(&n))
        };
        let parts = powers
            .iter()
            .rev()
            .flat_map(|&(node, exponent)| [(node, exponent), (node, exponent.signum())]);
        let mut proper = parts.filter(|&part| *powers != [part]);
        let reusing = proper.find(|&part| is_built(&multiplied(powers, &[part], -1)));
        reusing.unwrap_or(match *powers {
            [(node, exponent)] => (node, exponent / 2),
            _ => powers[powers.len() - 1],
        })
    }
}
