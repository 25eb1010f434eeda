//! Adds the requested derivatives to a graph, in whichever direction takes fewer operations.

mod reverse;

mod forward;

mod series;

mod prune;

mod polynomial;

mod monomial;

mod symbol;

mod algebra;

mod guard;

mod interner;

use std::cell::RefCell;

use proc_macro2::Span;
use rustc_hash::FxHashMap;
use syn::{Error, Result};

use crate::graph::{Graph, NodeId};
use crate::lower::Lowered;
use crate::optimize::operation_count;
use crate::request::{Derivative, Request};
use algebra::{Algebra, Term};
use monomial::Monomial;
use polynomial::Series;
use prune::Pruner;

/// The most products of terms that one direction may take. Giving up on both takes a few seconds.
const MAX_WORK: usize = 400_000;

/// A graph that holds the value's nodes, under their old ids, and then the derivatives'.
pub struct Differentiated {
    pub graph: Graph,
    /// For each result in turn, the node of each entry of the request.
    pub outputs: Vec<NodeId>,
    /// By base, then by rising degree.
    pub raised: Vec<Raised>,
    pub direction: Direction,
    operations: usize,
    work: usize,
}

/// A node of the derivatives that has `base`, or its reciprocal, as a factor `degree` times.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Raised {
    pub base: NodeId,
    pub degree: u32,
    pub product: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Reverse,
    Forward,
}

/// The derivatives to add.
pub struct Goal {
    /// The inputs of the full tensor, and its order.
    tensor: (Vec<usize>, usize),
    selected: Vec<Derivative>,
    /// The outputs of one result.
    entries: Vec<Derivative>,
    /// Whether a derivative is `-0.0` where the function is flat, and only there.
    marks_absence: bool,
    span: Span,
}

impl Goal {
    pub fn of(request: &Request) -> Self {
        Self {
            tensor: (request.wrt.clone(), request.order),
            selected: request.selected.clone(),
            entries: request.entries().cloned().collect(),
            marks_absence: false,
            span: request.module.span(),
        }
    }

    /// The value and its slope in each of so many inputs, as a tape wants them.
    pub fn slopes(count: usize, span: Span) -> Self {
        Self {
            tensor: ((0..count).collect(), 1),
            selected: Vec::new(),
            entries: [Vec::new()].into_iter().chain((0..count).map(|input| vec![input])).collect(),
            marks_absence: true,
            span,
        }
    }
}

pub fn differentiate(lowered: &Lowered, goal: &Goal) -> Result<Differentiated> {
    let pruner = Pruner::new(&lowered.graph, goal, &lowered.inputs);
    let run =
        |direction: Direction, budget: usize| expand(lowered, goal, &pruner, direction, budget);
    // The likelier winner goes first, so that the other can be given up early.
    let [first, second] = match lowered.inputs.len() <= 2 {
        true => [Direction::Forward, Direction::Reverse],
        false => [Direction::Reverse, Direction::Forward],
    };
    let first = run(first, MAX_WORK);
    let second = run(
        second,
        first.as_ref().map_or(MAX_WORK / 2, |first| (2 * first.work + 200).min(MAX_WORK)),
    );
    let cheapest = first
        .into_iter()
        .chain(second)
        .min_by_key(|d| (d.operations, d.direction == Direction::Forward));
    cheapest.ok_or_else(|| {
        let message = "this kernel would be too large to compile; \
                       lower `order`, or list the derivatives you need in `select`";
        Error::new(goal.span, message)
    })
}

#[cfg(test)]
pub fn differentiate_in(direction: Direction, lowered: &Lowered, goal: &Goal) -> Differentiated {
    let pruner = Pruner::new(&lowered.graph, goal, &lowered.inputs);
    expand(lowered, goal, &pruner, direction, usize::MAX).expect("there is no budget")
}

/// One attempt, in one direction.
struct Expansion<'a> {
    algebra: RefCell<Algebra>,
    pruner: &'a Pruner,
    order: usize,
    budget: usize,
}

impl Expansion<'_> {
    fn series(&self, id: NodeId) -> Series {
        let mut series = series::series(&self.algebra, id, self.order);
        series.retain(|(monomial, _)| self.pruner.keeps(monomial));
        series
    }

    fn is_within_budget(&self) -> bool {
        self.algebra.borrow().work() <= self.budget
    }
}

fn expand(
    lowered: &Lowered,
    goal: &Goal,
    pruner: &Pruner,
    direction: Direction,
    budget: usize,
) -> Option<Differentiated> {
    let algebra = RefCell::new(Algebra::new(lowered.graph.clone()));
    let order = goal.entries.iter().map(Vec::len).max().unwrap_or(0);
    let expansion = Expansion { algebra, pruner, order, budget };
    let series = match direction {
        Direction::Reverse => reverse::propagate(&expansion, &lowered.results)?,
        Direction::Forward => forward::propagate(&expansion, &lowered.results)?,
    };
    let mut algebra = expansion.algebra.into_inner();
    let mut outputs: Vec<NodeId> = Vec::new();
    for (&result, series) in lowered.results.iter().zip(series) {
        let coefficients: FxHashMap<Monomial, Term> = series.into_iter().collect();
        for derivative in &goal.entries {
            let monomial: Monomial =
                derivative.iter().map(|&input| lowered.inputs[input]).collect();
            let coefficient = coefficients.get(&monomial).copied().unwrap_or(Term::ZERO);
            outputs.push(match derivative[..] {
                [] => result,
                _ if goal.marks_absence => algebra.slope(coefficient),
                _ => algebra.node(coefficient),
            });
        }
    }
    let (raised, work, graph) = (algebra.raised(), algebra.work(), algebra.graph);
    Some(Differentiated {
        operations: operation_count(&graph, &outputs),
        graph,
        outputs,
        raised,
        direction,
        work,
    })
}
