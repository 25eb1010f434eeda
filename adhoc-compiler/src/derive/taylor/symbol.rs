//! The arithmetic in which the rule table builds a graph.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use adhoc_core::rules::{Arithmetic, Binary, Unary};

use super::algebra::{Algebra, Term};
use crate::derive::cost::whole_exponent;
use crate::derive::operators::operators;
use crate::graph::{Comparison, Node, NodeId};

#[derive(Clone, Copy)]
pub(super) struct Symbol<'a, T = Term> {
    algebra: &'a RefCell<Algebra>,
    pub value: T,
}

pub(super) type Mask<'a> = Symbol<'a, NodeId>;

impl<'a> Symbol<'a> {
    pub fn new(algebra: &'a RefCell<Algebra>, node: NodeId) -> Self {
        Self { algebra, value: algebra.borrow_mut().term(node) }
    }

    pub fn mask(self, mask: NodeId) -> Mask<'a> {
        self.with(|_| mask)
    }

    /// Applies `f` to the nodes of `self` and `other`.
    fn on_nodes(
        self,
        other: Self,
        f: impl FnOnce(&mut Algebra, NodeId, NodeId) -> NodeId,
    ) -> Mask<'a> {
        self.with(|algebra| {
            let (a, b) = (algebra.node(self.value), algebra.node(other.value));
            f(algebra, a, b)
        })
    }
}

impl<'a, T: Copy> Symbol<'a, T> {
    fn with<U>(self, f: impl FnOnce(&mut Algebra) -> U) -> Symbol<'a, U> {
        Symbol { algebra: self.algebra, value: f(&mut self.algebra.borrow_mut()) }
    }
}

impl<'a> Symbol<'a, NodeId> {
    fn as_term(self) -> Symbol<'a> {
        Symbol::new(self.algebra, self.value)
    }
}

impl<'a> Arithmetic for Symbol<'a> {
    type Mask = Mask<'a>;

    fn constant(self, value: f64) -> Self {
        self.with(|algebra| algebra.constant(value))
    }

    fn power(self, exponent: i32) -> Self {
        self.with(|algebra| algebra.power(self.value, exponent))
    }

    fn unary(self, op: Unary) -> Self {
        self.on_nodes(self, |algebra, a, _| algebra.graph.unary(op, a)).as_term()
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let exponent = other.on_nodes(other, |_, node, _| node).value;
        let whole = whole_exponent(&self.algebra.borrow().graph, op, exponent);
        match whole {
            Some(exponent) => self.power(exponent),
            None => self.on_nodes(other, |algebra, a, b| algebra.graph.binary(op, a, b)).as_term(),
        }
    }

    fn at_least(self, other: Self) -> Mask<'a> {
        self.on_nodes(other, |algebra, a, b| algebra.graph.compare(Comparison::AtMost, b, a))
    }

    fn equals(self, other: Self) -> Mask<'a> {
        self.on_nodes(other, |algebra, a, b| algebra.graph.compare(Comparison::Equals, a, b))
    }

    fn where_else(self, mask: Mask<'a>, other: Self) -> Self {
        let decided = self.algebra.borrow().graph[mask.value];
        match decided {
            Node::Truth(true) => self,
            Node::Truth(false) => other,
            _ => self
                .on_nodes(other, |algebra, a, b| algebra.graph.select(mask.value, a, b))
                .as_term(),
        }
    }

    fn only_where(self, mask: Mask<'a>) -> Self {
        self.with(|algebra| algebra.guarded(self.value, mask.value))
    }
}

operators! {
    Add<Self>::add for Symbol<'a> = |a, b| a.with(|algebra| algebra.sum(vec![a.value, b.value]));
    Mul<Self>::mul for Symbol<'a> = |a, b| a.with(|algebra| algebra.product(a.value, b.value));
    Sub<Self>::sub for Symbol<'a> = |a, b| a.add(-b);
    Div<Self>::div for Symbol<'a> = |a, b| a.binary(Binary::Div, b);
    Add<f64>::add for Symbol<'a> = |a, b| a.add(a.constant(b));
    Mul<f64>::mul for Symbol<'a> = |a, b| a.with(|_| a.value.scaled(b));
    BitAnd<Self>::bitand for Mask<'a> = |a, b| a.with(|algebra| algebra.graph.and(a.value, b.value));
    BitOr<Self>::bitor for Mask<'a> = |a, b| a.with(|algebra| algebra.graph.or(a.value, b.value));
}

impl Neg for Symbol<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Not for Mask<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.with(|algebra| algebra.graph.not(self.value))
    }
}
