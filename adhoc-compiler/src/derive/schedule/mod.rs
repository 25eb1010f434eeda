//! Puts a form's nodes among its steps: each where it is first needed, but outside every loop that
//! does not change it. Nodes with derivatives are gathered into small kernels.

mod ahead;
mod elementwise;
mod stretch;
mod sums;
mod vectors;

use std::collections::BTreeSet;

pub use ahead::Ahead;
pub use elementwise::Elementwise;
pub use stretch::Stretch;
pub use sums::Sums;
pub use vectors::Leaves;

use super::hoist::nests;
use crate::form::{Action, Form, Live, Nest, Step, each_step};
use crate::graph::{Node, NodeId};

pub struct Schedule {
    pub form: Form,
    pub items: Vec<Item>,
    pub stretches: Vec<Stretch>,
    /// The nodes that it computes or reads.
    pub nodes: Vec<NodeId>,
}

pub enum Item {
    Node(NodeId),
    /// The stretch of this number.
    Stretch(usize),
    /// Any but a loop.
    Step(Step),
    Loop {
        nest: Nest,
        path: NodeId,
        count: NodeId,
        body: Vec<Item>,
        vectors: Option<Vectors>,
    },
}

/// How several rounds of a loop go in one vector.
pub enum Vectors {
    Sums(Sums),
    Elementwise(Elementwise),
    Ahead(Ahead),
}

/// How exactly it must follow the host.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// To the bit, since its numbers decide which taps it reads.
    Exact,
    Free,
    /// The same, and its rounds may go in vectors.
    InVectors,
}

impl Schedule {
    /// `None` if a stretch is too large to compile.
    pub fn new(form: Form, live: &Live, rounding: Rounding) -> Option<Self> {
        let (graph, mut users) = (&form.graph, vec![Vec::new(); form.graph.len()]);
        let nodes: Vec<NodeId> = graph.ids().filter(|id| live.nodes[id.index()]).collect();
        let mut touches_active = vec![false; graph.len()];
        for &id in &nodes {
            for operand in graph.operands(id) {
                users[operand.index()].push(id);
                touches_active[id.index()] |= graph.is_arithmetic(id)
                    && (graph.is_active(operand) || touches_active[operand.index()]);
            }
        }
        let mut reads = vec![0_usize; graph.len()];
        each_step(&form.steps, &mut |step| {
            step.nodes().iter().for_each(|node| reads[node.index()] += 1)
        });
        form.results.iter().for_each(|result| reads[result.index()] += 1);
        let mut scheduler = Scheduler {
            form: &form,
            live_fields: &live.fields,
            nests: nests(&form),
            users,
            reads,
            touches_active,
            is_done: vec![false; graph.len()],
            stretches: Vec::new(),
            rounding,
        };
        let mut items = scheduler.body(&form.steps, 0)?;
        scheduler.need(&form.results, 0, &mut items)?;
        let stretches = scheduler.stretches;
        Some(Self { form, items, stretches, nodes })
    }

    /// Visits each item, a loop before its body.
    pub fn each_item<'s>(items: &'s [Item], visit: &mut impl FnMut(&'s Item)) {
        for item in items {
            visit(item);
            if let Item::Loop { body, .. } = item {
                Self::each_item(body, visit);
            }
        }
    }
}

struct Scheduler<'a> {
    form: &'a Form,
    live_fields: &'a [bool],
    nests: Vec<Nest>,
    users: Vec<Vec<NodeId>>,
    /// How often each node is read by a step, or is a result.
    reads: Vec<usize>,
    /// Whether each is arithmetic on something with derivatives.
    touches_active: Vec<bool>,
    is_done: Vec<bool>,
    stretches: Vec<Stretch>,
    rounding: Rounding,
}

