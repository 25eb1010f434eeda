//! From a differentiated graph to the straight line that is emitted.

use adhoc_core::rules::Binary;

use super::Program;
use super::bases::bases;
use super::order::halves;
use crate::derive::cost::{is_literal, live_nodes, whole_exponent};
use crate::derive::line::Line;
use crate::derive::taylor::{Differentiated, Direction, Method};
use crate::graph::{Graph, Node, NodeId, Source};

/// `kept` are nodes of the value to store even if no derivative reads them. The error is the number of
/// a call whose rule does not go to the order that is needed.
pub fn optimize(
    line: &Line,
    differentiated: Differentiated,
    kept: &[NodeId],
) -> Result<Program, usize> {
    let Differentiated { graph: old, outputs, raised, method, .. } = differentiated;
    let is_primal = |id: NodeId| id.index() < line.graph.len();
    let watched = watched(line, method);
    let roots = [&outputs[..], kept, &watched].concat();
    let is_live = live_nodes(&old, &roots);
    let mut uses = vec![0_usize; old.len()];
    roots.iter().for_each(|root| uses[root.index()] += 1);
    for id in old.ids().filter(|id| is_live[id.index()]) {
        if let Node::Source(Source::Unsupplied(call)) = old[id] {
            return Err(call);
        }
        old.for_each_operand(old[id], |operand| uses[operand.index()] += 1);
    }

    let bases = bases(&old, line.graph.len(), &raised, &is_live);

    let mut graph = Graph::default();
    let mut new: Vec<Option<NodeId>> = vec![None; old.len()];
    let mut primal_count = 0;
    let [first, second] = halves(&old, line.graph.len(), &is_live, &roots);
    for (position, &id) in first.iter().chain(&second).enumerate() {
        let renamed =
            |operand: NodeId| new[operand.index()].expect("operands of a live node are live");
        // Fusing changes rounding, so the value, which must match the plain function, is spared.
        let product = |operand: NodeId| match old[operand] {
            Node::Binary(Binary::Mul, a, b)
                if !is_primal(operand) && uses[operand.index()] == 1 =>
            {
                Some((renamed(a), renamed(b)))
            }
            _ => None,
        };
        new[id.index()] = Some(match old[id] {
            Node::Supplied(call) => renamed(old.supplied[call].value),
            Node::Binary(Binary::Powi, a, n)
                if let Some(n) = whole_exponent(&old, Binary::Powi, n) =>
            {
                let power = graph.power(renamed(a), n.unsigned_abs());
                if n < 0 { graph.reciprocal(power) } else { power }
            }
            Node::Binary(op @ (Binary::Add | Binary::Sub), c, ab)
                if let Some((a, b)) = product(ab) =>
            {
                let a = if op == Binary::Sub { graph.neg(a) } else { a };
                graph.insert(Node::Fused(a, b, renamed(c)))
            }
            Node::Binary(op @ (Binary::Add | Binary::Sub), ab, c)
                if let Some((a, b)) = product(ab) =>
            {
                let c = if op == Binary::Sub { graph.neg(renamed(c)) } else { renamed(c) };
                graph.insert(Node::Fused(a, b, c))
            }
            node => graph.insert(node.map(renamed)),
        });
        if position < first.len() {
            primal_count = graph.len();
        }
    }

    let renamed =
        |ids: &[NodeId]| ids.iter().filter_map(|id| new[id.index()]).collect::<Vec<NodeId>>();
    let is_live = graph.reachable(&renamed(&roots));
    let (value, derivatives): (Vec<NodeId>, Vec<NodeId>) =
        graph.ids().filter(|id| is_live[id.index()]).partition(|id| id.index() < primal_count);
    let outputs = renamed(&outputs);
    let mut bases: Vec<(NodeId, u32)> =
        bases.iter().filter_map(|(base, &degree)| Some((new[base.index()]?, degree))).collect();
    bases.retain(|(base, _)| is_live[base.index()] && !is_literal(graph[*base]));
    let mut stored = [outputs.clone(), renamed(kept)].concat();
    let mut watched = renamed(&watched);
    if !watched.is_empty() {
        stored.extend(
            value.iter().filter(|&&id| matches!(graph[id], Node::Source(_))).chain(&watched),
        );
    }
    stored.extend(bases.iter().map(|&(base, _)| base));
    derivatives
        .iter()
        .for_each(|&id| graph.for_each_operand(graph[id], |operand| stored.push(operand)));
    stored.retain(|&id| id.index() < primal_count && !is_literal(graph[id]));
    stored.sort_unstable();
    stored.dedup();

    if watched.len() == 2 {
        watched.push(graph.constant(0.0));
    }

    let mut is_decisive = vec![false; graph.len()];
    let decisive = line.graph.reachable(&line.decisive);
    line.graph
        .ids()
        .filter(|id| decisive[id.index()])
        .filter_map(|id| new[id.index()])
        .for_each(|id| is_decisive[id.index()] = true);
    let if_live = |id: NodeId| new[id.index()].filter(|id| is_live[id.index()]);
    let names =
        line.names.iter().map(|(name, id, is_own)| (name.clone(), if_live(*id), *is_own)).collect();
    let by_libm = line
        .graph
        .by_libm
        .iter()
        .filter_map(|id| new[id.index()])
        .filter(|id| is_decisive[id.index()])
        .collect();
    let results = renamed(&line.results);
    Ok(Program {
        graph,
        value,
        derivatives,
        stored,
        results,
        kept: renamed(kept),
        watched,
        outputs,
        bases,
        names,
        is_decisive,
        by_libm,
        method,
    })
}

/// The measures that `method` needs. Going forward, a difference cancels before anything is made of it.
fn watched(line: &Line, method: Method) -> Vec<NodeId> {
    let mut watched = line.watched.clone();
    watched.truncate(if method.direction == Direction::Forward { 2 } else { 3 });
    let is_idle = watched.iter().skip(1).all(|&id| line.graph.as_constant(id) == Some(0.0));
    if is_idle { Vec::new() } else { watched }
}
