//! The places where a formula is 0/0, or one pole less another, or 1 to an infinite power, and yet has a limit.

use std::collections::{BTreeMap, BTreeSet};

use adhoc_core::rules::Binary;

use super::probe::{Approach, Probe, Zero};
use super::shapes::{divisor, factors, has_own_zero, is_carried, is_power, may_cancel, terms};
use crate::form::Nest;
use crate::graph::{Graph, Node, NodeId, Source};

/// A node that shows how near such a place is: a sum by how much it cancels, a power by how near its
/// base is to 1, and else by its size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gauge {
    pub node: NodeId,
    /// Whether it goes as the square of the distance.
    pub is_double: bool,
    /// The first differentiated number that vanishes there. `None` if no input leads away.
    pub root: Option<NodeId>,
}

#[derive(Default)]
pub struct Poles {
    /// For each quotient, product or sum that removes one.
    pub gauges: BTreeMap<NodeId, BTreeSet<Gauge>>,
    /// The sums, their powers and the logarithms that lose digits at one.
    pub lossy: BTreeSet<NodeId>,
    /// The sums that cancel at the zero of any divisor, removable or not.
    pub cancelling: BTreeSet<NodeId>,
}

pub struct Search<'a> {
    pub graph: &'a Graph,
    pub probe: &'a Probe<'a>,
    pub positives: &'a [bool],
    /// The loop that each node changes in.
    pub nests: &'a [Nest],
    pub poles: Poles,
    /// Those that have been looked at, and whether one is removed there.
    pub seen: Vec<(Zero, bool)>,
}

