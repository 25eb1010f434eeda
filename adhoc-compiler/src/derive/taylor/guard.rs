//! Guards: conditions outside which a term is exactly zero, whatever it is multiplied by.
//!
//! They keep a NaN in the branch not taken, or an infinity beside a flat function, out of a
//! derivative. Carried beside the terms, they cost an operation only where different ones meet.

use std::rc::Rc;

use adhoc_core::rules::Unary;

use super::interner::Interner;
use crate::graph::{Comparison, Graph, Node, NodeId};

/// A disjunction of more masks than this is not simplified.
const MAX_CASES: usize = 8;

/// A conjunction of masks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Guard(u32);

impl Guard {
    pub const ALWAYS: Self = Self(0);
}

pub(super) struct Guards {
    lists: Interner<NodeId>,
    pub masks_visited: usize,
}

impl Guards {
    pub fn new() -> Self {
        Self { lists: Interner::new(), masks_visited: 0 }
    }

    pub fn masks(&self, guard: Guard) -> Rc<[NodeId]> {
        self.lists.list(guard.0)
    }

    /// `None` if `mask` never holds.
    pub fn of(&mut self, graph: &Graph, mask: NodeId) -> Option<Guard> {
        self.normalized(graph, conjuncts(graph, mask))
    }

    /// `None` if they never hold together.
    pub fn both(&mut self, graph: &Graph, a: Guard, b: Guard) -> Option<Guard> {
        if a == b || b == Guard::ALWAYS {
            return Some(a);
        }
        if a == Guard::ALWAYS {
            return Some(b);
        }
        self.normalized(graph, [self.lists.list(a.0), self.lists.list(b.0)].concat())
    }

    /// A guard that holds wherever one of `guards` does.
    pub fn any(&mut self, graph: &mut Graph, guards: &[Guard]) -> Guard {
        let lists: Vec<_> = guards.iter().map(|guard| self.lists.list(guard.0)).collect();
        self.masks_visited += lists.iter().map(|list| list.len()).sum::<usize>();
        let mut shared: Vec<NodeId> = lists[0].to_vec();
        shared.retain(|mask| lists.iter().all(|list| list.binary_search(mask).is_ok()));
        let mut cases: Vec<NodeId> = Vec::new();
        for list in &lists {
            let own = all(graph, list.iter().filter(|mask| shared.binary_search(mask).is_err()));
            cases.extend(disjuncts(graph, own));
        }
        // In one order and with no case that another covers, so that equal guards are one node.
        cases.sort_unstable();
        cases.dedup();
        let terms: Vec<Vec<NodeId>> = cases.iter().map(|&case| conjuncts(graph, case)).collect();
        let mut either = graph.truth(false);
        for (&case, own) in cases.iter().zip(&terms) {
            let covers = |other: &Vec<NodeId>| {
                other.len() < own.len() && other.iter().all(|mask| own.contains(mask))
            };
            if cases.len() > MAX_CASES || !terms.iter().any(covers) {
                either = graph.or(either, case);
            }
        }
        shared.extend(conjuncts(graph, either));
        self.normalized(graph, shared).unwrap_or(Guard::ALWAYS)
    }

    /// The mask for what `guard` asks beyond `given`.
    pub fn mask(&self, graph: &mut Graph, guard: Guard, given: Guard) -> NodeId {
        let given = self.lists.list(given.0);
        all(
            graph,
            self.lists.list(guard.0).iter().filter(|mask| given.binary_search(mask).is_err()),
        )
    }

    fn normalized(&mut self, graph: &Graph, mut masks: Vec<NodeId>) -> Option<Guard> {
        self.masks_visited += masks.len();
        masks.sort_unstable();
        masks.dedup();
        let holds = |mask: NodeId| masks.binary_search(&mask).is_ok();
        let is_refuted = |&mask: &NodeId| match graph[mask] {
            Node::Truth(truth) => !truth,
            Node::Not(inner) => holds(inner),
            _ => false,
        };
        if masks.iter().any(is_refuted) {
            return None;
        }
        let is_implied = |mask: NodeId| match graph[mask] {
            Node::Truth(_) => true,
            Node::Or(..) => {
                let cases = disjuncts(graph, mask);
                cases.iter().any(|&case| conjuncts(graph, case).into_iter().all(holds))
            }
            _ => excluded(graph, mask).is_some_and(|(x, number)| {
                number.is_infinite() && masks.iter().any(|&other| says_finite(graph, other, &[x]))
            }),
        };
        let kept: Vec<NodeId> = masks.iter().copied().filter(|&mask| !is_implied(mask)).collect();
        Some(Guard(self.lists.number(&kept)))
    }
}

/// A node and a constant, if `mask` says that they differ.
pub(super) fn excluded(graph: &Graph, mask: NodeId) -> Option<(NodeId, f64)> {
    let Node::Not(inner) = graph[mask] else { return None };
    let Node::Compare(Comparison::Equals, x, constant) = graph[inner] else { return None };
    Some((x, graph.as_constant(constant)?))
}

/// Whether `mask` says that one of `arguments` is not infinite, and no more.
pub(super) fn says_finite(graph: &Graph, mask: NodeId, arguments: &[NodeId]) -> bool {
    matches!(excluded(graph, mask), Some((size, f64::INFINITY))
        if matches!(graph[size], Node::Unary(Unary::Abs, x) if arguments.contains(&x)))
}

fn conjuncts(graph: &Graph, mask: NodeId) -> Vec<NodeId> {
    let (mut pending, mut found) = (vec![mask], Vec::new());
    while let Some(mask) = pending.pop() {
        match graph[mask] {
            Node::And(a, b) => pending.extend([a, b]),
            _ => found.push(mask),
        }
    }
    found
}

/// The cases of `mask`, opened until there are `MAX_CASES`.
fn disjuncts(graph: &Graph, mask: NodeId) -> Vec<NodeId> {
    let (mut pending, mut found) = (vec![mask], Vec::new());
    while let Some(mask) = pending.pop() {
        match graph[mask] {
            Node::Or(a, b) if pending.len() + found.len() + 2 <= MAX_CASES => {
                pending.extend([a, b])
            }
            _ => found.push(mask),
        }
    }
    found
}

fn all<'a>(graph: &mut Graph, masks: impl Iterator<Item = &'a NodeId>) -> NodeId {
    let always = graph.truth(true);
    masks.fold(always, |all, &mask| graph.and(all, mask))
}
