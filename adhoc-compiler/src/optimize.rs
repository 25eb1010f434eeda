//! From a differentiated graph to the straight line that is emitted.

use adhoc_core::rules::Binary;
use syn::Result;

use crate::bases::bases;
use crate::graph::{Graph, Node, NodeId, Source};
use crate::lower::Lowered;
use crate::order::halves;
use crate::taylor::{Differentiated, Method};

/// The largest constant exponent that is multiplied out. Beyond it, `powf` is more accurate.
const MAX_WHOLE_EXPONENT: f64 = 32.0;

/// A kernel in two halves: the value, then the derivatives. The density of a `norm_cdf` is in the first.
pub struct Program {
    pub graph: Graph,
    pub value: Vec<NodeId>,
    pub derivatives: Vec<NodeId>,
    /// The nodes of the first half that the second half reads, or that are results.
    pub stored: Vec<NodeId>,
    pub results: Vec<NodeId>,
    kept: Vec<NodeId>,
    /// For each result in turn, the node of each entry of the request.
    pub outputs: Vec<NodeId>,
    /// Each node whose powers could leave the range of `f64`, with its highest degree.
    pub bases: Vec<(NodeId, u32)>,
    /// Each name that was bound, in order: its node if that is used, and whether it is the
    /// function's own rather than a helper's.
    pub names: Vec<(String, Option<NodeId>, bool)>,
    /// For each node, whether the host computes it too and decides something by it.
    pub is_decisive: Vec<bool>,
    pub method: Method,
}

impl Program {
    /// One whose outputs are given to it, with so many for each result.
    pub fn copying(output_count: usize, entry_count: usize) -> Self {
        let mut graph = Graph::default();
        let outputs: Vec<NodeId> =
            (0..output_count).map(|k| graph.source(Source::Computed(k))).collect();
        Self {
            graph,
            value: outputs.clone(),
            derivatives: Vec::new(),
            stored: outputs.clone(),
            results: outputs.iter().copied().step_by(entry_count).collect(),
            kept: Vec::new(),
            outputs,
            bases: Vec::new(),
            names: Vec::new(),
            is_decisive: vec![false; output_count],
            method: Method::default(),
        }
    }

    /// The operations of the value, and those that the derivatives add.
    pub fn operation_counts(&self) -> [usize; 2] {
        let total = |nodes: &[NodeId]| nodes.iter().map(|&id| cost(self.graph[id])).sum::<usize>();
        let value = total(&self.value_graph());
        [value, total(&self.value) + total(&self.derivatives) - value]
    }

    /// The nodes that the results and the kept intermediates are computed from, in order.
    pub fn value_graph(&self) -> Vec<NodeId> {
        let is_needed = self.graph.reachable(&[&self.results[..], &self.kept].concat());
        self.value.iter().copied().filter(|id| is_needed[id.index()]).collect()
    }

    pub fn sources(&self) -> impl Iterator<Item = Source> {
        self.value.iter().filter_map(|&id| match self.graph[id] {
            Node::Source(source) => Some(source),
            _ => None,
        })
    }
}

