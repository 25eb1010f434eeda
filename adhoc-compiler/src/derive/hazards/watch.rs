//! The arithmetic that measures a row's hazards, as `adhoc_core::careful::is_hazardous` takes them.
//!
//! The measures flow with the values, so that nothing counts on a side of a branch that is not taken.

use std::collections::BTreeSet;

use adhoc_core::WIDEST_GUARD;
use adhoc_core::rules::{Binary, Unary};

use super::differences::Differences;
use super::guards::Guard;
use super::poles::{Gauge, Poles};
use super::shapes::{factors, has_own_zero, is_logarithm, is_power, singular_operand, terms};
use crate::form::Nest;
use crate::graph::{Comparison, Graph, Node, NodeId};

/// Added to a size, so that an exact zero gives a large ratio and no NaN.
const TINY: f64 = 1e-100;

/// A longer list is replaced by its greatest.
const MOST_APART: usize = 4;

/// In a function with loops, a 0/0 counts as no nearer than this over the size of its root. A small
/// step makes a tree's probabilities cancel, but far from any singularity in the inputs.
const ROOT_SCALE: f64 = 5.0;

/// Numbers of which only the greatest matters.
type Greatest = BTreeSet<NodeId>;

#[derive(Clone, Default)]
pub struct Measures {
    /// The error of a number in roundings of itself, where that may be more than a few.
    pub loss: Greatest,
    /// The same error as a size, which a chain of sums can add up without dividing.
    magnitude: Option<NodeId>,
    pub nearness: Greatest,
    pub backward: Greatest,
}

/// What has been found in a graph.
pub struct Findings<'a> {
    pub poles: &'a Poles,
    pub differences: &'a Differences,
    pub guards: &'a [Guard],
    pub positives: &'a [bool],
    /// The loop that each node changes in. `None` for a straight line.
    pub nests: Option<&'a [Nest]>,
}

pub struct Watch<'a> {
    pub graph: &'a mut Graph,
    findings: Findings<'a>,
    pub measures: Vec<Measures>,
}

impl<'a> Watch<'a> {
    pub fn new(graph: &'a mut Graph, nodes: &[NodeId], findings: Findings<'a>) -> Self {
        // A loss after the last curved node is the result's own, and its derivatives do not share it.
        let curved =
            findings.differences.curved.values().flatten().chain(findings.poles.gauges.keys());
        let singular = nodes.iter().filter_map(|&id| singular_operand(graph, graph[id]));
        let matters = graph.reachable(&singular.chain(curved.copied()).collect::<Vec<NodeId>>());
        let mut watch = Self { measures: vec![Measures::default(); graph.len()], graph, findings };
        for &id in nodes {
            watch.measures[id.index()] = watch.measured(id, matters[id.index()]);
        }
        watch
    }

    /// Those of `id` as `user` gets them. What a loop does not change is watched once, outside it.
    fn of(&self, id: NodeId, user: NodeId) -> Measures {
        let is_outside =
            self.findings.nests.is_some_and(|nests| nests[id.index()] != nests[user.index()]);
        if is_outside { Measures::default() } else { self.measures[id.index()].clone() }
    }

