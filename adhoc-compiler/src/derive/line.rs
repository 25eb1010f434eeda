//! A form with no steps, as a graph of floating-point arithmetic alone.

use adhoc_core::rules::{Binary, Unary};

use crate::form::{Form, Live};
use crate::graph::{Comparison, Graph, Node, NodeId, Sort, Source, Supplied, WholeOp};

#[derive(Default)]
pub struct Line {
    pub graph: Graph,
    pub inputs: Vec<NodeId>,
    pub results: Vec<NodeId>,
    /// The numbers that `let` named, in order, and whether in the function's own body.
    pub names: Vec<(String, NodeId, bool)>,
    /// What it must compute to the same bits as the host: if the two took different branches, a tap
    /// would be left unread, or an index would not match its fraction.
    pub decisive: Vec<NodeId>,
    /// The measures of its hazards, if it has any. The last is for back-propagation alone.
    pub watched: Vec<NodeId>,
    /// For each of its calls of a user's rule, the number that it has in the form.
    pub calls: Vec<usize>,
}

/// Whether a straight line can have `node`.
pub fn is_straight(node: Node) -> bool {
    use Source::{After, Empty, Held, Length, Order, Round, Seed};
    !matches!(node, Node::Read(..) | Node::Item(..) | Node::Logged(..) | Node::Slope(..))
        && !matches!(
            node,
            Node::Source(Held(_) | After(_) | Round(_) | Empty(_) | Length(_) | Order | Seed(_))
        )
}

impl Line {
    /// Returns the new id of each live node too. Passive sources come in the order of their first
    /// uses, so that what is made of it does not depend on how its arguments were packed.
    pub fn of(form: &Form, live: &Live, inputs: &[Source]) -> (Self, Vec<Option<NodeId>>) {
        let (old, mut line) = (&form.graph, Self::default());
        line.inputs = inputs.iter().map(|&source| line.graph.input(source)).collect();
        let mut new: Vec<Option<NodeId>> = vec![None; old.len()];
        for is_source in [false, true] {
            for id in old.ids().filter(|&id| {
                live.nodes[id.index()] && matches!(old[id], Node::Source(_)) == is_source
            }) {
                let mut renamed = |graph: &mut Graph, id: NodeId| {
                    *new[id.index()].get_or_insert_with(|| graph.insert(old[id]))
                };
                let copy = match old[id] {
                    Node::Supplied(call) => {
                        let Supplied { operands, value, derivatives } = &old.supplied[call];
                        let [operands, derivatives] = [operands, derivatives].map(|ids| {
                            ids.iter().map(|&id| renamed(&mut line.graph, id)).collect()
                        });
                        let value = renamed(&mut line.graph, *value);
                        line.graph.supplied.push(Supplied { operands, value, derivatives });
                        line.calls.push(call);
                        line.graph.insert(Node::Supplied(line.calls.len() - 1))
                    }
                    node => {
                        let node = node.map(|operand| renamed(&mut line.graph, operand));
                        let is_of_whole = old
                            .operands(id)
                            .first()
                            .is_some_and(|&operand| old.sort(operand) == Sort::Whole);
                        in_floats(&mut line.graph, node, is_of_whole)
                    }
                };
                line.graph.by_libm.extend(old.by_libm.contains(&id).then_some(copy));
                new[id.index()] = Some(copy);
            }
        }
        line.results = form.results.iter().filter_map(|result| new[result.index()]).collect();
        line.names = form
            .names
            .iter()
            .map(|(name, id, is_own)| (name.clone(), *id, *is_own))
            .map(|(name, id, is_own)| {
                // A name whose number is not used must still hide an earlier one.
                (
                    name,
                    new[id.index()].unwrap_or_else(|| line.graph.source(Source::Refused(0))),
                    is_own,
                )
            })
            .collect();
        (line, new)
    }
}

/// `node`, with a float for each whole number.
fn in_floats(graph: &mut Graph, node: Node, is_of_whole: bool) -> NodeId {
    match node {
        Node::Integer(value) => graph.constant(adhoc_core::whole::float(value)),
        Node::Float(a) | Node::Cast(a, 0, _) => a,
        Node::Whole(op, a, b) => {
            let float = match op {
                WholeOp::Add => Binary::Add,
                WholeOp::Sub => Binary::Sub,
                WholeOp::Mul => Binary::Mul,
                WholeOp::Div => Binary::Div,
                WholeOp::Rem => Binary::Rem,
                WholeOp::Min => Binary::Min,
                WholeOp::Max => Binary::Max,
            };
            let exact = graph.binary(float, a, b);
            if op == WholeOp::Div { whole_part(graph, exact) } else { exact }
        }
        // It wraps: `a - 2^bits * floor(a / 2^bits)`, and from half way up if it is signed.
        Node::Cast(a, bits, is_signed) if is_of_whole => {
            let (range, half) = (
                graph.constant(f64::from(bits).exp2()),
                graph.constant(if is_signed { 0.5 } else { -0.0 }),
            );
            let share = graph.binary(Binary::Div, a, range);
            let share = graph.binary(Binary::Add, half, share);
            let turns = graph.unary(Unary::Floor, share);
            let excess = graph.binary(Binary::Mul, turns, range);
            graph.binary(Binary::Sub, a, excess)
        }
        // It saturates, and NaN is 0.
        Node::Cast(a, bits, is_signed) => {
            let limit = f64::from(bits - u8::from(is_signed)).exp2();
            let [low, high, zero] = [if is_signed { -limit } else { 0.0 }, limit - 1.0, 0.0]
                .map(|end| graph.constant(end));
            let (whole, is_number) =
                (whole_part(graph, a), graph.compare(Comparison::Equals, a, a));
            let raised = graph.binary(Binary::Max, whole, low);
            let within = graph.binary(Binary::Min, raised, high);
            graph.select(is_number, within, zero)
        }
        _ => graph.build(node),
    }
}

/// Never `-0.0`.
fn whole_part(graph: &mut Graph, a: NodeId) -> NodeId {
    let (whole, zero) = (graph.unary(Unary::Trunc, a), graph.constant(0.0));
    graph.binary(Binary::Add, whole, zero)
}
