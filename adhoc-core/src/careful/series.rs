//! Sparse Taylor polynomials in the changes of the inputs.

use super::noisy::{Noisy, scrambled};
use crate::heap::Vec;

/// A monomial: its degree in the top bits, and below those the sum of a random number for each of its
/// factors. So monomials multiply by adding, however many inputs there are, and sort by degree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Monomial(u64);

impl Monomial {
    const DEGREE_SHIFT: u32 = 58;

    /// The product of these inputs.
    pub fn of(inputs: &[usize]) -> Self {
        let factor = |&input: &usize| 1 << Self::DEGREE_SHIFT | scrambled(input as u64 + 1) >> 11;
        Self(inputs.iter().map(factor).sum())
    }

    pub fn degree(self) -> usize {
        (self.0 >> Self::DEGREE_SHIFT) as usize
    }
}

pub(super) type Term = (Monomial, Noisy);

/// Its terms by rising monomial, with no constant.
pub(super) type Series = Vec<Term>;

/// The chain rule at one operation after another.
pub(super) struct Chain {
    pub order: usize,
    /// How many products it has taken.
    pub work: usize,
}

/// The derivative of an operation so many times in each operand. `None` if that is zero everywhere.
pub(super) type Partials<'a> = &'a dyn Fn([usize; 3]) -> Option<Noisy>;

impl Chain {
    /// The change of an operation whose operands change so. An exact zero absorbs whatever it multiplies.
    pub fn through(&mut self, changes: [&[Term]; 3], partials: Partials<'_>) -> Series {
        let mut terms = Series::with_capacity(2 * changes.iter().map(|c| c.len()).sum::<usize>());
        self.add_terms(&mut terms, (changes, partials), ([0; 3], 0), &[]);
        collected(terms)
    }

    /// Adds the terms that go beyond `counts`, in operand `first` or later ones. `power` is the product
    /// of changes that `counts` stands for.
    fn add_terms(
        &mut self,
        terms: &mut Series,
        (changes, partials): ([&[Term]; 3], Partials<'_>),
        (counts, first): ([usize; 3], usize),
        power: &[Term],
    ) {
        for operand in (first..3).filter(|&operand| !changes[operand].is_empty()) {
            let mut counts = counts;
            counts[operand] += 1;
            let Some(derivative) = partials(counts) else { continue };
            let degree: usize = counts.iter().sum();
            let product = (degree > 1).then(|| self.product(power, changes[operand]));
            let power = product.as_deref().unwrap_or(changes[operand]);
            self.work += power.len();
            let factorials = counts.iter().flat_map(|&count| 2..=count);
            match factorials.fold(derivative, |weight, k| weight / Noisy::exact(k as f64)) {
                _ if derivative.is(0.0) => {}
                weight if weight.is(1.0) => terms.extend(power),
                weight => terms.extend(power.iter().map(|&(monomial, c)| (monomial, c * weight))),
            }
            if degree < self.order {
                self.add_terms(terms, (changes, partials), (counts, operand), power);
            }
        }
    }

    fn product(&mut self, a: &[Term], b: &[Term]) -> Series {
        let mut terms = Series::with_capacity(2 * (a.len() + b.len()));
        for &(left, x) in a {
            let room = self.order - left.degree();
            let fitting = b.iter().take_while(|(right, _)| right.degree() <= room);
            terms.extend(fitting.map(|&(right, y)| (Monomial(left.0 + right.0), x * y)));
        }
        self.work += terms.len();
        collected(terms)
    }
}

/// With like terms added up.
fn collected(mut terms: Series) -> Series {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, kept| {
        if later.0 == kept.0 {
            kept.1 = kept.1 + later.1;
        }
        later.0 == kept.0
    });
    terms
}
