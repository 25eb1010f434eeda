//! Terms with different normal densities that are equal all the same.
//!
//! The ratio of two densities is an exponential. Where the normal form of its argument is a sum of
//! logarithms, the ratio is a product: in Black-Scholes, `K norm_pdf(d2) = S norm_pdf(d1)`.
//!
//! An identity only ever adds a term to one that is already there. So it brings in no new factor that
//! could overflow, and at an infinite argument both terms have the same limit.

use adhoc_core::rules::Unary;
use adhoc_core::special::norm_pdf;

use super::factors::Product;
use super::normal_form::{NormalForms, Sum, cancelled};
use super::powers::{Powers, multiplied};
use crate::graph::{Graph, Node, NodeId};

/// How often a logarithm may turn out to be of another exponential.
const ROUNDS: usize = 3;

/// The arguments of the densities among `powers`.
pub(super) fn densities(graph: &Graph, powers: &Powers) -> Vec<NodeId> {
    let arguments = powers.iter().filter_map(|&(node, exponent)| match graph[node] {
        Node::Unary(Unary::NormPdf | Unary::Gaussian, x) if exponent > 0 => Some(x),
        _ => None,
    });
    arguments.collect()
}

/// The constant that `powers` comes to, if it does.
pub(super) fn constant(forms: &mut NormalForms, graph: &Graph, powers: &Powers) -> Option<f64> {
    let (mut number, mut rest): Product = (1.0, powers.to_vec());
    let mut exponent = Sum::default();
    for _ in 0..ROUNDS {
        let (scale, atoms) = forms.factors(graph, &rest);
        (number, rest) = (number * scale, Vec::new());
        for (atom, power) in atoms {
            match exponential(forms, graph, atom) {
                Some((height, argument)) => {
                    number *= height.powi(power);
                    exponent.add(&argument, f64::from(power));
                }
                None => rest.push((atom, power)),
            }
        }
        exponent = Some(forms.without_squared_roots(graph, &exponent)).filter(Sum::is_ordinary)?;
        exponent.0.retain(|atoms, &mut weight| match atoms[..] {
            [(atom, 1)]
                if let Node::Unary(Unary::Ln, x) = graph[atom]
                    && weight.abs() < 8.0
                    && cancelled(weight, -weight.round()) == 0.0 =>
            {
                rest = multiplied(&rest, &[(x, 1)], weight.round() as i32);
                false
            }
            _ => true,
        });
    }
    let left = forms.without_squared_roots(graph, &Sum::of((number, rest)));
    left.0.get(&Vec::new()).copied().filter(|_| exponent.0.is_empty() && left.is_ordinary())
}

/// `id` as `height * exp(argument)`.
fn exponential(forms: &mut NormalForms, graph: &Graph, id: NodeId) -> Option<(f64, Sum)> {
    let (height, rate, x) = match graph[id] {
        Node::Unary(Unary::Exp, x) => return Some((1.0, forms.of(graph, x))),
        Node::Unary(Unary::NormPdf, x) => (norm_pdf(0.0), -0.5, x),
        Node::Unary(Unary::Gaussian, x) => (1.0, -1.0, x),
        _ => return None,
    };
    let (x, mut argument) = (forms.of(graph, x), Sum::default());
    argument.add(&x.times(&x), rate);
    Some((height, argument))
}