/// `kept` are nodes of the value to store even if no derivative reads them.
pub fn optimize(
    lowered: &Lowered,
    differentiated: Differentiated,
    kept: &[NodeId],
) -> Result<Program> {
    let Differentiated { graph: old, outputs, raised, method, .. } = differentiated;
    let is_primal = |id: NodeId| id.index() < lowered.graph.len();
    let roots = [&outputs[..], kept].concat();
    let is_live = live_nodes(&old, &roots);
    let mut uses = vec![0_usize; old.len()];
    roots.iter().for_each(|root| uses[root.index()] += 1);
    for id in old.ids().filter(|id| is_live[id.index()]) {
        if let Node::Source(Source::Unsupplied(call)) = old[id] {
            return Err(lowered.shortfalls[call].clone());
        }
        old.for_each_operand(old[id], |operand| uses[operand.index()] += 1);
    }

    let bases = bases(&old, lowered.graph.len(), &raised, &is_live);

    let mut graph = Graph::default();
    let mut new: Vec<Option<NodeId>> = vec![None; old.len()];
    let mut primal_count = 0;
    let [first, second] = halves(&old, lowered.graph.len(), &is_live, &roots);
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
    stored.extend(bases.iter().map(|&(base, _)| base));
    derivatives
        .iter()
        .for_each(|&id| graph.for_each_operand(graph[id], |operand| stored.push(operand)));
    stored.retain(|&id| id.index() < primal_count && !is_literal(graph[id]));
    stored.sort_unstable();
    stored.dedup();

    let mut is_decisive = vec![false; graph.len()];
    let decisive = decisive_nodes(lowered, &live_taps(&old, &new));
    lowered
        .graph
        .ids()
        .filter(|id| decisive[id.index()])
        .filter_map(|id| new[id.index()])
        .for_each(|id| is_decisive[id.index()] = true);
    let if_live = |id: NodeId| new[id.index()].filter(|id| is_live[id.index()]);
    let names = lowered
        .names
        .iter()
        .map(|(name, id, is_own)| (name.clone(), if_live(*id), *is_own))
        .collect();
    let results = renamed(&lowered.results);
    Ok(Program {
        graph,
        value,
        derivatives,
        stored,
        results,
        kept: renamed(kept),
        outputs,
        bases,
        names,
        is_decisive,
        method,
    })
}

/// The taps that the program reads.
fn live_taps(old: &Graph, new: &[Option<NodeId>]) -> Vec<usize> {
    let taps = old.ids().filter_map(|id| match old[id] {
        Node::Source(Source::Tap(tap)) => new[id.index()].map(|_| tap),
        _ => None,
    });
    taps.collect()
}

/// The nodes that the kernel must compute to the same bits as the host: if the two took different
/// branches, a tap would be left unread, or an index would not match its fraction.
fn decisive_nodes(lowered: &Lowered, live_taps: &[usize]) -> Vec<bool> {
    let paths = live_taps.iter().map(|&tap| lowered.plan.taps[tap].path);
    lowered
        .graph
        .reachable(&paths.chain(lowered.plan.decisive.iter().copied()).collect::<Vec<NodeId>>())
}

/// The nodes that `roots` need, where a supplied function needs its value but not its operands.
fn live_nodes(graph: &Graph, roots: &[NodeId]) -> Vec<bool> {
    let mut is_live = vec![false; graph.len()];
    roots.iter().for_each(|root| is_live[root.index()] = true);
    for id in graph.ids().rev() {
        match graph[id] {
            _ if !is_live[id.index()] => {}
            Node::Supplied(call) => is_live[graph.supplied[call].value.index()] = true,
            node => graph.for_each_operand(node, |operand| is_live[operand.index()] = true),
        }
    }
    is_live
}

/// Whether the node is written where it is used, and so is never stored.
pub fn is_literal(node: Node) -> bool {
    matches!(node, Node::Constant(_) | Node::Truth(_))
}

/// The exponent, if `op` is a power that is better multiplied out.
pub fn whole_exponent(graph: &Graph, op: Binary, exponent: NodeId) -> Option<i32> {
    let exponent =
        graph.as_constant(exponent).filter(|_| matches!(op, Binary::Powi | Binary::Powf))?;
    (exponent.fract() == 0.0 && exponent.abs() <= MAX_WHOLE_EXPONENT).then_some(exponent as i32)
}

/// The operations that computing `roots` takes.
pub fn operation_count(graph: &Graph, roots: &[NodeId]) -> usize {
    let is_live = live_nodes(graph, roots);
    graph.ids().filter(|id| is_live[id.index()]).map(|id| cost(graph[id])).sum()
}

/// A fused multiply-add counts as two operations, and a change of sign or of sense as none.
fn cost(node: Node) -> usize {
    match node {
        Node::Constant(_) | Node::Source(_) | Node::Truth(_) | Node::Supplied(_) => 0,
        Node::Neg(_) | Node::Not(_) => 0,
        Node::MulAdd(..) | Node::Fused(..) => 2,
        _ => 1,
    }
}
