//! The guards of a function, and what can be done about each.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::poles::{Gauge, Search};
use super::shapes::{divisor, is_carried};
use crate::form::{Form, Kink, Lowered, each_step};
use crate::graph::{Graph, Nearness, Node, NodeId, Source};

/// In a loop, a distance of more nodes than this is taken for the residual of a solver.
const MOST_PLAIN: usize = 8;

#[derive(Clone)]
pub struct Guard {
    /// The comparison, and the same as it was lowered.
    pub mask: NodeId,
    pub lowered: NodeId,
    pub near: Nearness,
    pub distance: NodeId,
    /// As the user wrote it. `None` for a pattern, or for a test inside a method such as `contains`.
    pub text: Option<String>,
    /// Whether a 0/0 was seen behind it.
    pub has_pole: bool,
    /// Whether nothing else shows how near that is.
    pub is_only_gauge: bool,
    pub fate: Fate,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// It gets the derivatives of its other side, in the rows where it is the limit of that.
    Resolved,
    /// Its other side is no 0/0.
    Shortcut,
    /// Its other side ends there, as at expiry.
    OneSided,
    /// Its other side has passive code, which does not run where it holds.
    Hosted,
    /// The function calls one with a rule of the user's, which cannot be run again.
    Ruled,
}

impl Guard {
    pub fn is_watched(&self) -> bool {
        matches!(self.fate, Fate::Resolved | Fate::Hosted)
    }
}

/// Each comparison with the shape of one, and whether it is in a loop. `ids` are the lowered nodes in `graph`.
pub fn candidates(
    lowered: &Lowered,
    graph: &mut Graph,
    ids: &[NodeId],
    is_live: &[bool],
) -> Vec<(Guard, bool)> {
    let written: FxHashMap<NodeId, &Kink> =
        lowered.kinks.iter().rev().map(|kink| (kink.node, kink)).collect();
    let mut found: BTreeMap<NodeId, (Guard, bool)> = BTreeMap::new();
    for (id, &mask) in lowered.form.graph.ids().zip(ids).filter(|(_, mask)| is_live[mask.index()]) {
        let Some(near) = graph.nearness(mask) else { continue };
        let (kink, distance) = (written.get(&id), graph.distance(near));
        let guard = Guard {
            mask,
            lowered: id,
            near,
            distance,
            text: kink.map(|kink| kink.text.clone()),
            has_pole: false,
            is_only_gauge: false,
            fate: Fate::Resolved,
        };
        found
            .entry(mask)
            .or_insert((guard, kink.map_or(graph.is_placed(mask), |kink| kink.is_in_loop)));
    }
    found.into_values().collect()
}

impl Search<'_> {
    /// `None` if it is rather a test of convergence, or of a floor. `is_opaque` holds if passive code or a
    /// loop may hide a 0/0 from the probe.
    pub fn judged(
        &mut self,
        form: &Form,
        (mut guard, is_in_loop): (Guard, bool),
        is_opaque: bool,
    ) -> Option<Guard> {
        let (graph, probe) = (self.graph, self.probe);
        let is_rooted = |gauge: &Gauge| gauge.root == Some(guard.distance);
        guard.has_pole = !probe.is_spent() && self.at_zeros_of(guard.distance)
            || self.poles.gauges.values().flatten().any(is_rooted);
        let cone = probe.cone(guard.distance);
        let is_plain = cone.len() <= MOST_PLAIN && !cone.iter().any(|&id| is_carried(graph, id));
        if is_in_loop && !guard.has_pole && !is_plain && !probe.is_spent() {
            return None;
        }
        let is_unsure =
            is_opaque || probe.is_spent() || probe.ordinary.iter().any(|value| value.is_nan());
        let sides =
            if probe.is_spent() { Sides::Unknown } else { self.sides(form, guard.distance) };
        let may_have_pole =
            (is_unsure || sides == Sides::Alike) && self.moves_a_divisor(guard.distance);
        guard.fate = match sides {
            Sides::One => Fate::OneSided,
            _ if guard.has_pole || may_have_pole => Fate::Resolved,
            _ => Fate::Shortcut,
        };
        guard.is_only_gauge = self.poles.gauges.is_empty() || !guard.has_pole;
        (guard.text.is_some() || guard.is_watched()).then_some(guard)
    }

    /// Whether one is made of a differentiated number that `distance` is made of, or of what a loop carries.
    fn moves_a_divisor(&self, distance: NodeId) -> bool {
        let (graph, mut moves) = (self.graph, vec![false; self.graph.len()]);
        self.probe
            .cone(distance)
            .into_iter()
            .for_each(|id| moves[id.index()] = graph.is_active(id));
        self.probe.nodes.iter().any(|&id| {
            let is_moved = |operand: &NodeId| moves[operand.index()];
            let divides = divisor(graph, graph[id]).as_ref().is_some_and(is_moved);
            moves[id.index()] |= is_carried(graph, id) || graph.operands(id).iter().any(is_moved);
            divides
        })
    }

    /// What the function is like on the two sides of the zeros of `distance`.
    fn sides(&self, form: &Form, distance: NodeId) -> Sides {
        let (graph, mut ends) = (self.graph, form.results.clone());
        each_step(&form.steps, &mut |step| ends.extend(step.nodes()));
        let each = self.probe.zeros(distance).into_iter().map(|zero| {
            let [above, below] =
                [1e-4, -1e-4].map(|step| self.probe.at(&[(zero.leaf, zero.at + step)]));
            let mut pairs = ends.iter().map(|id| (above[id.index()], below[id.index()]));
            let is_small =
                |id: NodeId| above[id.index()].abs() < 0.01 * self.probe.ordinary[id.index()].abs();
            let divides =
                self.probe.nodes.iter().any(|&id| divisor(graph, graph[id]).is_some_and(is_small));
            match pairs.clone().any(|(a, b)| a.is_nan() != b.is_nan()) {
                true => Sides::One,
                false if divides && pairs.all(|(a, b)| (a - b).abs() <= 0.01 * (1.0 + a.abs())) => {
                    Sides::Alike
                }
                false => Sides::Unknown,
            }
        });
        each.max().unwrap_or(Sides::Unknown)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sides {
    /// It is defined on only one.
    One,
    Unknown,
    /// It has about the same value on both, although something is divided by zero between.
    Alike,
}

/// Whether the host leaves out some live tap wherever `guard` holds.
pub fn hides_taps(lowered: &Lowered, nodes: impl Iterator<Item = Node>, guard: &Guard) -> bool {
    let graph = &lowered.form.graph;
    let mut truths: Vec<Option<bool>> = Vec::with_capacity(graph.len());
    for id in graph.ids() {
        let truth = |id: NodeId| truths[id.index()];
        let either = |a: NodeId, b: NodeId, decisive: bool| match [truth(a), truth(b)] {
            both if both.contains(&Some(decisive)) => Some(decisive),
            [a, b] => a.and(b),
        };
        truths.push(match graph[id] {
            _ if id == guard.lowered => Some(guard.near.truth),
            Node::Not(a) => truth(a).map(|truth| !truth),
            Node::And(a, b) => either(a, b, false),
            Node::Or(a, b) => either(a, b, true),
            _ => graph.as_truth(id),
        });
    }
    let mut taps = nodes.filter_map(|node| match node {
        Node::Source(Source::Tap(tap)) | Node::Logged(tap, _) => {
            Some(&lowered.plan.taps[tap].paths)
        }
        _ => None,
    });
    taps.any(|paths| {
        !paths.is_empty() && paths.iter().all(|path| truths[path.index()] == Some(false))
    })
}
