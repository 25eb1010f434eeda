//! Sparse Taylor polynomials in the changes of the inputs.

use super::noisy::{Noisy, scrambled};
use crate::heap::{Vec, vec};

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

/// Its terms by rising degree, with no constant.
pub(super) type Series = Vec<Term>;

/// The chain rule at one operation after another.
pub(super) struct Chain {
    pub order: usize,
    /// How many products it has taken.
    pub work: usize,
    total: Sum,
    product: Sum,
}

/// The derivative of an operation so many times in each operand. `None` if that is zero everywhere.
pub(super) type Partials<'a> = &'a dyn Fn([usize; 3]) -> Option<Noisy>;

impl Chain {
    pub fn new(order: usize, work: usize) -> Self {
        Self { order, work, total: Sum::new(), product: Sum::new() }
    }

    /// The change of an operation whose operands change so. An exact zero absorbs whatever it multiplies.
    pub fn through(&mut self, changes: [&[Term]; 3], partials: Partials<'_>) -> Series {
        self.add_terms((changes, partials), ([0; 3], 0), &[]);
        self.total.take()
    }

    /// Adds the terms that go beyond `counts`, in operand `first` or later ones. `power` is the product
    /// of changes that `counts` stands for.
    fn add_terms(
        &mut self,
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
            if !derivative.is(0.0) {
                let factorials = counts.iter().flat_map(|&count| 2..=count);
                let weight =
                    factorials.fold(derivative, |weight, k| weight / Noisy::exact(k as f64));
                power.iter().for_each(|&(monomial, c)| self.total.add(monomial, c, weight));
                self.work += power.len();
            }
            if degree < self.order {
                self.add_terms((changes, partials), (counts, operand), power);
            }
        }
    }

    fn product(&mut self, a: &[Term], b: &[Term]) -> Series {
        for &(left, x) in a {
            let room = self.order - left.degree();
            for &(right, y) in b.iter().take_while(|(right, _)| right.degree() <= room) {
                self.product.add(Monomial(left.0 + right.0), x, y);
                self.work += 1;
            }
        }
        self.product.take()
    }
}

/// Adds up like terms. A monomial is already a hash, so it finds its place with no more work.
struct Sum {
    terms: Series,
    /// One more than the position of a term, or 0. Never more than half are taken.
    places: Vec<u32>,
}

impl Sum {
    fn new() -> Self {
        Self { terms: Series::new(), places: vec![0; 64] }
    }

    #[inline]
    fn add(&mut self, monomial: Monomial, a: Noisy, b: Noisy) {
        let place = self.place(monomial);
        if let Some(position) = self.places[place].checked_sub(1) {
            let sum = &mut self.terms[position as usize].1;
            *sum = sum.plus_product(a, b);
            return;
        }
        self.terms.push((monomial, if b.is(1.0) { a } else { a * b }));
        self.places[place] = self.terms.len() as u32;
        if 2 * self.terms.len() > self.places.len() {
            self.places = vec![0; 4 * self.places.len()];
            for position in 0..self.terms.len() {
                let place = self.place(self.terms[position].0);
                self.places[place] = position as u32 + 1;
            }
        }
    }

    /// Where it is, or else the empty place where it belongs.
    #[inline]
    fn place(&self, monomial: Monomial) -> usize {
        let (mask, mut place) = (self.places.len() - 1, monomial.0 as usize);
        while let Some(position) = self.places[place & mask].checked_sub(1)
            && self.terms[position as usize].0 != monomial
        {
            place += 1;
        }
        place & mask
    }

    /// Its terms, which leaves it empty.
    fn take(&mut self) -> Series {
        // The last first, so that no search ends at a gap.
        for position in (0..self.terms.len()).rev() {
            let place = self.place(self.terms[position].0);
            self.places[place] = 0;
        }
        let mut series = Series::with_capacity(self.terms.len());
        for degree in 1.. {
            if series.len() == self.terms.len() {
                break;
            }
            series.extend(self.terms.iter().filter(|term| term.0.degree() == degree));
        }
        self.terms.clear();
        series
    }
}