impl Scheduler<'_> {
    fn body(&mut self, steps: &[Step], nest: Nest) -> Option<Vec<Item>> {
        let mut items: Vec<Item> = Vec::new();
        for step in steps {
            let Action::Repeat { nest: own, count, body } = &step.action else {
                // These do not depend on their paths.
                let skipped =
                    usize::from(matches!(step.action, Action::Set(_) | Action::Load { .. }));
                self.need(&step.nodes()[skipped..], nest, &mut items)?;
                items.push(Item::Step(step.clone()));
                continue;
            };
            self.need(&[step.nodes(), self.invariants(body, *own)].concat(), nest, &mut items)?;
            let (body, vectors) = match self.rounding {
                Rounding::InVectors => self.in_vectors(body, *own)?,
                _ => (self.body(body, *own)?, None),
            };
            items.push(Item::Loop { nest: *own, path: step.path, count: *count, body, vectors });
        }
        Some(items)
    }

    /// The body of a loop, in the first of the ways to use vectors that fits it.
    fn in_vectors(&mut self, body: &[Step], nest: Nest) -> Option<(Vec<Item>, Option<Vectors>)> {
        if let Some((rest, sums)) = self.sums(body, nest) {
            let (last, earlier) = rest.split_last()?;
            let mut items = self.body(earlier, nest)?;
            self.need(
                &sums.leaves.varying.iter().map(|leaf| leaf.0).collect::<Vec<NodeId>>(),
                nest,
                &mut items,
            )?;
            items.extend(self.body(std::slice::from_ref(last), nest)?);
            return Some((items, Some(Vectors::Sums(sums))));
        }
        if !body.iter().any(|step| matches!(step.action, Action::Repeat { .. })) {
            let was_done = self.is_done.clone();
            let items = self.body(body, nest)?;
            if let Some(elementwise) = self.elementwise(&items, nest) {
                return Some((items, Some(Vectors::Elementwise(elementwise))));
            }
            self.is_done = was_done;
        }
        let ahead = self.ahead(body, nest);
        Some((self.body(body, nest)?, ahead.map(Vectors::Ahead)))
    }

    /// What the steps of a loop read that it does not change.
    fn invariants(&self, body: &[Step], nest: Nest) -> Vec<NodeId> {
        let (loops, mut roots) = (&self.form.loops, Vec::new());
        each_step(body, &mut |step| {
            roots.extend(
                &step.nodes()
                    [usize::from(matches!(step.action, Action::Set(_) | Action::Load { .. }))..],
            )
        });
        self.closure(&roots, |id| loops[self.nests[id.index()]].depth >= loops[nest].depth).1
    }

    /// The nodes from `roots` on down for which `is_inside` holds, and the others that they reach.
    fn closure(
        &self,
        roots: &[NodeId],
        is_inside: impl Fn(NodeId) -> bool,
    ) -> (Vec<NodeId>, Vec<NodeId>) {
        let (mut pending, mut inside, mut border) =
            (roots.iter().copied().collect::<BTreeSet<NodeId>>(), Vec::new(), Vec::new());
        while let Some(id) = pending.pop_last() {
            if is_inside(id) {
                inside.push(id);
                pending.extend(self.form.graph.operands(id));
            } else {
                border.push(id);
            }
        }
        inside.reverse();
        border.reverse();
        (inside, border)
    }

    /// Computes `roots`, unless that has been done.
    fn need(&mut self, roots: &[NodeId], nest: Nest, items: &mut Vec<Item>) -> Option<()> {
        let graph = &self.form.graph;
        let is_plain = |this: &Self, id: NodeId| {
            !(this.is_done[id.index()] || graph.is_active(id) && graph.is_arithmetic(id))
        };
        let mut active = self.closure(roots, |id| is_plain(self, id)).1;
        loop {
            active.retain(|id| !self.is_done[id.index()]);
            let (inner, leaves) = self.closure(&active, |id| {
                !self.is_done[id.index()] && self.touches_active[id.index()]
            });
            if leaves.iter().any(|leaf| !self.is_done[leaf.index()]) {
                self.need(&leaves, nest, items)?;
                continue;
            }
            if !inner.is_empty() {
                let stretch = Stretch::new(
                    self.form,
                    nest,
                    (&inner, &leaves),
                    self.escaping(&inner),
                    self.rounding,
                )?;
                stretch.results.iter().for_each(|result| self.is_done[result.index()] = true);
                items.push(Item::Stretch(self.stretches.len()));
                self.stretches.push(stretch);
            }
            break;
        }
        for id in self.closure(roots, |id| is_plain(self, id)).0 {
            self.is_done[id.index()] = true;
            items.extend((!matches!(graph[id], Node::Pair(..))).then_some(Item::Node(id)));
        }
        Some(())
    }

    /// Those of `inner` with derivatives that anything outside it needs.
    fn escaping(&self, inner: &[NodeId]) -> Vec<NodeId> {
        let (graph, mut escapes) = (&self.form.graph, BTreeSet::new());
        for &id in inner.iter().rev() {
            let is_outside = |user: &NodeId| match inner.binary_search(user) {
                Ok(_) => !graph.is_active(*user) && escapes.contains(user),
                Err(_) => !self.is_done[user.index()],
            };
            if self.reads[id.index()] > 0 || self.users[id.index()].iter().any(is_outside) {
                escapes.insert(id);
            }
        }
        escapes.into_iter().filter(|&id| graph.is_active(id)).collect()
    }
}
