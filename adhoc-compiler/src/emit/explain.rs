//! The texts of `explain()` and `dot()`.

use std::fmt::Write;

use adhoc_core::rules::Binary;

use super::layout::Layout;
use super::program::{Stored, names};
use crate::body::Body;
use crate::graph::{Comparison, Node, NodeId, Source};
use crate::optimize::Program;
use crate::request::Request;
use crate::taylor::Direction;

pub(super) fn explanation(
    request: &Request,
    program: &Program,
    layout: &Layout,
    bodies: &[Body],
) -> String {
    let inputs: Vec<String> =
        request.inputs.iter().map(|input| input.text(&request.parameters)).collect();
    let [value, derivatives] = program.operation_counts();
    let stored = Stored::new(program);
    let method = match program.direction {
        Direction::Reverse => "Taylor back-propagation",
        Direction::Forward => "forward Taylor propagation, which takes fewer operations here",
    };
    let passive = match layout.runs_body {
        true => format!(
            "runs once for each row, and gives the kernel {}",
            counted(layout.tapped.len(), "number")
        ),
        false => "none".to_owned(),
    };
    let helpers = bodies[1..].iter().map(|helper| {
        let name = &helper.item.sig.ident;
        if helper.rule.is_some() { format!("{name} (by its own rule)") } else { name.to_string() }
    });
    let helpers: Vec<String> = helpers.collect();
    let rows = [
        ("inputs", inputs.join(", ")),
        ("outputs", format!("{}, up to order {}", request.output_count(), request.highest_order())),
        ("method", method.to_owned()),
        (
            "operations",
            format!(
                "{} ({value} for the value, {derivatives} for the derivatives)",
                value + derivatives
            ),
        ),
        (
            "tree",
            format!(
                "{}, {}",
                counted(stored.numbers.len(), "number"),
                counted(stored.masks.len(), "mask")
            ),
        ),
        ("back-propagator", counted(request.entries().count(), "number")),
        ("helpers", if helpers.is_empty() { "none".to_owned() } else { helpers.join(", ") }),
        ("passive code", passive),
    ];
    let heading = format!("{}: one fused kernel", bodies[0].item.sig.ident);
    rows.iter().fold(heading, |text, (label, row)| format!("{text}\n  {label:17}{row}"))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Inputs are boxes, what depends on none of them is grey, and results have a double border.
pub(super) fn dot(request: &Request, program: &Program) -> String {
    let (graph, names) = (&program.graph, names(program));
    let mut is_named = vec![false; graph.len()];
    program.names.iter().filter_map(|(_, id, _)| *id).for_each(|id| is_named[id.index()] = true);
    let mut is_active = vec![false; graph.len()];
    let mut text = format!("digraph \"{}\" {{\n  node [fontname=\"Helvetica\"];\n", request.module);
    for id in program.value_graph() {
        let (node, number) = (graph[id], id.index());
        let mut operands: Vec<NodeId> = Vec::new();
        graph.for_each_operand(node, |operand| operands.push(operand));
        is_active[number] = match node {
            Node::Source(Source::Part(_)) => true,
            Node::Source(Source::Parameter(position)) => {
                request.inputs.iter().any(|i| i.parameter == position)
            }
            _ => {
                node.carries_derivatives()
                    && operands.iter().any(|operand| is_active[operand.index()])
            }
        };
        let label = match (node, label(request, node)) {
            (Node::Source(Source::Parameter(_) | Source::Part(_)), label) => label,
            (_, label) if is_named[number] => format!("{} = {label}", names[number]),
            (_, label) => label,
        };
        let shape = match node {
            Node::Constant(_) => "plaintext",
            _ if operands.is_empty() => "box",
            _ => "ellipse",
        };
        let colour = if is_active[number] { "" } else { ", color=gray50, fontcolor=gray50" };
        let border = if program.results.contains(&id) { ", peripheries=2" } else { "" };
        let _ = writeln!(text, "  n{number} [label=\"{label}\", shape={shape}{colour}{border}];");
        let is_ordered =
            operands.len() > 1 && !matches!(node, Node::Binary(Binary::Add | Binary::Mul, ..));
        for (position, operand) in (1..).zip(operands) {
            let mark = if is_ordered {
                format!(" [label=\" {position}\", fontsize=9]")
            } else {
                String::new()
            };
            let _ = writeln!(text, "  n{} -> n{number}{mark};", operand.index());
        }
    }
    text + "}\n"
}

fn label(request: &Request, node: Node) -> String {
    let symbol = match node {
        Node::Constant(bits) => return format!("{:?}", f64::from_bits(bits)),
        Node::Source(Source::Parameter(position)) => {
            return request.parameters[position].name.to_string();
        }
        Node::Source(Source::Part(input)) => {
            return request.inputs[input].text(&request.parameters);
        }
        Node::Source(Source::Named(_)) => "constant",
        Node::Source(_) => "passive",
        Node::Binary(Binary::Add, ..) => "+",
        Node::Binary(Binary::Sub, ..) | Node::Neg(_) => "-",
        Node::Binary(Binary::Mul, ..) => "*",
        Node::Binary(Binary::Div, ..) => "/",
        Node::Compare(Comparison::Below, ..) => "<",
        Node::Compare(Comparison::AtMost, ..) => "<=",
        Node::Compare(Comparison::Equals, ..) => "==",
        Node::Unary(op, _) => op.spelling().name,
        Node::Binary(op, ..) => op.spelling().name,
        _ => return node.operation().to_lowercase(),
    };
    symbol.to_owned()
}
