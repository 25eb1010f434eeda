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

use rustc_hash::FxHashMap;
use syn::{Error, Result};

use crate::graph::{Graph, NodeId};
use crate::lower::Lowered;
use crate::optimize::operation_count;
use crate::request::Request;
use algebra::{Algebra, Term};
use monomial::Monomial;
use polynomial::Series;
use prune::Pruner;

/// The most products of terms that one direction may take.
const MAX_WORK: usize = 600_000;

/// A graph that holds the value's nodes, under their old ids, and then the derivatives'.
pub struct Differentiated {
    pub graph: Graph,
    /// For each result in turn, the node of each entry of the request.
    pub outputs: Vec<NodeId>,
    pub direction: Direction,
    operations: usize,
    work: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Reverse,
    Forward,
}

pub fn differentiate(lowered: &Lowered, request: &Request) -> Result<Differentiated> {
    let pruner = Pruner::new(&lowered.graph, request, &lowered.inputs);
    let run =
        |direction: Direction, budget: usize| expand(lowered, request, &pruner, direction, budget);
    // The likelier winner goes first, so that the other can be given up early.
    let [first, second] = match request.inputs.len() <= 2 {
        true => [Direction::Forward, Direction::Reverse],
        false => [Direction::Reverse, Direction::Forward],
    };
    let first = run(first, MAX_WORK);
    let second =
        run(second, first.as_ref().map_or(MAX_WORK, |first| (2 * first.work + 200).min(MAX_WORK)));
    let cheapest = first
        .into_iter()
        .chain(second)
        .min_by_key(|d| (d.operations, d.direction == Direction::Forward));
    cheapest.ok_or_else(|| {
        let message = "this kernel would be too large to compile; \
                       lower `order`, or list the derivatives you need in `select`";
        Error::new(request.module.span(), message)
    })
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
        self.algebra.borrow().work <= self.budget
    }
}

fn expand(
    lowered: &Lowered,
    request: &Request,
    pruner: &Pruner,
    direction: Direction,
    budget: usize,
) -> Option<Differentiated> {
    let algebra = RefCell::new(Algebra::new(lowered.graph.clone()));
    let expansion = Expansion { algebra, pruner, order: request.highest_order(), budget };
    let series = match direction {
        Direction::Reverse => reverse::propagate(&expansion, &lowered.results)?,
        Direction::Forward => forward::propagate(&expansion, &lowered.results)?,
    };
    let mut algebra = expansion.algebra.into_inner();
    let mut outputs: Vec<NodeId> = Vec::new();
    for (&result, series) in lowered.results.iter().zip(series) {
        let coefficients: FxHashMap<Monomial, Term> = series.into_iter().collect();
        for derivative in request.entries() {
            let monomial: Monomial =
                derivative.iter().map(|&input| lowered.inputs[input]).collect();
            let coefficient = coefficients.get(&monomial).copied().unwrap_or(Term::ZERO);
            outputs.push(if derivative.is_empty() { result } else { algebra.node(coefficient) });
        }
    }
    let Algebra { graph, work, .. } = algebra;
    Some(Differentiated {
        operations: operation_count(&graph, &outputs),
        graph,
        outputs,
        direction,
        work,
    })
}
