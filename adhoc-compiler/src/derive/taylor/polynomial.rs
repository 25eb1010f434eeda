//! A polynomial whose coefficients are still being added up.

use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Term};
use super::monomial::Monomial;

/// Monomials with their coefficients, in a fixed order.
pub(super) type Series = Vec<(Monomial, Term)>;

/// Keeps monomials in the order of their first term, so that expansion is deterministic.
#[derive(Default)]
pub(super) struct Polynomial {
    entries: Vec<(Monomial, Vec<Term>)>,
    positions: FxHashMap<Monomial, usize>,
}

impl Polynomial {
    pub fn add(&mut self, monomial: Monomial, term: Term) {
        if term.is_zero() {
            return;
        }
        if let Some(&position) = self.positions.get(&monomial) {
            return self.entries[position].1.push(term);
        }
        self.positions.insert(monomial.clone(), self.entries.len());
        self.entries.push((monomial, vec![term]));
    }

    pub fn summed(self, algebra: &mut Algebra) -> Series {
        let sums = self.entries.into_iter().map(|(monomial, terms)| (monomial, algebra.sum(terms)));
        sums.filter(|(_, sum)| !sum.is_zero()).collect()
    }
}
