//! Finds the pairs of factors that products share, the most frequent first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

/// A node, or the product of a pair that was found.
pub(super) type Symbol = u32;

pub(super) type Pair = (Symbol, Symbol);

pub(super) struct Product {
    /// Each symbol with its exponent, ascending.
    pub factors: Vec<(Symbol, i32)>,
    /// Whether its last multiplication fuses with an addition, and so is not worth sharing.
    pub fuses: bool,
}

#[derive(Default)]
struct Tally {
    counts: FxHashMap<Pair, (i32, Vec<usize>)>,
    /// Pairs that have appeared since the queue was last filled.
    fresh: Vec<Pair>,
}

/// Rewrites `products` with a symbol for each pair returned, numbered from `first`.
/// `is_known` says whether a pair's product is computed anyway.
pub(super) fn share(
    products: &mut [Product],
    first: Symbol,
    is_known: impl Fn(Pair) -> bool,
) -> Vec<Pair> {
    let mut tally = Tally::default();
    for (position, product) in products.iter().enumerate() {
        tally.add(position, product, 1, None);
    }
    let saving = |tally: &Tally, pair: Pair| tally.counts[&pair].0 - i32::from(!is_known(pair));
    let mut queue: BinaryHeap<(i32, Reverse<Pair>)> = BinaryHeap::new();
    let mut pairs: Vec<Pair> = Vec::new();
    loop {
        for pair in std::mem::take(&mut tally.fresh) {
            queue.extend(
                Some((saving(&tally, pair), Reverse((pair.1, pair.0)))).filter(|e| e.0 > 0),
            );
        }
        let Some((expected, Reverse((b, a)))) = queue.pop() else { return pairs };
        if saving(&tally, (a, b)) < expected {
            tally.fresh.push((a, b));
            continue;
        }
        let symbol = first + pairs.len() as Symbol;
        pairs.push((a, b));
        for position in tally.counts[&(a, b)].1.clone() {
            let product = &mut products[position];
            let times = product.occurrences((a, b));
            if times == 0 {
                continue;
            }
            // A short product may stop counting altogether.
            let changed = (product.degree() - times > 2).then_some([a, b, symbol]);
            tally.add(position, product, -1, changed);
            for factor in &mut product.factors {
                factor.1 -= times * (i32::from(factor.0 == a) + i32::from(factor.0 == b));
            }
            product.factors.retain(|factor| factor.1 > 0);
            product.factors.push((symbol, times));
            tally.add(position, product, 1, changed);
        }
    }
}

impl Product {
    fn degree(&self) -> i32 {
        self.factors.iter().map(|factor| factor.1).sum()
    }

    fn counts(&self) -> bool {
        !self.fuses || self.degree() > 2
    }

    fn occurrences(&self, (a, b): Pair) -> i32 {
        let exponent =
            |symbol: Symbol| self.factors.iter().find(|f| f.0 == symbol).map_or(0, |f| f.1);
        let times = if a == b { exponent(a) / 2 } else { exponent(a).min(exponent(b)) };
        times * i32::from(self.counts())
    }
}

impl Tally {
    /// Counts the pairs of `product` in or out: all, or those that hold one of `only`.
    fn add(&mut self, position: usize, product: &Product, sign: i32, only: Option<[Symbol; 3]>) {
        let factors = if product.counts() { &product.factors[..] } else { &[] };
        for (k, &(a, exponent)) in factors.iter().enumerate() {
            for &(b, other) in &factors[k..] {
                let is_there = if a == b { exponent > 1 } else { other > 0 };
                let is_wanted = match only {
                    Some([x, y, z]) => a == x || a == y || b == x || b == y || b == z,
                    None => true,
                };
                if !is_there || !is_wanted {
                    continue;
                }
                let (count, holders) = self.counts.entry((a, b)).or_default();
                if holders.is_empty() {
                    self.fresh.push((a, b));
                }
                // A product only ever gains pairs with its newest symbol.
                if sign > 0 && (only.is_none() || b == factors[factors.len() - 1].0) {
                    holders.push(position);
                }
                *count += sign;
            }
        }
    }
}
