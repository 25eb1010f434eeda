//! Which loop each node changes in, and moving loads out of the loops that do not change them.

use crate::form::{Action, Form, Nest, Step, each_step};
use crate::graph::{Node, Source};

/// For each node, the innermost loop that changes it.
pub fn nests(form: &Form) -> Vec<Nest> {
    let mut nests: Vec<Nest> = Vec::with_capacity(form.graph.len());
    for id in form.graph.ids() {
        let mut nest = match form.graph[id] {
            Node::Source(Source::Held(register)) => form.registers[register].nest,
            Node::Source(Source::After(register)) => {
                form.loops[form.registers[register].nest].parent
            }
            Node::Source(Source::Round(nest)) => nest,
            _ => 0,
        };
        form.graph.for_each_operand(form.graph[id], |operand| {
            if form.loops[nests[operand.index()]].depth > form.loops[nest].depth {
                nest = nests[operand.index()];
            }
        });
        nests.push(nest);
    }
    nests
}

pub fn hoist_loads(form: &mut Form) {
    let mut steps = std::mem::take(&mut form.steps);
    while hoist(form, &nests(form), &mut steps) {}
    form.steps = steps;
}

/// Moves each load out of one loop, if it can. Returns whether any has moved.
fn hoist(form: &mut Form, nests: &[Nest], steps: &mut Vec<Step>) -> bool {
    let mut has_moved = false;
    for mut step in std::mem::take(steps) {
        if let Action::Repeat { nest, body, .. } = &mut step.action {
            let mut stored: Vec<usize> = Vec::new();
            each_step(body, &mut |step| {
                if let Action::Store { fields, .. } = &step.action {
                    stored.extend(fields.iter().map(|pair| pair.0));
                }
            });
            let own = &form.loops[*nest];
            let is_fixed = |load: &mut Step| match load.action {
                Action::Load { buffer, index, field, .. } => {
                    !stored.contains(&field)
                        && [buffer, index]
                            .iter()
                            .all(|node| form.loops[nests[node.index()]].depth < own.depth)
                }
                _ => false,
            };
            let (moved, parent): (Vec<Step>, Nest) =
                (body.extract_if(.., is_fixed).collect(), own.parent);
            for load in &moved {
                if let Action::Load { target, .. } = load.action {
                    (form.registers[target].nest, has_moved) = (parent, true);
                }
            }
            steps.extend(moved);
            has_moved |= hoist(form, nests, body);
        }
        steps.push(step);
    }
    has_moved
}
