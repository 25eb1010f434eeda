//! Gathers the arithmetic of a script into as few kernels as its loads allow.
//!
//! When a step first needs a number, one kernel computes that and every other number that is needed
//! later and could be computed by then. What a loop does not change is computed before it.

use std::collections::BTreeSet;

use proc_macro2::Span;
use syn::{Error, Result};

use super::prune::prune;
use super::{Action, Nest, Read, Script, Step, Stretch};
use crate::graph::{Graph, Node, NodeId, Source};
use crate::lower::{Plan, Scripted};

/// A script with its calls of kernels in place.
pub struct Schedule {
    pub graph: Graph,
    pub plan: Plan,
    pub script: Script,
    pub stretches: Vec<Stretch>,
    /// What the script and its kernels are given.
    pub sources: Vec<Source>,
    origins: Vec<Origin>,
}

impl Schedule {
    /// Whether a number is in a register or a kernel's result, rather than the script's to compute.
    pub fn is_in_shadow(&self, id: NodeId) -> bool {
        self.origins[id.index()].reads_shadows
    }
}

/// An error is reported at `span`.
pub fn schedule(scripted: Scripted, span: Span) -> Result<Schedule> {
    let Scripted { graph, plan, mut script, names } = scripted;
    let is_live = prune(&mut script, &graph);
    let mut scheduler = Scheduler {
        graph: &graph,
        names: &names,
        span,
        depths: script.loops.iter().map(|each| each.depth).collect(),
        origins: origins(&graph, &plan, &script),
        stretches: Vec::new(),
    };
    scheduler.block(&mut script.steps, 0)?;
    let Scheduler { stretches, origins, .. } = scheduler;
    let (mut unordered, mut stretches) =
        (stretches.into_iter().map(Some).collect::<Vec<_>>(), Vec::new());
    renumber(&mut script.steps, &mut unordered, &mut stretches);
    let sources = graph.ids().filter(|id| is_live[id.index()]).filter_map(|id| match graph[id] {
        Node::Source(source) => Some(source),
        _ => None,
    });
    Ok(Schedule { sources: sources.collect(), graph, plan, script, stretches, origins })
}

/// Numbers the kernels in the order of the script. Those of inner loops were made first.
fn renumber(steps: &mut [Step], unordered: &mut [Option<Stretch>], ordered: &mut Vec<Stretch>) {
    for step in steps {
        match &mut step.action {
            Action::Call(number) => {
                ordered.extend(unordered[std::mem::replace(number, ordered.len())].take())
            }
            Action::Rounds { body, .. } => renumber(body, unordered, ordered),
            _ => {}
        }
    }
}

/// What must have happened before a node can be computed.
#[derive(Clone, Copy, Default)]
struct Origin {
    /// That of the innermost loop that changes it.
    depth: usize,
    /// How many registers there must be.
    time: usize,
    reads_shadows: bool,
}

fn origins(graph: &Graph, plan: &Plan, script: &Script) -> Vec<Origin> {
    let mut origins: Vec<Origin> = Vec::with_capacity(graph.len());
    for id in graph.ids() {
        let mut origin = Origin::default();
        if let Node::Source(source) = graph[id] {
            let nest = match source {
                Source::Tap(tap) => plan.nest(plan.taps[tap].frame),
                Source::Round(nest) => nest,
                _ => source.register().map_or(0, |register| script.registers[register].nest),
            };
            origin = Origin {
                depth: script.loops[nest].depth,
                time: source.register().map_or(0, |register| register + 1),
                reads_shadows: matches!(source, Source::Held(_)),
            };
        }
        graph.for_each_operand(graph[id], |operand| {
            let other = origins[operand.index()];
            origin.depth = origin.depth.max(other.depth);
            origin.time = origin.time.max(other.time);
            origin.reads_shadows |= other.reads_shadows;
        });
        origins.push(origin);
    }
    origins
}

struct Scheduler<'a> {
    graph: &'a Graph,
    names: &'a [(String, NodeId, bool)],
    span: Span,
    depths: Vec<usize>,
    origins: Vec<Origin>,
    stretches: Vec<Stretch>,
}

impl Scheduler<'_> {
    /// Adds the calls to `steps`, and returns the numbers that they need from further out.
    fn block(&mut self, steps: &mut Vec<Step>, nest: Nest) -> Result<BTreeSet<NodeId>> {
        let depth = self.depths[nest];
        let mut outer: BTreeSet<NodeId> = BTreeSet::new();
        let mut needs: Vec<BTreeSet<NodeId>> = Vec::new();
        for step in steps.iter_mut() {
            let (own, invariant): (_, BTreeSet<NodeId>) = self
                .needs(step)?
                .into_iter()
                .partition(|id| self.origins[id.index()].depth == depth);
            outer.extend(invariant);
            needs.push(own);
        }

        let mut pending: BTreeSet<NodeId> = needs.iter().flatten().copied().collect();
        let mut computed: BTreeSet<NodeId> = BTreeSet::new();
        for (step, needs) in std::mem::take(steps).into_iter().zip(needs) {
            if !needs.is_disjoint(&pending) {
                let is_ready = |id: &NodeId| self.origins[id.index()].time <= step.time;
                let results: Vec<NodeId> = pending.extract_if(.., is_ready).collect();
                let is_invariant =
                    |id: NodeId| self.graph.is_active(id) && self.origins[id.index()].depth < depth;
                let is_leaf = |id: NodeId| computed.contains(&id) || is_invariant(id);
                let stretch =
                    Stretch::new(self.graph, self.names, nest, results, is_leaf, self.span)?;
                outer.extend(
                    stretch.active.iter().filter(|&&id| is_invariant(id) && self.takes_kernel(id)),
                );
                computed.extend(&stretch.results);
                steps.push(Step { action: Action::Call(self.stretches.len()), ..step });
                self.stretches.push(stretch);
            }
            steps.push(step);
        }
        Ok(outer)
    }

    /// The numbers that kernels must have computed before `step`.
    fn needs(&mut self, step: &mut Step) -> Result<BTreeSet<NodeId>> {
        let mut needs = match &mut step.action {
            Action::Rounds { nest, body, .. } => self.block(body, *nest)?,
            _ => BTreeSet::new(),
        };
        for read in step.reads() {
            match read {
                Read::Number(id) if self.takes_kernel(id) => needs.extend([id]),
                Read::Passive(id) if self.origins[id.index()].reads_shadows => {
                    let message = "the tape cannot read one of this function's conditions; \
                                   give each that tests a differentiated value a name with `let`";
                    return Err(Error::new(self.span, message));
                }
                _ => {}
            }
        }
        Ok(needs)
    }

    fn takes_kernel(&self, id: NodeId) -> bool {
        self.origins[id.index()].reads_shadows && !matches!(self.graph[id], Node::Source(_))
    }
}
