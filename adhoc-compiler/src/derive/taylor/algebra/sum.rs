//! Sums of terms: the only place where arithmetic is spent before the outputs.

use adhoc_core::rules::Binary;

use super::{Algebra, CARRIED_SIZES, Term};
use crate::derive::taylor::guard::{Guard, says_finite};
use crate::derive::taylor::identity::{self, densities};
use crate::derive::taylor::normal_form::cancelled;
use crate::derive::taylor::powers::{common, degree, multiplied};
use crate::graph::NodeId;

/// A term with more different nodes than this becomes one node before it is carried further, or a
/// long chain would multiply out its whole length at every link.
const MAX_CARRIED: usize = 6;

/// A term with a density is compared with so many others of its sum.
const MAX_COMPARED: usize = 4;

impl Algebra {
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
}

/// A factor to take out of a sum: one that divides the others exactly, and leaves the most ones.
fn unit(terms: &[Term]) -> f64 {
    let divides = |unit: f64, term: &Term| (term.factor / unit).mul_add(unit, -term.factor) == 0.0;
    let candidates = terms.iter().take(4).map(|term| term.factor.abs());
    let exact = candidates.filter(|&unit| terms.iter().all(|term| divides(unit, term)));
    let ones = |unit: &f64| terms.iter().filter(|term| term.factor.abs() == *unit).count();
    exact.max_by_key(ones).unwrap_or(1.0)
}