impl Search<'_> {
    /// Looks at the zeros of every divisor. With `all`, those of passive ones too.
    pub fn divisors(&mut self, all: bool) {
        let (graph, mut users) = (self.graph, BTreeMap::<NodeId, Vec<NodeId>>::new());
        for &id in &self.probe.nodes {
            for factor in divisor(graph, graph[id]).into_iter().flat_map(|a| factors(graph, a)) {
                if (all || graph.is_active(factor)) && !self.positives[factor.index()] {
                    users.entry(factor).or_default().push(id);
                }
            }
        }
        let mut order: Vec<NodeId> = users.keys().copied().collect();
        order.sort_by_key(|&factor| (!graph.is_active(factor), graph.is_arithmetic(factor)));
        for factor in order {
            let is_spent = self.probe.is_spent();
            if !is_spent {
                self.at_zeros_of(factor);
            }
            users[&factor].iter().for_each(|&user| self.assume(user, factor, is_spent));
        }
    }

    /// Whether a pole is removed at one of them.
    pub fn at_zeros_of(&mut self, root: NodeId) -> bool {
        let mut is_removed = false;
        for zero in self.probe.zeros(root) {
            let is_same =
                |old: &&(Zero, bool)| old.0.leaf == zero.leaf && (old.0.at - zero.at).abs() < 1e-9;
            let known = self.seen.iter().find(is_same).map(|old| old.1);
            let removes = known.unwrap_or_else(|| self.look(zero));
            self.seen.extend(known.is_none().then_some((zero, removes)));
            is_removed |= removes;
        }
        is_removed
    }

    fn look(&mut self, zero: Zero) -> bool {
        let (graph, near, mut has_found) = (self.graph, self.probe.approach(zero), false);
        for &id in self.probe.nodes.iter().filter(|&&id| graph.is_active(id)) {
            let cancels = self.shrinkage(&near, id).is_some() && terms(graph[id]).is_some();
            self.poles.cancelling.extend(cancels.then_some(id));
            let starts = match graph[id] {
                Node::Binary(Binary::Div, a, b) if near.vanishes(a) && near.vanishes(b) => {
                    vec![a, b]
                }
                Node::Binary(Binary::Div, a, b) if near.blows_up(a) && near.blows_up(b) => {
                    vec![a, b]
                }
                Node::Binary(Binary::Mul, a, b)
                    if [(a, b), (b, a)]
                        .iter()
                        .any(|&(x, y)| near.vanishes(x) && near.blows_up(y)) =>
                {
                    vec![a, b]
                }
                Node::Binary(_, a, _) if cancels && near.blows_up(a) => vec![id],
                Node::Binary(Binary::Powf, ..) if self.shrinkage(&near, id).is_some() => vec![id],
                _ => continue,
            };
            has_found = true;
            self.note(&near, id, starts, graph.is_active(zero.leaf));
        }
        has_found
    }

    /// If a node vanishes by its own doing, how much nearer to zero it is at the nearer point.
    fn shrinkage(&self, near: &Approach, id: NodeId) -> Option<f64> {
        let shrinkage = match terms(self.graph[id]) {
            Some([a, _])
                if may_cancel(self.graph, self.positives, id)
                    && near.size(id) < 0.05 * near.size(a) =>
            {
                near.trend(id) / near.trend(a)
            }
            // One to an infinite power is 0/0 in its logarithm.
            None if let Node::Binary(Binary::Powf, base, exponent) = self.graph[id]
                && near.blows_up(exponent) =>
            {
                near.trend_from(base, 1.0)
            }
            None if has_own_zero(self.graph[id]) => near.trend(id),
            _ => return None,
        };
        (shrinkage < 0.3).then_some(shrinkage)
    }

    /// Gives `place` the first such nodes below `starts` as its gauges. A product of powers has none,
    /// since its derivatives cancel on paper.
    fn note(&mut self, near: &Approach, place: NodeId, starts: Vec<NodeId>, is_active: bool) {
        let mut pending: BTreeMap<NodeId, bool> = starts.into_iter().map(|id| (id, true)).collect();
        let (mut found, mut lossy, mut root) = (Vec::new(), Vec::new(), None);
        while let Some((id, is_first)) = pending.pop_last() {
            let (node, shrinkage) = (self.graph[id], self.shrinkage(near, id));
            found.extend(shrinkage.filter(|_| is_first).map(|shrinkage| (id, shrinkage < 1e-3)));
            lossy.extend(shrinkage.map(|_| id));
            let terms = terms(node).filter(|_| shrinkage.is_some()).into_iter().flatten();
            lossy.extend(terms.filter(|&term| is_power(self.graph[term])));
            root = if self.graph.is_active(id) && near.vanishes(id) && is_active {
                Some(id)
            } else {
                root
            };
            let is_flat_tail =
                matches!(node, Node::Unary(..)) && near.trend(id) < 1e-12 && shrinkage.is_none();
            for operand in self
                .graph
                .operands(id)
                .into_iter()
                .filter(|_| self.graph.is_arithmetic(id) && !is_flat_tail)
            {
                if near.vanishes(operand) || near.blows_up(operand) {
                    *pending.entry(operand).or_default() |= is_first && shrinkage.is_none();
                }
            }
        }
        let gauges = found.iter().map(|&(node, is_double)| Gauge { node, is_double, root });
        if !found.is_empty() {
            self.poles.gauges.entry(place).or_default().extend(gauges);
            self.poles.lossy.extend(lossy);
        }
    }

    /// Takes a quotient for a 0/0 where a probe cannot tell: if its numerator comes from a loop that has
    /// ended, or if probing has taken too long.
    fn assume(&mut self, quotient: NodeId, factor: NodeId, is_spent: bool) {
        let graph = self.graph;
        let Node::Binary(Binary::Div, numerator, _) = graph[quotient] else { return };
        let is_after = |&id: &NodeId| {
            matches!(graph[id], Node::Source(Source::After(_))) && is_carried(graph, id)
        };
        for node in factors(graph, numerator)
            .into_iter()
            .filter(|&id| graph.is_active(id) && graph.is_active(factor))
        {
            let can_vanish = may_cancel(graph, self.positives, node) || has_own_zero(graph[node]);
            if can_vanish
                && (is_spent
                    || graph.is_placed(node)
                        && self.nests[quotient.index()] == 0
                        && self.probe.cone(node).iter().any(is_after))
            {
                let gauge = Gauge { node, is_double: false, root: Some(factor) };
                self.poles.gauges.entry(quotient).or_default().insert(gauge);
                self.poles.lossy.insert(node);
            }
        }
    }
}
