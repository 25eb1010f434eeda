//! Counters in loops, which change by the same step in every round, and the lists that grow with them.

use rustc_hash::FxHashMap;

use crate::form::{Action, Form, Nest, Register, Step};
use crate::graph::{Graph, Node, NodeId, Sort, Source, WholeOp};

/// `form` with each counter worked out from its round, and with room made before a loop for all that
/// it pushes. Rounds that only push are then independent.
pub fn without_counters(mut form: Form) -> Form {
    let (mut steps, mut found) = (std::mem::take(&mut form.steps), Found::default());
    found.search(&mut form, &mut steps);
    form.steps = steps;
    let replace = |graph: &mut Graph, (_, new): (NodeId, &[NodeId]), node: Node| {
        let Node::Source(source @ (Source::Held(register) | Source::After(register))) = node else {
            return None;
        };
        if let Some(&grown) = found.lists.get(&register) {
            return Some(graph.leaf(Node::Source(Source::Held(grown)), Sort::Buffer, false));
        }
        let &Counter { nest, first, step, rounds } = found.counters.get(&register)?;
        let (first, step, zero) = (*new.get(first.index())?, graph.integer(step), graph.integer(0));
        let rounds = match source {
            Source::Held(_) => graph.source(Source::Round(nest)),
            _ => graph.whole(WholeOp::Max, *new.get(rounds?.index())?, zero),
        };
        let change = graph.whole(WholeOp::Mul, rounds, step);
        Some(graph.whole(WholeOp::Add, first, change))
    };
    form.rewritten(Graph::default(), replace).0
}

#[derive(Default)]
struct Found {
    counters: FxHashMap<Register, Counter>,
    /// For the register of a list that a loop pushes to, that of its buffer with room for all.
    lists: FxHashMap<Register, Register>,
}

struct Counter {
    nest: Nest,
    first: NodeId,
    step: i64,
    /// `None` if an exit can end the loop sooner.
    rounds: Option<NodeId>,
}

/// What a loop's registers hold before it, and after a round.
struct Carried(Vec<(Register, NodeId)>, Vec<(Register, NodeId)>);

fn value(pairs: &[(Register, NodeId)], register: Register) -> Option<NodeId> {
    Some(pairs.iter().find(|pair| pair.0 == register)?.1)
}

fn held(graph: &Graph, node: NodeId) -> Option<Register> {
    if let Node::Source(Source::Held(register)) = graph[node] { Some(register) } else { None }
}

impl Found {
    fn search(&mut self, form: &mut Form, steps: &mut Vec<Step>) {
        for mut step in std::mem::take(steps) {
            if let Action::Repeat { nest, count, body } = &mut step.action {
                self.search(form, body);
                let ends = [steps.last(), body.last()].map(|end| end.map(|end| &end.action));
                if let [Some(Action::Set(firsts)), Some(Action::Set(nexts))] = ends {
                    let carried = Carried(firsts.clone(), nexts.clone());
                    let has_exit = body.iter().any(|step| matches!(step.action, Action::Leave(_)));
                    self.note_counters(&form.graph, &carried, *nest, (!has_exit).then_some(*count));
                    body.retain(|push| {
                        let early = self.early_growth(form, &carried, push);
                        early.map(|action| steps.push(Step { path: step.path, action })).is_none()
                    });
                }
            }
            steps.push(step);
        }
    }

    fn note_counters(
        &mut self,
        graph: &Graph,
        Carried(firsts, nexts): &Carried,
        nest: Nest,
        rounds: Option<NodeId>,
    ) {
        for &(register, next) in nexts {
            if let ((Some(base), step), Some(first)) =
                (graph.split_offset(next), value(firsts, register))
                && step != 0
                && held(graph, base) == Some(register)
            {
                self.counters.insert(register, Counter { nest, first, step, rounds });
            }
        }
    }

    /// What takes the place of `push` before the loop, if it makes room for one more item in every round.
    fn early_growth(
        &mut self,
        form: &mut Form,
        Carried(firsts, nexts): &Carried,
        push: &Step,
    ) -> Option<Action> {
        let (&Action::Grow { target, buffer, length }, graph) = (&push.action, &mut form.graph)
        else {
            return None;
        };
        let (list, (length, 1)) = (held(graph, buffer)?, graph.split_offset(length)) else {
            return None;
        };
        let Counter { nest, first, step: 1, rounds } =
            *self.counters.get(&held(graph, length?)?)?
        else {
            return None;
        };
        let is_regular = graph.as_truth(push.path) == Some(true)
            && form.registers[target].nest == nest
            && held(graph, value(nexts, list)?) == Some(target);
        let (buffer, rounds) = value(firsts, list).zip(rounds).filter(|_| is_regular)?;
        form.registers[target].nest = form.loops[nest].parent;
        self.lists.insert(list, target);
        Some(Action::Grow { target, buffer, length: graph.whole(WholeOp::Add, first, rounds) })
    }
}