    fn measured(&mut self, id: NodeId, matters: bool) -> Measures {
        let node = self.graph[id];
        if let Some(guard) =
            self.findings.guards.iter().find(|guard| guard.mask == id && guard.is_watched())
        {
            return self.of_guard(guard);
        }
        let is_logic = matches!(node, Node::Not(_) | Node::And(..) | Node::Or(..));
        if !(is_logic || node.carries_derivatives() && self.graph.is_arithmetic(id)) {
            return Measures::default();
        }
        let operands: Vec<Measures> =
            self.graph.operands(id).into_iter().map(|a| self.of(a, id)).collect();
        let mut own = match (node, &operands[..]) {
            (Node::Select(mask, ..), [guard, a, b]) => {
                let chosen = self.chosen(mask, a, b);
                self.united(&[guard.clone(), chosen])
            }
            _ => self.united(&operands),
        };
        let Findings { poles, differences, .. } = self.findings;
        let is_lossy = poles.lossy.contains(&id) || differences.sums.contains(&id);
        if matters && (is_lossy || !own.loss.is_empty()) {
            match node {
                _ if let Some([a, b]) = terms(node) => {
                    let [a, b] =
                        [(a, &operands[0]), (b, &operands[1])].map(|(x, of)| self.magnitude(x, of));
                    let magnitude = self.graph.binary(Binary::Add, a, b);
                    (own.magnitude, own.loss) =
                        (Some(magnitude), [self.over(magnitude, id)].into());
                }
                _ if is_logarithm(node) => {
                    let loss = self.greatest(&own.loss, 1.0);
                    own.loss = [self.over(loss, id)].into();
                }
                Node::Binary(_, _, exponent) if is_power(node) => {
                    let (loss, times) =
                        (self.greatest(&operands[0].loss, 1.0), self.size(exponent));
                    own.loss = [self.graph.binary(Binary::Mul, loss, times), loss].into();
                }
                Node::Unary(Unary::Abs, _) => {}
                // The error of an argument is the relative error of its exponential, and so on.
                Node::Unary(_, a)
                    if singular_operand(self.graph, node).is_none() && !has_own_zero(node) =>
                {
                    own.loss = [self.magnitude(a, &operands[0]), self.graph.constant(1.0)].into();
                }
                _ => {}
            }
        }
        for &gauge in poles.gauges.get(&id).into_iter().flatten() {
            own.nearness.insert(self.nearness(gauge));
        }
        for &operand in differences.curved.get(&id).into_iter().flatten() {
            let of = self.of(operand, id);
            let is_relative =
                singular_operand(self.graph, node).is_some() || !matches!(node, Node::Unary(..));
            own.backward.extend((!is_relative).then(|| self.magnitude(operand, &of)));
            own.backward.extend(of.loss);
        }
        own
    }

    fn of_guard(&mut self, guard: &Guard) -> Measures {
        let mut holds = if guard.near.truth { guard.mask } else { self.graph.not(guard.mask) };
        if let Some(band) = guard.near.band {
            let widest = self.graph.constant(WIDEST_GUARD);
            let is_narrow = self.graph.compare(Comparison::AtMost, band, widest);
            holds = self.graph.and(holds, is_narrow);
        }
        // A round at time zero has `a * t` zero whatever `a` is, and its guard is then right as it stands.
        if self.findings.nests.is_some_and(|nests| nests[guard.mask.index()] > 0) {
            let mut moving = factors(self.graph, guard.distance);
            moving.retain(|&factor| self.graph.is_active(factor));
            let each: Greatest = moving
                .into_iter()
                .map(|factor| self.relative_nearness(factor, WIDEST_GUARD))
                .collect();
            let (nearest, one) = (self.greatest(&each, 1.0), self.graph.constant(1.0));
            let is_small = self.graph.compare(Comparison::AtMost, one, nearest);
            holds = self.graph.and(holds, is_small);
        }
        let mut own = Measures::default();
        // With no 0/0 in sight, its own distance has to do.
        let beside = match guard.is_only_gauge {
            true => self.relative_nearness(guard.distance, 1.0),
            false => self.graph.constant(0.0),
        };
        own.loss.extend(self.graph.as_constant(beside).is_none().then_some(beside));
        let infinity = self.graph.constant(f64::INFINITY);
        own.nearness.insert(self.graph.select(holds, infinity, beside));
        own
    }

    fn nearness(&mut self, Gauge { node, is_double, root }: Gauge) -> NodeId {
        let one = self.graph.constant(1.0);
        let Some(root) = root else { return one };
        let scale = terms(self.graph[node]).map_or(one, |[a, _]| self.size(a));
        let ratio = match self.graph[node] {
            Node::Binary(Binary::Powf, base, _) => {
                let size = self.size(base);
                let excess = self.graph.binary(Binary::Sub, size, one);
                self.over(one, excess)
            }
            _ => self.over(scale, node),
        };
        let nearness = if is_double { self.graph.unary(Unary::Sqrt, ratio) } else { ratio };
        if self.findings.nests.is_none() {
            return nearness;
        }
        let most = self.relative_nearness(root, ROOT_SCALE);
        self.at_most(nearness, most)
    }

