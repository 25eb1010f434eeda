//! From a form with no steps to its program.

use adhoc_core::rules::Binary;

use super::hazards::Hazards;
use super::line::{Line, is_straight};
use super::loops::unrefused;
use super::program::optimize;
use super::resolve::{Resolved, is_hosted};
use super::taylor::differentiate;
use super::{Engine, Failure, Wanted, is_step};
use crate::form::{Action, Alert, Doubt, Live, Lowered, Plan, each_step};
use crate::graph::{Node, NodeId, Source};

/// The program, and whether the host has to run.
pub(super) fn straight(
    lowered: &Lowered,
    (resolved, hazards): (&Resolved, &Hazards),
    wanted: &Wanted,
    plan: &mut Plan,
) -> Result<(Engine, bool), Failure> {
    let (line, kept) = line_of(lowered, (resolved, hazards), wanted);
    plan.reads_parts |=
        line.decisive.iter().any(|&id| matches!(line.graph[id], Node::Source(Source::Part(_))));
    let differentiated = differentiate(&line, &wanted.goal).ok_or(Failure::TooLarge)?;
    let program = optimize(&line, differentiated, &kept)
        .map_err(|call| Failure::Refused(lowered.rules[line.calls[call]].2.clone()))?;
    let mut runs_body = program.sources().any(|source| is_hosted(Node::Source(source)));
    each_step(&resolved.form.steps, &mut |step| {
        runs_body |= matches!(step.action, Action::Alert(Alert::Panic | Alert::Effect))
            && resolved.form.graph.as_truth(step.path) != Some(false);
    });
    Ok((Engine::Line(Box::new(program), kept.len() > wanted.kept.len()), runs_body))
}

/// The line, and the nodes that it keeps.
fn line_of(
    lowered: &Lowered,
    (resolved, hazards): (&Resolved, &Hazards),
    wanted: &Wanted,
) -> (Line, Vec<NodeId>) {
    let (mut form, ids) = unrefused(&hazards.form);
    let renamed = |old: &NodeId| ids[resolved.ids[old.index()].index()];
    let mut kept: Vec<NodeId> = wanted.kept.iter().map(renamed).collect();
    let mut states: Vec<NodeId> = Vec::new();
    each_step(&form.steps, &mut |step| {
        states.extend(matches!(step.action, Action::Alert(Alert::State)).then_some(step.path))
    });
    if let Some(mask) =
        states.into_iter().reduce(|a, b| form.graph.or(a, b)).filter(|_| lowered.leaves_state)
    {
        let (set, clear) = (form.graph.constant(1.0), form.graph.constant(0.0));
        let flag = form.graph.select(mask, set, clear);
        kept.push(if Live::of(&form, &[flag], &[]).iter(&form).all(is_straight) {
            flag
        } else {
            set
        });
    }
    if wanted.may_fail || lowered.plan.doubt == Doubt::Copies {
        let spoiler = form.graph.source(Source::Spoiler);
        form.results = form
            .results
            .clone()
            .into_iter()
            .map(|result| form.graph.binary(Binary::Add, result, spoiler))
            .collect();
    }
    let watched: Vec<NodeId> = hazards.watched.iter().flatten().map(|id| ids[id.index()]).collect();
    let live = Live::of(&form, &[&kept[..], &watched].concat(), &[]);
    let (mut line, new) = Line::of(&form, &live, wanted.inputs.as_deref().unwrap_or_default());
    line.watched = watched.iter().filter_map(|id| new[id.index()]).collect();
    let taps = live.iter(&form).filter_map(|node| {
        if let Node::Source(Source::Tap(tap)) = node { Some(&lowered.plan.taps[tap]) } else { None }
    });
    let mut decisive: Vec<NodeId> = taps.flat_map(|tap| &tap.paths).map(renamed).collect();
    if !decisive.is_empty() {
        decisive.extend(
            lowered
                .plan
                .decisive
                .iter()
                .map(renamed)
                .chain(form.graph.ids().filter(|&id| is_step(form.graph[id]))),
        );
    }
    let is_decisive = form.graph.reachable(&decisive);
    line.decisive = form
        .graph
        .ids()
        .filter(|id| is_decisive[id.index()])
        .filter_map(|id| new[id.index()])
        .collect();
    (line, kept.iter().filter_map(|id| new[id.index()]).collect())
}

/// The outputs of a straight line by one method.
#[cfg(test)]
pub struct Way {
    pub name: String,
    pub is_optimised: bool,
    pub graph: crate::graph::Graph,
    pub outputs: Vec<NodeId>,
    pub watched: Vec<NodeId>,
}

/// A straight line, and each way, before and after it is optimised.
#[cfg(test)]
pub fn every_way(lowered: &Lowered, shaped: &super::Shaped, wanted: &Wanted) -> (Line, Vec<Way>) {
    let hazards = Hazards::of(lowered, &shaped.resolved, true, wanted.goal.order());
    let (line, mut ways) = (line_of(lowered, (&shaped.resolved, &hazards), wanted).0, Vec::new());
    for raw in super::taylor::differentiate_every_way(&line, &wanted.goal) {
        let (name, graph, outputs) =
            (format!("the graph by {:?}", raw.method), raw.graph.clone(), raw.outputs.clone());
        ways.push(Way {
            name: name.clone(),
            is_optimised: false,
            graph,
            outputs,
            watched: Vec::new(),
        });
        let super::Program { graph, outputs, watched, .. } = optimize(&line, raw, &[]).unwrap();
        ways.push(Way {
            name: format!("{name}, optimised"),
            is_optimised: true,
            graph,
            outputs,
            watched,
        });
    }
    (line, ways)
}
