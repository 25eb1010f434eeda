//! The products and quotients of the value, seen as their factors.
//!
//! Terms carry the factors, so that the slope of `(S / K).ln()` in `S` cancels to `1 / S`. What is
//! left is put back together from the value's own products where it can be.

use adhoc_core::rules::Binary;
use rustc_hash::{FxHashMap, FxHashSet};

use super::algebra::CARRIED_SIZES;
use super::powers::{Powers, degree, exponent_of, multiplied};
use crate::derive::cost::whole_exponent;
use crate::graph::{Graph, Node, NodeId};

/// A product of more factors than this is left whole.
const MAX_DEGREE: i32 = 4;

/// A factor is looked for in so many products, the earliest.
const MAX_USERS: usize = 16;

/// A number times powers of nodes.
pub(super) type Product = (f64, Vec<(NodeId, i32)>);

#[derive(Default)]
pub(super) struct Factors {
    products: FxHashMap<NodeId, Product>,
    /// The products of several factors, under the last of those.
    users: FxHashMap<NodeId, Vec<NodeId>>,
    /// No other product gets a negative exponent, which would cost a division.
    divisors: FxHashSet<NodeId>,
}

impl Factors {
    pub fn new(graph: &Graph) -> Self {
        let mut factors = Self::default();
        // `x * x * x / x` cannot stand for `x * x`: at zero it is NaN.
        let mut cancelling: FxHashSet<NodeId> = FxHashSet::default();
        for id in graph.ids().filter(|&id| graph.is_active(id)) {
            let Some((number, powers)) = as_product(graph, id) else { continue };
            factors.divisors.extend(powers.iter().filter(|(_, k)| *k < 0).map(|&(node, _)| node));
            let written: i32 =
                powers.iter().map(|&factor| degree(&factors.expanded(&[factor]).1)).sum();
            let is_tainted = powers.iter().any(|(node, _)| cancelling.contains(node));
            let (scale, powers) = factors.expanded(&powers);
            if !(1..=MAX_DEGREE).contains(&degree(&powers))
                || !CARRIED_SIZES.contains(&(number * scale).abs())
            {
                continue;
            }
            let users = factors.users.entry(powers[powers.len() - 1].0).or_default();
            if is_tainted || degree(&powers) < written {
                cancelling.insert(id);
            } else if degree(&powers) > 1 && users.len() < MAX_USERS {
                users.push(id);
            }
            factors.products.insert(id, (number * scale, powers));
        }
        factors
    }

    /// `powers` with each product replaced by its factors.
    pub fn expanded(&self, powers: &Powers) -> Product {
        let (mut number, mut all): Product = (1.0, Vec::new());
        for &(node, exponent) in powers {
            all = match self.products.get(&node) {
                Some((scale, factors)) if CARRIED_SIZES.contains(&scale.powi(exponent).abs()) => {
                    number *= scale.powi(exponent);
                    multiplied(&all, factors, exponent)
                }
                _ => multiplied(&all, &[(node, 1)], exponent),
            };
        }
        (number, all)
    }

    /// `powers` in fewer factors, as far as products of the value divide it.
    pub fn contracted(&self, powers: &Powers) -> Product {
        let (mut number, mut rest): Product = (1.0, powers.to_vec());
        while let Some((product, exponent)) = self.best_divisor(&rest) {
            let (scale, factors) = &self.products[&product];
            number /= scale.powi(exponent);
            rest = multiplied(&multiplied(&rest, factors, -exponent), &[(product, 1)], exponent);
        }
        (number, rest)
    }

    /// The product of the most factors that divides `powers`, and how often it does.
    fn best_divisor(&self, powers: &Powers) -> Option<(NodeId, i32)> {
        let (mut best, mut most): (Option<(NodeId, i32)>, (i32, i32)) = (None, (0, 0));
        for (node, _) in powers {
            for &product in self.users.get(node).map_or(&[][..], Vec::as_slice) {
                let (scale, factors) = &self.products[&product];
                let mut exponent = exponent_of(powers, factors[0].0) / factors[0].1;
                for &(factor, power) in &factors[1..] {
                    let times = exponent_of(powers, factor) / power;
                    let fits = times.signum() == exponent.signum();
                    exponent = i32::from(fits) * times.signum() * times.abs().min(exponent.abs());
                }
                let size = (degree(factors), exponent.abs());
                let is_cheap = exponent > 0 || exponent < 0 && self.divisors.contains(&product);
                if is_cheap && size > most && CARRIED_SIZES.contains(&scale.powi(exponent).abs()) {
                    (best, most) = (Some((product, exponent)), size);
                }
            }
        }
        best
    }
}

/// `id` in its operands, if it is a product of their powers.
fn as_product(graph: &Graph, id: NodeId) -> Option<Product> {
    let (mut number, operands): (f64, &Powers) = match graph[id] {
        Node::Neg(a) => (-1.0, &[(a, 1)]),
        Node::Binary(Binary::Mul, a, b) => (1.0, &[(a, 1), (b, 1)]),
        Node::Binary(Binary::Div, a, b) => (1.0, &[(a, 1), (b, -1)]),
        // Written to turn -0.0 into 0.0.
        Node::Binary(Binary::Add, a, b) if graph.as_constant(a) == Some(0.0) => (1.0, &[(b, 1)]),
        Node::Binary(Binary::Add, a, b) if graph.as_constant(b) == Some(0.0) => (1.0, &[(a, 1)]),
        _ => return None,
    };
    let mut powers: Vec<(NodeId, i32)> = Vec::new();
    for &(node, exponent) in operands {
        match graph.as_constant(node) {
            Some(constant) => number *= constant.powi(exponent),
            None => powers = multiplied(&powers, &[(node, 1)], exponent),
        }
    }
    Some((number, powers))
}

/// The same, whole powers included.
pub(super) fn product_or_power(graph: &Graph, id: NodeId) -> Option<Product> {
    as_product(graph, id).or_else(|| match graph[id] {
        Node::Binary(op, base, exponent) => {
            Some((1.0, vec![(base, whole_exponent(graph, op, exponent)?)]))
        }
        _ => None,
    })
}
