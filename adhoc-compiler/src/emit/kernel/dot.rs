//! The text of `dot()`.

use std::fmt::Write;

use adhoc_core::rules::Binary;

use super::explain::place;
use crate::derive::{Program, Schedule};
use crate::emit::program::names;
use crate::graph::{Comparison, Node, NodeId, Source};
use crate::request::Request;

/// Inputs are boxes, what depends on none of them is grey, and results have a double border.
pub(super) fn of_line(request: &Request, program: &Program) -> String {
    let leaf = |node: Node| match node {
        Node::Source(Source::Parameter(position)) => {
            let is_input = request.inputs.iter().any(|input| input.access.parameter == position);
            (request.parameters[position].name.to_string(), is_input)
        }
        Node::Source(Source::Part(input)) => (request.inputs[input].text.clone(), true),
        Node::Source(Source::Named(_)) => ("constant".to_owned(), false),
        _ => ("passive".to_owned(), false),
    };
    digraph(request, &dot_nodes(program, "n", &leaf))
}

/// A box for each kernel. What passes between them is known only at run time.
pub(super) fn of_loops(request: &Request, schedule: &Schedule) -> String {
    let mut boxes = String::new();
    for (number, stretch) in (1..).zip(&schedule.stretches) {
        let leaf = |node: Node| match node {
            Node::Source(Source::Parameter(k)) if k < stretch.active.len() => {
                ("operand".to_owned(), true)
            }
            _ => ("passive".to_owned(), false),
        };
        let label = format!("kernel {number}, {}", place(schedule, stretch.nest));
        let nodes = dot_nodes(&stretch.program, &format!("k{number}n"), &leaf);
        let _ = write!(boxes, "  subgraph cluster_{number} {{\n  label={label:?};\n{nodes}  }}\n");
    }
    digraph(request, &boxes)
}

fn digraph(request: &Request, contents: &str) -> String {
    format!("digraph \"{}\" {{\n  node [fontname=\"Helvetica\"];\n{contents}}}\n", request.module)
}

/// `leaf` gives the label of a source, and whether it is differentiated.
fn dot_nodes(program: &Program, prefix: &str, leaf: &dyn Fn(Node) -> (String, bool)) -> String {
    let (graph, names) = (&program.graph, names(program));
    let mut is_named = vec![false; graph.len()];
    program.names.iter().filter_map(|(_, id, _)| *id).for_each(|id| is_named[id.index()] = true);
    let mut is_active = vec![false; graph.len()];
    let mut text = String::new();
    for id in program.value_graph() {
        let (node, number) = (graph[id], id.index());
        let mut operands: Vec<NodeId> = Vec::new();
        graph.for_each_operand(node, |operand| operands.push(operand));
        let label;
        (label, is_active[number]) = match node {
            Node::Source(_) => leaf(node),
            _ => (
                symbol(node),
                node.carries_derivatives()
                    && operands.iter().any(|operand| is_active[operand.index()]),
            ),
        };
        let is_repeated = names[number] == label || matches!(node, Node::Source(Source::Part(_)));
        let label = if is_named[number] && !is_repeated {
            format!("{} = {label}", names[number])
        } else {
            label
        };
        let shape = match node {
            Node::Constant(_) => "plaintext",
            _ if operands.is_empty() => "box",
            _ => "ellipse",
        };
        let colour = if is_active[number] { "" } else { ", color=gray50, fontcolor=gray50" };
        let border = if program.results.contains(&id) { ", peripheries=2" } else { "" };
        let _ = writeln!(
            text,
            "  {prefix}{number} [label=\"{label}\", shape={shape}{colour}{border}];"
        );
        let is_ordered =
            operands.len() > 1 && !matches!(node, Node::Binary(Binary::Add | Binary::Mul, ..));
        for (position, operand) in (1..).zip(operands) {
            let mark = if is_ordered {
                format!(" [label=\" {position}\", fontsize=9]")
            } else {
                String::new()
            };
            let _ = writeln!(text, "  {prefix}{} -> {prefix}{number}{mark};", operand.index());
        }
    }
    text
}

fn symbol(node: Node) -> String {
    let symbol = match node {
        Node::Constant(bits) => return format!("{:?}", f64::from_bits(bits)),
        Node::Binary(Binary::Add, ..) => "+",
        Node::Binary(Binary::Sub, ..) | Node::Neg(_) => "-",
        Node::Binary(Binary::Mul, ..) => "*",
        Node::Binary(Binary::Div, ..) => "/",
        Node::Compare(Comparison::Below, ..) => "<",
        Node::Compare(Comparison::AtMost, ..) => "<=",
        Node::Compare(Comparison::Equals, ..) => "==",
        Node::Unary(op, _) => op.spelling().name,
        Node::Binary(op, ..) => op.spelling().name,
        Node::Ternary(op, _) => op.spelling().name,
        _ => return node.operation().to_lowercase(),
    };
    symbol.to_owned()
}