    pub fn at_most(&mut self, number: NodeId, most: NodeId) -> NodeId {
        let is_less = self.graph.compare(Comparison::Below, most, number);
        self.graph.select(is_less, most, number)
    }

    /// `scale` over the size of `distance`, which for a difference of large terms is relative to those.
    fn relative_nearness(&mut self, distance: NodeId, scale: f64) -> NodeId {
        let (mut unit, scale) = (self.graph.constant(1.0), self.graph.constant(scale));
        if let Some([a, _]) = terms(self.graph[distance]) {
            let size = self.size(a);
            unit = self.graph.binary(Binary::Add, unit, size);
        }
        let scale = self.graph.binary(Binary::Mul, scale, unit);
        self.over(scale, distance)
    }

    fn chosen(&mut self, mask: NodeId, a: &Measures, b: &Measures) -> Measures {
        let mut choose = |a: &Greatest, b: &Greatest, least: f64| -> Greatest {
            if a == b {
                return a.clone();
            }
            let [a, b] = [a, b].map(|side| self.greatest(side, least));
            [self.graph.select(mask, a, b)].into()
        };
        Measures {
            loss: choose(&a.loss, &b.loss, 1.0),
            magnitude: None,
            nearness: choose(&a.nearness, &b.nearness, 0.0),
            backward: choose(&a.backward, &b.backward, 0.0),
        }
    }

    pub fn united(&mut self, all: &[Measures]) -> Measures {
        let mut unite = |part: fn(&Measures) -> &Greatest| -> Greatest {
            let union: Greatest = all.iter().flat_map(part).copied().collect();
            if union.len() > MOST_APART { [self.greatest(&union, 0.0)].into() } else { union }
        };
        Measures {
            loss: unite(|m| &m.loss),
            magnitude: None,
            nearness: unite(|m| &m.nearness),
            backward: unite(|m| &m.backward),
        }
    }

    /// The loss, the nearness, and the loss of back-propagation. The first matters only with the second.
    pub fn totals(&mut self, measures: &Measures) -> [NodeId; 3] {
        let loss = if measures.nearness.is_empty() { &Greatest::new() } else { &measures.loss };
        [(loss, 1.0), (&measures.nearness, 0.0), (&measures.backward, 0.0)]
            .map(|(all, least)| self.greatest(all, least))
    }

    /// `otherwise` if there are none.
    fn greatest(&mut self, numbers: &Greatest, otherwise: f64) -> NodeId {
        let greater = numbers.iter().copied().reduce(|a, b| {
            let is_less = self.graph.compare(Comparison::Below, a, b);
            self.graph.select(is_less, b, a)
        });
        greater.unwrap_or_else(|| self.graph.constant(otherwise))
    }

    /// The error of `id`, in roundings of 1.
    fn magnitude(&mut self, id: NodeId, of: &Measures) -> NodeId {
        match of.magnitude {
            Some(magnitude) => magnitude,
            None if of.loss.is_empty() => self.size(id),
            None => {
                let (loss, size) = (self.greatest(&of.loss, 1.0), self.safe_size(id));
                self.graph.binary(Binary::Mul, loss, size)
            }
        }
    }

    fn over(&mut self, numerator: NodeId, id: NodeId) -> NodeId {
        let size = self.safe_size(id);
        self.graph.binary(Binary::Div, numerator, size)
    }

    fn safe_size(&mut self, id: NodeId) -> NodeId {
        let (size, tiny) = (self.size(id), self.graph.constant(TINY));
        self.graph.binary(Binary::Add, size, tiny)
    }

    /// In a function with loops, without the derivatives that its registers would carry along.
    fn size(&mut self, id: NodeId) -> NodeId {
        let is_detached = self.findings.nests.is_some() && self.graph.is_active(id);
        let plain = if is_detached { self.graph.unary(Unary::Detach, id) } else { id };
        if self.findings.positives.get(id.index()) == Some(&true) {
            plain
        } else {
            self.graph.unary(Unary::Abs, plain)
        }
    }
}
