//! The nodes of a graph as numbers that the rule table can compute with.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use adhoc_core::rules::{Arithmetic, Binary, Unary};

use crate::derive::operators::operators;
use crate::graph::{Comparison, Graph, Node, NodeId};

#[derive(Clone, Copy)]
pub struct Symbol<'g> {
    pub graph: &'g RefCell<Graph>,
    pub node: NodeId,
    /// A power that stands for each lower one of its base, whose changes are relative.
    pub power: Option<(Node, NodeId)>,
}

impl Symbol<'_> {
    fn made(self, make: impl FnOnce(&mut Graph) -> NodeId) -> Self {
        Self { node: make(&mut self.graph.borrow_mut()), ..self }
    }

    pub fn is_zero(self) -> bool {
        self.graph.borrow().as_constant(self.node) == Some(0.0)
    }
}

impl Arithmetic for Symbol<'_> {
    type Mask = Self;

    fn constant(self, value: f64) -> Self {
        self.made(|graph| graph.constant(value))
    }

    fn power(self, exponent: i32) -> Self {
        self.made(|graph| {
            let base = if exponent < 0 { graph.reciprocal(self.node) } else { self.node };
            graph.power(base, exponent.unsigned_abs())
        })
    }

    fn unary(self, op: Unary) -> Self {
        self.made(|graph| graph.unary(op, self.node))
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        match self.power {
            Some((Node::Binary(own, base, _), node)) if (own, base) == (op, self.node) => {
                Self { node, ..self }
            }
            _ => self.made(|graph| graph.binary(op, self.node, other.node)),
        }
    }

    fn at_least(self, other: Self) -> Self {
        self.made(|graph| graph.compare(Comparison::AtMost, other.node, self.node))
    }

    fn equals(self, other: Self) -> Self {
        self.made(|graph| graph.compare(Comparison::Equals, self.node, other.node))
    }

    fn where_else(self, mask: Self, other: Self) -> Self {
        self.made(|graph| graph.select(mask.node, self.node, other.node))
    }

    fn only_where(self, mask: Self) -> Self {
        self.where_else(mask, self.constant(0.0))
    }
}

operators! {
    Add<Self>::add for Symbol<'a> = |a, b| if a.is_zero() { b } else if b.is_zero() { a } else { a.binary(Binary::Add, b) };
    Sub<Self>::sub for Symbol<'a> = |a, b| if a.is_zero() { -b } else { a.binary(Binary::Sub, b) };
    Mul<Self>::mul for Symbol<'a> = |a, b| if a.is_zero() || b.is_zero() { a.constant(0.0) } else { a.binary(Binary::Mul, b) };
    Div<Self>::div for Symbol<'a> = |a, b| if a.is_zero() { a } else { a.binary(Binary::Div, b) };
    Add<f64>::add for Symbol<'a> = |a, b| a + a.constant(b);
    Mul<f64>::mul for Symbol<'a> = |a, b| a * a.constant(b);
    BitAnd<Self>::bitand for Symbol<'a> = |a, b| a.made(|graph| graph.and(a.node, b.node));
    BitOr<Self>::bitor for Symbol<'a> = |a, b| a.made(|graph| graph.or(a.node, b.node));
}

impl Neg for Symbol<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        if self.is_zero() { self } else { self.made(|graph| graph.neg(self.node)) }
    }
}

impl Not for Symbol<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.made(|graph| graph.not(self.node))
    }
}
