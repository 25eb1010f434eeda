//! Loops that work through lists item by item and carry nothing, as a step of a tree or a grid does.
//! Several rounds of those go in one vector.

use std::collections::BTreeSet;

use super::vectors::{COST_OF_LANE, Leaves, gain};
use super::{Item, Scheduler};
use crate::form::{Action, Alert, Class, Nest, Step};
use crate::graph::{Comparison, Node, NodeId, Sort, Source};

pub struct Elementwise {
    /// The nodes that are worked out in vectors.
    pub vectors: BTreeSet<NodeId>,
    pub leaves: Leaves,
    /// By how much each index changes in a round: 1 or -1.
    pub stride: i64,
    /// Pairs of places, each a buffer and an index, of which one is written. A later round must not
    /// reach the first where an earlier one of the same vector reaches the second.
    pub hazards: Vec<[[NodeId; 2]; 2]>,
    pub classes: BTreeSet<Class>,
}

/// A load or a store.
struct Access {
    place: [NodeId; 2],
    fields: Vec<usize>,
    is_store: bool,
}

impl Scheduler<'_> {
    /// `None` if its rounds depend on one another, or would gain nothing.
    pub(super) fn elementwise(&self, body: &[Item], nest: Nest) -> Option<Elementwise> {
        let (form, graph) = (self.form, &self.form.graph);
        let (mut vectors, mut accesses, mut operands) =
            (BTreeSet::new(), Vec::new(), BTreeSet::new());
        for item in body {
            match item {
                &Item::Node(id) => {
                    let reads_vector =
                        graph.operands(id).iter().any(|operand| vectors.contains(operand));
                    let is_logic = matches!(graph[id], Node::Not(_) | Node::And(..) | Node::Or(..));
                    if matches!(graph[id], Node::Source(Source::Held(_)))
                        || graph.is_arithmetic(id) && (reads_vector || !is_logic)
                    {
                        vectors.insert(id);
                        operands.extend(graph.operands(id));
                    } else if reads_vector {
                        return None;
                    }
                }
                Item::Step(Step { path, action }) => match action {
                    &Action::Load { buffer, index, field, .. } => {
                        accesses.push(Access {
                            place: [buffer, index],
                            fields: vec![field],
                            is_store: false,
                        });
                    }
                    Action::Store { buffer, index, fields } => {
                        operands.extend(fields.iter().map(|field| field.1));
                        operands.extend(graph.as_truth(*path).is_none().then_some(*path));
                        let fields = fields.iter().map(|field| field.0).collect();
                        accesses.push(Access { place: [*buffer, *index], fields, is_store: true });
                    }
                    Action::Alert(Alert::Panic | Alert::Effect)
                        if self.is_interval(*path, false, nest) => {}
                    _ => return None,
                },
                _ => return None,
            }
        }
        let stride =
            self.slope(accesses.first()?.place[1], nest).filter(|slope| slope.abs() == 1)?;
        let classes: BTreeSet<Class> =
            accesses.iter().map(|access| form.fields[access.fields[0]].class).collect();
        let is_flat = |class: &Class| {
            let mut fields = form
                .fields
                .iter()
                .zip(self.live_fields)
                .filter(|(field, is_live)| field.class == *class && **is_live);
            fields.all(|(field, _)| field.content.sort == Sort::Number && !field.content.is_active)
        };
        let is_regular = |Access { place: [buffer, index], .. }: &Access| {
            self.nests[buffer.index()] != nest && self.slope(*index, nest) == Some(stride)
        };
        let leaves = self.leaves(operands.difference(&vectors).copied(), nest);
        let saved: isize = vectors.iter().map(|&id| gain(graph[id])).sum();
        let is_worthwhile = saved > COST_OF_LANE * leaves.gathered() as isize;
        (is_worthwhile && classes.iter().all(is_flat) && accesses.iter().all(is_regular))
            .then_some(())?;
        Some(Elementwise {
            vectors,
            leaves,
            stride,
            hazards: self.hazards(&accesses, stride)?,
            classes,
        })
    }

    /// `None` if a round is known to read what the one before it wrote.
    fn hazards(&self, accesses: &[Access], stride: i64) -> Option<Vec<[[NodeId; 2]; 2]>> {
        let mut hazards = BTreeSet::new();
        for (position, first) in accesses.iter().enumerate() {
            for second in &accesses[position + 1..] {
                if !(first.is_store || second.is_store)
                    || !first.fields.iter().any(|field| second.fields.contains(field))
                {
                    continue;
                }
                let [(a, i), (b, j)] =
                    [first, second].map(|access| self.form.graph.split_offset(access.place[1]));
                match (a == b).then_some(stride * (i - j)) {
                    Some(0..) => {}
                    Some(_) if first.place[0] == second.place[0] => return None,
                    _ => drop(hazards.insert([first.place, second.place])),
                }
            }
        }
        Some(hazards.into_iter().collect())
    }

    /// Whether the rounds in which `mask` has this `truth` lie together, so that the ends speak for all.
    fn is_interval(&self, mask: NodeId, truth: bool, nest: Nest) -> bool {
        match self.form.graph[mask] {
            _ if self.nests[mask.index()] != nest => true,
            Node::Not(inner) => self.is_interval(inner, !truth, nest),
            Node::And(a, b) | Node::Or(a, b) => {
                let is_meet = matches!(self.form.graph[mask], Node::And(..)) == truth;
                let has_fixed = [a, b].iter().any(|side| self.nests[side.index()] != nest);
                (is_meet || has_fixed)
                    && [a, b].iter().all(|&side| self.is_interval(side, truth, nest))
            }
            Node::Compare(op, a, b) => {
                (truth || op != Comparison::Equals)
                    && [a, b].iter().all(|&side| self.slope(side, nest).is_some())
            }
            _ => false,
        }
    }
}
