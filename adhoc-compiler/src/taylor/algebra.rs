//! Coefficients as terms: a number times powers of nodes, under a guard.
//!
//! Multiplying terms builds nothing, so numbers fold and powers cancel at compile time. Only sums
//! become nodes. This reorders products, so it changes rounding, and it can turn `0 * inf` into
//! the limit that it stands for.

use adhoc_core::rules::Binary;
use rustc_hash::FxHashMap;

use super::factors::{Factors, Product};
use super::guard::{Guard, Guards, excluded, says_finite};
use super::identity::{self, densities};
use super::interner::Interner;
use super::normal_form::{NormalForms, cancelled};
use super::powers::{Powers, common, degree, multiplied};
use crate::graph::{Graph, Node, NodeId};

/// A term with more different nodes than this becomes one node before it is carried further, or a
/// long chain would multiply out its whole length at every link.
const MAX_CARRIED: usize = 6;

/// A term with a density is compared with so many others of its sum.
const MAX_COMPARED: usize = 4;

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

    /// The sum as one term, with what its parts have in common kept outside.
    pub fn sum(&mut self, mut terms: Vec<Term>) -> Term {
        terms.sort_by_key(|term| (term.guard, term.powers));
        terms.dedup_by(|later, earlier| {
            let are_alike = (later.guard, later.powers) == (earlier.guard, earlier.powers);
            earlier.factor += if are_alike { later.factor } else { 0.0 };
            are_alike
        });
        self.merge_equal_densities(&mut terms);
        self.has_cancelled |= terms.iter().any(|term| term.is_zero() && term.powers != 0);
        terms.retain(|term| !term.is_zero());
        let mut groups: Vec<Term> = Vec::new();
        for group in terms.chunk_by(|a, b| a.guard == b.guard) {
            groups.push(self.sum_under_one_guard(group));
        }
        if groups.len() < 2 {
            return groups.pop().map_or(Term::ZERO, |term| self.shortened(term));
        }
        let guards: Vec<Guard> = groups.iter().map(|group| group.guard).collect();
        let guard = self.guards.any(&mut self.graph, &guards);
        let mut parts: Vec<Term> = Vec::new();
        for group in groups {
            let mask = self.guards.mask(&mut self.graph, group.guard, guard);
            let part =
                if mask == self.graph.truth(true) { group } else { self.masked(group, mask) };
            parts.push(Term { guard, ..part });
        }
        self.sum(parts)
    }

    /// Adds each term to an earlier one that an identity makes it a multiple of.
    fn merge_equal_densities(&mut self, terms: &mut [Term]) {
        let Self { forms: Some(forms), graph, powers, guards, work, .. } = self else { return };
        let bells = terms.iter().enumerate().filter_map(|(position, term)| {
            let arguments =
                Some(densities(graph, &powers.list(term.powers))).filter(|a| !a.is_empty())?;
            let mut masks = guards.masks(term.guard).to_vec();
            masks.retain(|&mask| !says_finite(graph, mask, &arguments));
            Some((position, masks))
        });
        let bells: Vec<(usize, Vec<NodeId>)> = bells.collect();
        for (count, (later, masks)) in bells.iter().enumerate() {
            for (earlier, _) in
                bells[..count].iter().rev().take(MAX_COMPARED).filter(|b| b.1 == *masks)
            {
                let (a, b) = (terms[*earlier], terms[*later]);
                if a.is_zero() || b.is_zero() {
                    continue;
                }
                *work += 4;
                let quotient = multiplied(&powers.list(b.powers), &powers.list(a.powers), -1);
                if let Some(ratio) = identity::constant(forms, graph, &quotient) {
                    terms[*earlier].factor = cancelled(a.factor, b.factor * ratio);
                    terms[*later].factor = 0.0;
                }
            }
        }
    }

    /// `term` without its guard, and zero outside `mask`.
    fn masked(&mut self, term: Term, mask: NodeId) -> Term {
        let term = self.contracted(term);
        let (inside, zero) = (self.build(term.powers), self.graph.constant(0.0));
        let node = self.graph.select(mask, inside, zero);
        self.term(node).scaled(term.factor)
    }

    fn shortened(&mut self, term: Term) -> Term {
        if self.powers.list(term.powers).len() <= MAX_CARRIED
            && CARRIED_SIZES.contains(&term.factor.abs())
        {
            return term;
        }
        let node = self.unguarded_node(term);
        Term { guard: term.guard, ..self.term(node) }
    }

    fn sum_under_one_guard(&mut self, terms: &[Term]) -> Term {
        if let [only] = terms {
            return *only;
        }
        self.work += terms.len();
        let mut shared = self.powers.list(terms[0].powers).to_vec();
        for term in &terms[1..] {
            shared = common(&shared, &self.powers.list(term.powers));
        }
        let mut parts: Vec<Term> = Vec::new();
        for &term in terms {
            let rest = multiplied(&self.powers.list(term.powers), &shared, -1);
            let powers = self.powers.number(&rest);
            parts.push(self.contracted(Term { powers, ..term }));
        }
        let unit = unit(&parts);
        // Each product after the first term fuses with its addition.
        parts.sort_by_key(|part| {
            (part.factor.abs() != unit) as i32 + degree(&self.powers.list(part.powers)) > 1
        });
        let unit = unit.copysign(parts[0].factor);
        let mut total: Option<NodeId> = None;
        for part in parts {
            let (factor, rest) = (part.factor / unit, part.powers);
            total = Some(match total {
                None => self.scaled_node(factor, rest),
                Some(total) => {
                    let part = self.scaled_node(factor.abs(), rest);
                    self.graph.binary(
                        if factor < 0.0 { Binary::Sub } else { Binary::Add },
                        total,
                        part,
                    )
                }
            });
        }
        let inside = total.map_or(Term::ZERO, |total| self.term(total));
        let outside =
            Term { factor: unit, powers: self.powers.number(&shared), guard: terms[0].guard };
        self.product(outside, inside)
    }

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

    fn unguarded_node(&mut self, term: Term) -> NodeId {
        let term = self.contracted(term);
        self.scaled_node(term.factor, term.powers)
    }

    fn scaled_node(&mut self, factor: f64, powers: u32) -> NodeId {
        let (factor, product) = (self.graph.constant(factor), self.build(powers));
        self.graph.binary(Binary::Mul, factor, product)
    }

    /// The product of powers, from one already built if that takes a single multiplication.
    fn build(&mut self, number: u32) -> NodeId {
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

/// A factor to take out of a sum: one that divides the others exactly, and leaves the most ones.
fn unit(terms: &[Term]) -> f64 {
    let divides = |unit: f64, term: &Term| (term.factor / unit).mul_add(unit, -term.factor) == 0.0;
    let candidates = terms.iter().take(4).map(|term| term.factor.abs());
    let exact = candidates.filter(|&unit| terms.iter().all(|term| divides(unit, term)));
    let ones = |unit: &f64| terms.iter().filter(|term| term.factor.abs() == *unit).count();
    exact.max_by_key(ones).unwrap_or(1.0)
}
