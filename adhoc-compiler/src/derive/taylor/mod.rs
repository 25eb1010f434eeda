//! Adds the requested derivatives to a graph, by whichever method takes fewer operations.

mod attempt;

mod reverse;

mod forward;

mod gradient;

mod stretch;

mod series;

mod prune;

mod polynomial;

mod monomial;

mod symbol;

mod algebra;

mod regroup;

mod pairs;

mod identity;

mod normal_form;

mod factors;

mod powers;

mod guard;

mod interner;

use crate::derive::line::Line;
use crate::graph::{Graph, NodeId};
use attempt::{Attempt, Expansion, Part, Problem, expand};
use regroup::regrouped;

/// The most products of terms that one attempt may take. Giving up on all takes a few seconds.
const MAX_WORK: usize = 400_000;

/// A graph that holds the value's nodes, under their old ids, and then the derivatives'.
pub struct Differentiated {
    pub graph: Graph,
    /// For each result in turn, the node of each entry of the request.
    pub outputs: Vec<NodeId>,
    pub raised: Vec<Raised>,
    pub method: Method,
}

/// A node of the derivatives that has `base`, or its reciprocal, as a factor `degree` times.
pub struct Raised {
    pub base: NodeId,
    pub degree: u32,
    pub product: NodeId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Method {
    /// Whether the higher derivatives are those of a simplified gradient.
    pub is_from_gradient: bool,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    #[default]
    Reverse,
    Forward,
}

/// The numbers of the inputs that it is taken in, ascending, with repeats.
type Derivative = Vec<usize>;

/// The derivatives to add.
pub struct Goal {
    /// The inputs of the full tensor, and its order.
    tensor: (Vec<usize>, usize),
    selected: Vec<Derivative>,
    /// The outputs of one result.
    pub entries: Vec<Derivative>,
    /// Whether a derivative is `-0.0` where the function is flat, and only there.
    marks_absence: bool,
}

impl Goal {
    pub fn new(
        tensor: (Vec<usize>, usize),
        selected: Vec<Derivative>,
        entries: Vec<Derivative>,
    ) -> Self {
        Self { tensor, selected, entries, marks_absence: false }
    }

    /// The value and its slope in each of so many inputs, as a tape wants them.
    pub fn slopes(count: usize) -> Self {
        Self {
            tensor: ((0..count).collect(), 1),
            selected: Vec::new(),
            entries: [Vec::new()].into_iter().chain((0..count).map(|input| vec![input])).collect(),
            marks_absence: true,
        }
    }

    pub fn order(&self) -> usize {
        self.entries.iter().map(Vec::len).max().unwrap_or(0)
    }
}

fn problems(line: &Line, goal: &Goal) -> impl Iterator<Item = Problem> {
    gradient::simplified(line, goal, MAX_WORK / 16).into_iter().chain([Problem::of(line, goal)])
}

/// `None` if that would be too large to compile.
pub fn differentiate(line: &Line, goal: &Goal) -> Option<Differentiated> {
    // The likelier winner goes first, so that the others can be given up early.
    let directions = match line.inputs.len() <= 2 {
        true => [Direction::Forward, Direction::Reverse],
        false => [Direction::Reverse, Direction::Forward],
    };
    let problems: Vec<Problem> = problems(line, goal).collect();
    let attempts = directions.iter().flat_map(|&d| problems.iter().map(move |p| (p, d)));
    let (mut cheapest, mut allowance): (Option<Attempt>, usize) = (None, MAX_WORK);
    for (problem, direction) in attempts {
        let budget = cheapest.as_ref().map_or(allowance, |best| allowance.min(2 * best.work + 200));
        let attempt = expand(line, goal, problem, direction, budget);
        allowance /= if attempt.is_some() { 1 } else { 2 };
        cheapest = cheapest.into_iter().chain(attempt).min_by_key(|d| (d.operations, d.method));
    }
    cheapest.map(|cheapest| regrouped(&line.graph, &cheapest))
}

/// The outcome of each method.
#[cfg(test)]
pub fn differentiate_every_way(line: &Line, goal: &Goal) -> Vec<Differentiated> {
    let attempts = problems(line, goal).flat_map(|problem| {
        [Direction::Reverse, Direction::Forward].map(|direction| {
            expand(line, goal, &problem, direction, usize::MAX)
                .map(|attempt| regrouped(&line.graph, &attempt))
                .expect("there is no budget")
        })
    });
    attempts.collect()
}
