//! The program that a row which needs care is traced by: the function's value, on one kind of number.

use super::hazards::{Guard, with_marked_guards};
use super::loops::{in_arithmetic, unrefused};
use super::schedule::{Rounding, Schedule};
use crate::form::Form;
use crate::graph::{Graph, Node, NodeId};

/// `None` if it is too large to compile.
pub fn traced(form: &Form, guards: &[Guard]) -> Option<Schedule> {
    let form = unrefused(&in_arithmetic(&with_marked_guards(form, guards))?).0;
    let passive = |graph: &mut Graph, (id, _): (NodeId, &[NodeId]), node: Node| {
        matches!(node, Node::Source(_) | Node::Read(..) | Node::Item(..))
            .then(|| graph.leaf(node, form.graph.sort(id), false))
    };
    let mut form = form.rewritten(Graph::default(), passive).0;
    let registers = form.registers.iter_mut().map(|holder| &mut holder.content);
    registers
        .chain(form.fields.iter_mut().map(|field| &mut field.content))
        .for_each(|content| content.is_active = false);
    let live = form.prune(&[], &[]);
    Schedule::new(form, &live, Rounding::Free)
}
