//! One try at the derivatives: from the results or from their slopes, in one direction.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Term};
use super::gradient::without;
use super::monomial::Monomial;
use super::polynomial::Series;
use super::prune::Pruner;
use super::{Direction, Goal, Method, forward, reverse, series};
use crate::derive::cost::operation_count;
use crate::derive::line::Line;
use crate::graph::{Graph, NodeId};

/// Nodes to expand, and the graph that they are in.
pub(super) struct Problem {
    pub graph: Graph,
    /// A derivative comes from the first part that can give it.
    pub parts: Vec<Part>,
}

pub(super) struct Part {
    /// The input that the roots are slopes in; `None` if they are the results themselves.
    pub lead: Option<usize>,
    /// One for each result.
    pub roots: Vec<NodeId>,
    pub pruner: Pruner,
    pub order: usize,
}

impl Problem {
    pub fn of(line: &Line, goal: &Goal) -> Self {
        let pruner = Pruner::new(&line.graph, goal, &line.inputs);
        let whole = Part { lead: None, roots: line.results.clone(), pruner, order: goal.order() };
        Self { graph: line.graph.clone(), parts: vec![whole] }
    }
}

/// What one method makes of it, before its products are regrouped.
pub(super) struct Attempt {
    pub graph: Graph,
    pub outputs: Vec<NodeId>,
    pub method: Method,
    /// Whether terms that are not constants cancelled.
    pub has_cancelled: bool,
    pub operations: usize,
    pub work: usize,
}

/// The expansion of one part.
pub(super) struct Expansion<'a> {
    pub algebra: &'a RefCell<Algebra>,
    pub pruner: &'a Pruner,
    pub order: usize,
    pub budget: usize,
}

impl Expansion<'_> {
    pub fn series(&self, id: NodeId) -> Series {
        let mut series = series::series(self.algebra, id, self.order);
        series.retain(|(monomial, _)| self.pruner.keeps(monomial));
        series
    }

    pub fn is_within_budget(&self) -> bool {
        self.algebra.borrow().work() <= self.budget
    }
}

pub(super) fn expand(
    line: &Line,
    goal: &Goal,
    problem: &Problem,
    direction: Direction,
    budget: usize,
) -> Option<Attempt> {
    let algebra = RefCell::new(Algebra::new(problem.graph.clone(), goal.order() == 1));
    // For each part, for each result.
    let mut coefficients: Vec<Vec<FxHashMap<Monomial, Term>>> = Vec::new();
    for Part { roots, pruner, order, .. } in &problem.parts {
        let expansion = Expansion { algebra: &algebra, pruner, order: *order, budget };
        let series = match direction {
            Direction::Reverse => reverse::propagate(&expansion, roots)?,
            Direction::Forward => forward::propagate(&expansion, roots)?,
        };
        coefficients.push(series.into_iter().map(|series| series.into_iter().collect()).collect());
    }
    let mut algebra = algebra.into_inner();
    let mut outputs: Vec<NodeId> = Vec::new();
    for (result, &value) in line.results.iter().enumerate() {
        for derivative in &goal.entries {
            let source = problem.parts.iter().zip(&coefficients).find_map(|(part, series)| {
                let rest =
                    part.lead.map_or(Some(derivative.clone()), |lead| without(derivative, lead))?;
                Some((part.roots[result], &series[result], rest))
            });
            outputs.push(source.map_or(value, |(root, series, rest)| {
                let monomial: Monomial = rest.iter().map(|&input| line.inputs[input]).collect();
                let coefficient = series.get(&monomial).copied().unwrap_or(Term::ZERO);
                match rest[..] {
                    [] => root,
                    _ if goal.marks_absence => algebra.slope(coefficient),
                    _ => algebra.node(coefficient),
                }
            }));
        }
    }
    Some(Attempt {
        operations: operation_count(&algebra.graph, &outputs),
        outputs,
        method: Method { is_from_gradient: problem.parts[0].lead.is_some(), direction },
        has_cancelled: algebra.has_cancelled,
        work: algebra.work(),
        graph: algebra.graph,
    })
}
