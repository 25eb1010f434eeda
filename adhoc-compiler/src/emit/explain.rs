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
    let [value, derivatives] = program.operation_counts();
    let stored = Stored::new(program);
    let direction = match program.method.direction {
        Direction::Reverse => "Taylor back-propagation",
        Direction::Forward => "forward Taylor propagation, which is cheaper here",
    };
    let start = if program.method.is_from_gradient {
        ", from a gradient in which terms cancel"
    } else {
        ""
    };
    let method = format!("{direction}{start}");
    let passive = match layout.runs_body {
        true => format!(
            "runs once for each row, and gives the kernel {}",
            counted(layout.taps.sites.len(), "number")
        ),
        false => "none".to_owned(),
    };
    let rows = [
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
        ("passive code", passive),
    ];
    table(
        request,
        bodies,
        "one fused kernel",
        rows.map(|(label, row)| (label.to_owned(), row)).into(),
    )
}

/// `rows`, after those that every function has.
pub(super) fn table(
    request: &Request,
    bodies: &[Body],
    heading: &str,
    rows: Vec<(String, String)>,
) -> String {
    let inputs: Vec<String> =
        request.inputs.iter().map(|input| input.text(&request.parameters)).collect();
    let helpers = bodies[1..].iter().map(|helper| {
        let name = &helper.item.sig.ident;
        if helper.rule.is_some() { format!("{name} (by its own rule)") } else { name.to_string() }
    });
    let helpers: Vec<String> = helpers.collect();
    let outputs = if request.has_slices() {
        "sized by the slices".to_owned()
    } else {
        request.output_count().to_string()
    };
    let common = [
        ("inputs", inputs.join(", ")),
        ("outputs", format!("{outputs}, up to order {}", request.highest_order())),
        ("helpers", if helpers.is_empty() { "none".to_owned() } else { helpers.join(", ") }),
    ];
    let rows = common.map(|(label, row)| (label.to_owned(), row)).into_iter().chain(rows);
    let heading = format!("{}: {heading}", bodies[0].item.sig.ident);
    rows.fold(heading, |text, (label, row)| format!("{text}\n  {label:17}{row}"))
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Inputs are boxes, what depends on none of them is grey, and results have a double border.
pub(super) fn dot(request: &Request, program: &Program) -> String {
    let leaf = |node: Node| match node {
        Node::Source(Source::Parameter(position)) => {
            let is_input = request.inputs.iter().any(|input| input.parameter == position);
            (request.parameters[position].name.to_string(), is_input)
        }
        Node::Source(Source::Part(input)) => {
            (request.inputs[input].text(&request.parameters), true)
        }
        Node::Source(Source::Named(_)) => ("constant".to_owned(), false),
        _ => ("passive".to_owned(), false),
    };
    digraph(request, &dot_nodes(program, "n", &leaf))
}

pub(super) fn digraph(request: &Request, contents: &str) -> String {
    format!("digraph \"{}\" {{\n  node [fontname=\"Helvetica\"];\n{contents}}}\n", request.module)
}

/// `leaf` gives the label of a source, and whether it is differentiated.
pub(super) fn dot_nodes(
    program: &Program,
    prefix: &str,
    leaf: &dyn Fn(Node) -> (String, bool),
) -> String {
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
