//! Coefficients as terms: a number times powers of nodes, under a guard.
//!
//! Multiplying terms builds nothing, so numbers fold and powers cancel at compile time. Only sums
//! become nodes. This reorders products, so it changes rounding, and it can turn `0 * inf` into
//! the limit that it stands for.

mod sum;

mod build;

use rustc_hash::FxHashMap;

use super::factors::{Factors, Product};
use super::guard::{Guard, Guards};
use super::interner::Interner;
use super::normal_form::NormalForms;
use super::powers::multiplied;
use crate::graph::{Graph, NodeId};

/// A number is carried only between these sizes, lest it overflow where the product would not.
pub(super) const CARRIED_SIZES: std::ops::Range<f64> = 1e-60..1e60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Term {
    factor: f64,
    /// The number of a list of nodes with exponents, by ascending node.
    powers: u32,
    guard: Guard,
}

impl Term {
    pub const ZERO: Self = Self::number(0.0);
    pub const ONE: Self = Self::number(1.0);

    const fn number(factor: f64) -> Self {
        Self { factor, powers: 0, guard: Guard::ALWAYS }
    }

    pub fn is_zero(self) -> bool {
        self.factor == 0.0
    }

    pub fn scaled(self, by: f64) -> Self {
        if by == 0.0 { Self::ZERO } else { Self { factor: self.factor * by, ..self } }
    }
}

pub(super) struct Algebra {
    pub graph: Graph,
    /// Whether terms that are not constants have cancelled.
    pub has_cancelled: bool,
    /// `None` if no identities are sought.
    forms: Option<NormalForms>,
    work: usize,
    guards: Guards,
    factors: Factors,
    contractions: FxHashMap<u32, (f64, u32)>,
    powers: Interner<(NodeId, i32)>,
    products: FxHashMap<(u32, u32), u32>,
    built: FxHashMap<u32, NodeId>,
}

impl Algebra {
    pub fn new(graph: Graph, seeks_identities: bool) -> Self {
        Self {
            has_cancelled: false,
            forms: seeks_identities.then(|| NormalForms::new(&graph)),
            factors: Factors::new(&graph),
            graph,
            work: 0,
            guards: Guards::new(),
            contractions: FxHashMap::default(),
            powers: Interner::new(),
            products: FxHashMap::default(),
            built: FxHashMap::default(),
        }
    }

    /// A measure of the time spent, for giving up on a request that is too large.
    pub fn work(&self) -> usize {
        self.work + self.guards.masks_visited / 4
    }

    pub fn term(&mut self, node: NodeId) -> Term {
        match self.graph.as_constant(node) {
            Some(value) if value == 0.0 || CARRIED_SIZES.contains(&value.abs()) => {
                Term::number(value)
            }
            _ => Term { powers: self.powers.number(&[(node, 1)]), ..Term::ONE },
        }
    }

    pub fn constant(&mut self, value: f64) -> Term {
        let node = self.graph.constant(value);
        self.term(node)
    }

    /// `term` in the factors of its nodes. It may then round differently, so no rule compares it.
    pub fn expanded(&mut self, term: Term) -> Term {
        let (scale, powers): Product = self.factors.expanded(&self.powers.list(term.powers));
        Term { powers: self.powers.number(&powers), ..term }.scaled(scale)
    }

    fn contracted(&mut self, term: Term) -> Term {
        let (scale, powers) = *self.contractions.entry(term.powers).or_insert_with(|| {
            let (scale, powers) = self.factors.contracted(&self.powers.list(term.powers));
            (scale, self.powers.number(&powers))
        });
        Term { factor: term.factor * scale, powers, ..term }
    }

    /// `term` where `mask` holds, and a zero that absorbs everything elsewhere.
    pub fn guarded(&mut self, term: Term, mask: NodeId) -> Term {
        match self.guards.of(&self.graph, mask) {
            Some(guard) => self.product(term, Term { guard, ..Term::ONE }),
            None => Term::ZERO,
        }
    }

    pub fn product(&mut self, a: Term, b: Term) -> Term {
        self.work += 1;
        let guard = self.guards.both(&self.graph, a.guard, b.guard);
        let Some(guard) = guard.filter(|_| !a.is_zero() && !b.is_zero()) else { return Term::ZERO };
        let powers = match (a.powers.min(b.powers), a.powers.max(b.powers)) {
            (0, powers) => powers,
            pair if let Some(&known) = self.products.get(&pair) => known,
            pair => {
                let merged = multiplied(&self.powers.list(pair.0), &self.powers.list(pair.1), 1);
                let powers = self.powers.number(&merged);
                self.products.insert(pair, powers);
                powers
            }
        };
        Term { factor: a.factor * b.factor, powers, guard }
    }

    pub fn power(&mut self, mut base: Term, exponent: i32) -> Term {
        if exponent == 0 {
            return Term::ONE;
        }
        if exponent < 0 && base.guard != Guard::ALWAYS
            || !CARRIED_SIZES.contains(&base.factor.powi(exponent).abs())
        {
            if base.is_zero() && exponent > 0 {
                return Term::ZERO;
            }
            let node = self.node(base);
            base = Term { powers: self.powers.number(&[(node, 1)]), ..Term::ONE };
        }
        let powers = multiplied(&[], &self.powers.list(base.powers), exponent);
        Term { factor: base.factor.powi(exponent), powers: self.powers.number(&powers), ..base }
    }
}
