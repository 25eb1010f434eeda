//! Higher derivatives as those of the gradient.
//!
//! Terms that cancel at order 1 go on cancelling at every order, but there only between sums, where
//! it cannot be seen. Differentiating the simplified gradient never makes them.

use super::prune::Pruner;
use super::{Direction, Goal, Part, Problem, expand};
use crate::derive::line::Line;
use crate::graph::NodeId;

/// `goal` as a problem in the first derivatives, if anything cancels in those.
pub(super) fn simplified(line: &Line, goal: &Goal, budget: usize) -> Option<Problem> {
    // A rule of the user's own supplies numbers, which cannot be differentiated again.
    if goal.order() < 2 || !line.graph.supplied.is_empty() {
        return None;
    }
    let count = line.inputs.len();
    let slopes = Goal { marks_absence: false, ..Goal::slopes(count) };
    let first = expand(line, &slopes, &Problem::of(line, &slopes), Direction::Reverse, budget)
        .filter(|first| first.has_cancelled)?;

    let parts = (0..count).map(|lead| {
        let rest = in_slope(goal, lead);
        let rows = first.outputs.chunks(1 + count);
        Part {
            lead: Some(lead),
            roots: rows.map(|row| row[1 + lead]).collect::<Vec<NodeId>>(),
            pruner: Pruner::new(&first.graph, &rest, &line.inputs),
            order: rest.order(),
        }
    });
    Some(Problem { parts: parts.collect(), graph: first.graph })
}

/// What `goal` asks of the slope in `lead`, where the slopes in earlier inputs have had their turn.
fn in_slope(goal: &Goal, lead: usize) -> Goal {
    let rests = |derivatives: &[Vec<usize>]| -> Vec<Vec<usize>> {
        let open = derivatives.iter().filter(|d| d.iter().all(|&input| input >= lead));
        open.filter_map(|derivative| without(derivative, lead)).collect()
    };
    let (inputs, order) = &goal.tensor;
    let open = inputs.iter().copied().filter(|&input| input >= lead);
    Goal {
        tensor: (open.collect(), if inputs.contains(&lead) { order.saturating_sub(1) } else { 0 }),
        selected: rests(&goal.selected),
        entries: rests(&goal.entries),
        ..*goal
    }
}

/// `derivative` less one `input`, if it has that.
pub(super) fn without(derivative: &[usize], input: usize) -> Option<Vec<usize>> {
    let position = derivative.iter().position(|&other| other == input)?;
    Some([&derivative[..position], &derivative[position + 1..]].concat())
}
