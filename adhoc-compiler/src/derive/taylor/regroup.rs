//! Multiplies the derivatives' products out again, now that all of them are known.
//!
//! This changes the order of factors, and so rounding.

use adhoc_core::rules::Binary;
use rustc_hash::FxHashMap;

use super::algebra::CARRIED_SIZES;
use super::pairs::{self, Pair, Symbol};
use super::powers::{degree, multiplied};
use super::{Attempt, Differentiated, Raised};
use crate::graph::{Graph, Node, NodeId};

/// A product of more different nodes than this is not opened further.
const MAX_FACTORS: usize = 10;
const MAX_DEGREE: i32 = 64;

/// A number times positive powers of nodes.
type Flat = (f64, Vec<(NodeId, i32)>);

/// The attempt's graph begins with the nodes of `primal`, which keep their ids.
pub(super) fn regrouped(primal: &Graph, attempt: &Attempt) -> Differentiated {
    let Attempt { graph: old, outputs, .. } = attempt;
    let is_live = old.reachable(outputs);
    let ids: Vec<NodeId> = old.ids().skip(primal.len()).filter(|id| is_live[id.index()]).collect();
    let (flats, uses) = flattened(old, &ids, outputs);

    // Constants get their symbols from a graph that is otherwise `old`.
    let mut named = old.clone();
    let mut products: Vec<pairs::Product> = Vec::new();
    let mut positions: FxHashMap<Vec<(Symbol, i32)>, usize> = FxHashMap::default();
    let mut roots: FxHashMap<NodeId, usize> = FxHashMap::default();
    for &id in &ids {
        let (Some((number, powers)), Some(&fuses)) = (flats.get(&id), uses.get(&id)) else {
            continue;
        };
        let size = [(named.constant(number.abs()), i32::from(number.abs() != 1.0))];
        let factors: Vec<(Symbol, i32)> = multiplied(powers, &size, 1)
            .iter()
            .map(|&(node, k)| (node.index() as Symbol, k))
            .collect();
        let position = *positions.entry(factors.clone()).or_insert(products.len());
        match products.get_mut(position) {
            Some(product) => product.fuses = false,
            None => products.push(pairs::Product { factors, fuses }),
        }
        roots.insert(id, position);
    }
    let nodes: Vec<NodeId> = named.ids().collect();
    let is_known = |(a, b): Pair| {
        (b as usize) < primal.len()
            && primal
                .find(Node::Binary(Binary::Mul, nodes[a as usize], nodes[b as usize]))
                .is_some()
    };
    let pairs = pairs::share(&mut products, nodes.len() as Symbol, is_known);

    let mut new: Vec<Option<NodeId>> = primal.ids().map(Some).collect();
    new.resize(nodes.len() + pairs.len(), None);
    let mut builder =
        Builder { graph: primal.clone(), named: &named, nodes: &nodes, pairs: &pairs, new };
    let mut raised: Vec<Raised> = Vec::new();
    for id in ids {
        builder.new[id.index()] = match (flats.get(&id), roots.get(&id)) {
            (Some((number, powers)), Some(&position)) => {
                let product = builder.product(&products[position].factors);
                for &(factor, exponent) in powers.iter().filter(|(_, exponent)| *exponent > 1) {
                    let base = match old[factor] {
                        Node::Binary(Binary::Div, one, x) if old.as_constant(one) == Some(1.0) => x,
                        _ => factor,
                    };
                    let base = builder.node(base.index() as Symbol);
                    raised.push(Raised { base, degree: exponent as u32, product });
                }
                Some(if *number < 0.0 { builder.graph.neg(product) } else { product })
            }
            (Some(_), None) => None,
            (None, _) => {
                let node = old[id].map(|operand| builder.node(operand.index() as Symbol));
                Some(builder.graph.insert(node))
            }
        };
    }
    let outputs = outputs.iter().map(|id| builder.node(id.index() as Symbol)).collect();
    Differentiated { graph: builder.graph, outputs, raised, method: attempt.method }
}

/// The factors of each product among `ids`. Then the nodes that are used other than as a factor, each
/// with whether its only such use is in a sum.
fn flattened(
    graph: &Graph,
    ids: &[NodeId],
    outputs: &[NodeId],
) -> (FxHashMap<NodeId, Flat>, FxHashMap<NodeId, bool>) {
    let mut flats: FxHashMap<NodeId, Flat> = FxHashMap::default();
    let mut uses: FxHashMap<NodeId, bool> = outputs.iter().map(|&id| (id, false)).collect();
    for &id in ids {
        let whole = |id: NodeId| match graph.as_constant(id) {
            Some(number) if CARRIED_SIZES.contains(&number.abs()) => (number, Vec::new()),
            _ => (1.0, vec![(id, 1)]),
        };
        let open = |id: NodeId| flats.get(&id).cloned().unwrap_or_else(|| whole(id));
        let flat = match graph[id] {
            Node::Neg(a) => Some(open(a)).map(|(number, powers)| (-number, powers)),
            Node::Binary(Binary::Mul, a, b) => {
                let ((x, first), (y, second)) = (open(a), open(b));
                Some((x * y, multiplied(&first, &second, 1)))
            }
            _ => None,
        };
        match flat.filter(|(number, powers)| {
            CARRIED_SIZES.contains(&number.abs())
                && powers.len() <= MAX_FACTORS
                && degree(powers) <= MAX_DEGREE
        }) {
            Some(flat) => drop(flats.insert(id, flat)),
            None => graph.for_each_operand(graph[id], |operand| {
                let is_sum = matches!(graph[id], Node::Binary(Binary::Add | Binary::Sub, ..));
                uses.entry(operand).and_modify(|fuses| *fuses = false).or_insert(is_sum);
            }),
        }
    }
    (flats, uses)
}

struct Builder<'a> {
    graph: Graph,
    named: &'a Graph,
    nodes: &'a [NodeId],
    pairs: &'a [Pair],
    /// The node of each symbol that has been built.
    new: Vec<Option<NodeId>>,
}

impl Builder<'_> {
    fn node(&mut self, symbol: Symbol) -> NodeId {
        let symbol = symbol as usize;
        let node = self.new[symbol].unwrap_or_else(|| match self.nodes.get(symbol) {
            // Only a constant is used before its turn.
            Some(&id) => self.graph.insert(self.named[id]),
            None => {
                let (a, b) = self.pairs[symbol - self.nodes.len()];
                let (a, b) = (self.node(a), self.node(b));
                self.graph.binary(Binary::Mul, a, b)
            }
        });
        *self.new[symbol].insert(node)
    }

    /// The newest factor comes last, since the others need not wait for it.
    fn product(&mut self, factors: &[(Symbol, i32)]) -> NodeId {
        let mut powers: Vec<NodeId> = Vec::new();
        for &(symbol, exponent) in factors {
            let base = self.node(symbol);
            powers.push(self.graph.power(base, exponent as u32));
        }
        powers.sort_unstable_by_key(|&id| (self.graph.as_constant(id).is_none(), id));
        let one = self.graph.constant(1.0);
        powers
            .into_iter()
            .fold(one, |product, power| self.graph.binary(Binary::Mul, product, power))
    }
}
